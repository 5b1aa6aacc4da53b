"""Who may ask the server, and what a browser may do with its answers."""

import os
import re
import secrets
import socket
import stat
from collections.abc import Sequence
from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from clir.errors import ClirError
from clir.server.local_users import can_tell_users, users_at
from clir.server.refusals import refusal

_TOKEN = re.compile(r"[!-~]{16,}")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+?)\.?)(?::[0-9]+)?")
_FROM_A_PROXY = "forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"cross-origin-opener-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"no-referrer"),
    (b"cache-control", b"no-store"),
]


@dataclass(frozen=True)
class Access:
    """By default, for this machine alone."""

    names: frozenset[str] = frozenset()
    is_loopback: bool = True
    token: str | None = field(default=None, repr=False)
    is_waived: bool = False  # whether anyone may read without a token
    index: Path | None = None  # whose mode says whether the other users of this machine may read

    @classmethod
    def of(
        cls, address: str, names: Sequence[str], token: str | None, is_waived: bool, index: Path | None = None
    ) -> "Access":
        """For a server that listens on `address`."""
        is_loopback = ip_address(address).is_loopback
        if token is not None and is_waived:
            raise ClirError("CLIR_TOKEN is set, and --no-token is given. Leave out one of them.")
        if token is not None and not _TOKEN.fullmatch(token):
            raise ClirError(
                "CLIR_TOKEN needs at least 16 letters, digits or signs of ASCII, and no spaces. "
                "Make one with `openssl rand -hex 16`."
            )
        if unfit := [name for name in names if not _name_in(name)]:
            raise ClirError(f"{unfit[0]!r} is no host's name. Write it as in search.example.org.")
        public_names = [name for name in [address, *names] if not cls().knows(name)]
        if public_names and not (token or is_waived):
            raise ClirError(
                f"anyone who reaches {public_names[0]} could read the whole index. "
                "Set CLIR_TOKEN to a secret that they must give, or give --no-token."
            )
        own = [] if is_loopback else [socket.gethostname()]
        access = cls(frozenset(filter(None, map(_name_in, [*names, *own]))), is_loopback, token, is_waived, index)
        if access.is_for_its_owner and not can_tell_users():
            raise ClirError(
                f"{index} is closed to the other users of this machine, who could read it through the server. "
                "Set CLIR_TOKEN to a secret that they must give, or give --no-token."
            )
        return access

    @property
    def is_for_its_owner(self) -> bool:
        """Whether only the server's own user may ask. A sync may close the index while the server runs."""
        if self.token or self.is_waived or not self.index or os.name != "posix":
            return False
        try:
            return not self.index.stat().st_mode & stat.S_IXOTH
        except OSError:
            return False

    def knows(self, host: str) -> bool:
        """A hostile site could point a name of its own at this machine, and so read from it. An address is safe."""
        if (name := _name_in(host)) == "localhost" or name in self.names:
            return True
        try:
            return ip_address(name).is_loopback or not self.is_loopback
        except ValueError:
            return False

    def admits(self, authorization: str) -> bool:
        scheme, _, given = authorization.partition(" ")
        return not self.token or (
            scheme.lower() == "bearer" and secrets.compare_digest(given.strip().encode(), self.token.encode())
        )


def _name_in(host: str) -> str:
    """Without its port, or "" if it is no host."""
    found = _HOST.fullmatch(host.lower()) or _HOST.fullmatch(f"[{host.lower()}]")
    return found[1] or found[2] if found else ""


@dataclass(frozen=True)
class Guarded:
    """Only the `public` paths need no token."""

    app: ASGIApp
    access: Access
    public: frozenset[str]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        refused = self._refusal(scope) if scope["type"] == "http" else None
        await (refused or self.app)(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        if not self.access.knows(host := headers.get("host", "")):
            return refusal(
                403, f"the server does not answer to the name {host!r:.80}. Start it with --allow-host NAME."
            )
        if scope["path"] in self.public:
            return None
        # Another site cannot read an answer, but could learn what the index has from how long that takes.
        if headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            return refusal(403, "other sites may not call this API from a browser. Call it from a program.")
        # A proxy may call the server by its loopback address, and so need no --allow-host.
        if any(name in headers for name in _FROM_A_PROXY) and not (self.access.token or self.access.is_waived):
            return refusal(403, "this request came through a proxy. Start the server with CLIR_TOKEN or --no-token.")
        if self.access.is_for_its_owner and users_at(scope["client"][1], scope["server"][1]) != {os.geteuid()}:
            return refusal(403, "the index is closed to other users. Start the server with CLIR_TOKEN or --no-token.")
        if not self.access.admits(headers.get("authorization", "")):
            message = "the token is missing or wrong. Send it in the header `Authorization: Bearer TOKEN`."
            return refusal(401, message, {"www-authenticate": "Bearer"})
        return None
