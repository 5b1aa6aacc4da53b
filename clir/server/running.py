"""Runs the application under uvicorn, until a signal stops it."""

import os
import signal
import socket
from collections.abc import Callable
from ipaddress import ip_address

import uvicorn
from starlette.types import ASGIApp

from clir.engine import Engine
from clir.errors import ClirError
from clir.server.access import Access
from clir.server.app import make_app
from clir.server.syncing import Syncer

_LONGEST_REQUEST = 1 << 16
_SECONDS_TO_FINISH = 30


def bound(host: str, port: int) -> socket.socket:
    """Returns a socket that does not listen yet. A mistake shows here, before anything is opened or compiled."""
    if not 0 <= port < 1 << 16:
        raise ClirError(f"the port cannot be {port}. Give a number from 0 to 65535.")
    try:
        *kind, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, proto=socket.IPPROTO_TCP)[0]
    except (OSError, UnicodeError):
        raise ClirError(f"the host {host!r} is not known. Give an address of this machine, such as 0.0.0.0.") from None
    listener = socket.socket(*kind)
    try:
        # So that a server can start again at once. On Windows it would share a port that is in use.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name == "posix")
        listener.bind(address)
    except OSError as error:
        listener.close()
        raise ClirError(
            f"cannot listen on {host}, port {port}: {error.strerror}. Give another --host or --port."
        ) from None
    return listener


def serve(
    engine: Engine,
    listener: socket.socket,
    access: Access,
    announce: Callable[[str], None],
    syncer: Syncer | None = None,
) -> None:
    """Serves until a signal comes, and then answers the requests that it has taken."""
    server = server_of(make_app(engine, access, syncer))
    # Uvicorn raises the signal again when it has stopped, which would end the process with an error.
    before = {number: signal.signal(number, server.handle_exit) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        listener.listen(server.config.backlog)
        announce(url_of(listener))
        server.run([listener])
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def server_of(app: ASGIApp) -> uvicorn.Server:
    # Unlike httptools, h11 limits the size of a request. Queries are private, so none is logged.
    config = uvicorn.Config(
        app,
        http="h11",
        h11_max_incomplete_event_size=_LONGEST_REQUEST,
        ws="none",
        lifespan="on",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )
    return uvicorn.Server(config)


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ip_address(host).is_unspecified:
        host = socket.gethostname()
    elif ":" in host:
        host = f"[{host}]"
    return f"http://{host}:{port}/"
