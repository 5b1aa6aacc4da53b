"""`clir serve`."""

import gc
import os
from argparse import ArgumentParser, Namespace

from clir.cli.options import add_folder, add_glossary, add_models, add_settings, open_for_searching
from clir.errors import import_extra

SUMMARY = "serve a search page, and an API for programs"
EXAMPLES = (
    "clir serve",
    "clir serve --host 0.0.0.0 --port 8080",
    "clir serve --allow-host search.example.org",
)

LOOPBACK = "127.0.0.1"


def add_arguments(parser: ArgumentParser) -> None:
    purpose = f"the address to listen on (default: {LOOPBACK}); any but this machine's own needs CLIR_TOKEN"
    parser.add_argument("--host", default=LOOPBACK, metavar="H", help=purpose)
    parser.add_argument("--port", type=int, default=8000, metavar="N", help="default: 8000; 0 takes any that is free")
    purpose = "a further name that people reach the server by, such as a proxy's; it needs CLIR_TOKEN (repeatable)"
    parser.add_argument("--allow-host", action="append", default=[], metavar="NAME", help=purpose)
    parser.add_argument("--no-token", action="store_true", help="let anyone who reaches the address read the index")
    add_folder(parser, "index")
    add_models(parser)
    add_glossary(parser)
    add_settings(parser)


def execute(options: Namespace) -> None:
    require_server()
    from clir.server.access import Access
    from clir.server.running import bound, serve

    with bound(options.host, options.port) as listener:
        names, token = [options.host, *options.allow_host], os.environ.get("CLIR_TOKEN")
        access = Access.of(listener.getsockname()[0], names, token, options.no_token, options.index)
        # Each change of the index is followed by a collection, which would spend most of its time on the modules.
        gc.freeze()
        serve(open_for_searching(options), listener, access, announce)


def require_server() -> None:
    for module in "pydantic", "starlette", "uvicorn":
        import_extra(module, "serve", "the server")


def announce(url: str) -> None:
    print(f"Serving {url} until Ctrl-C", flush=True)
