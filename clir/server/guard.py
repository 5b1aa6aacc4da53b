"""Stands before every route: it tells who is asking, and what a browser may do with the answer."""

import os
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from clir.server.access import Access
from clir.server.audiences import Reader
from clir.server.local_users import users_at
from clir.server.refusals import refusal
from clir.server.tickets import signer_of

_FROM_A_PROXY = "forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip"
_GROUPS = "x-forwarded-groups"
_FILE_ROUTE = "/api/file"
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
# An answer gets each of these that it lacks.
_HEADERS = {
    "content-security-policy": _POLICY,
    "cross-origin-resource-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "referrer-policy": "no-referrer",
    "cache-control": "no-store",
}


@dataclass(frozen=True)
class Guarded:
    """Gives the application the `reader` of each request. Only on the `public` paths may that be None."""

    app: ASGIApp
    access: Access
    public: frozenset[str]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        app = self.app
        if not self.access.knows(host):
            app = refusal(403, f"the server does not answer to the name {host!r:.80}. Start it with --allow-host NAME.")
        else:
            outcome = self._reader_or_refusal(scope, headers)
            scope["reader"] = outcome if isinstance(outcome, Reader) else None
            if isinstance(outcome, Response) and scope["path"] not in self.public:
                app = outcome
        await app(scope, receive, send_with_headers)

    def _reader_or_refusal(self, scope: Scope, headers: Headers) -> Reader | Response:
        access = self.access
        # Another site cannot read an answer, but could learn what the index has from how long that takes.
        if headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            return refusal(403, "other sites may not call this API from a browser. Call it from a program.")
        # A proxy may call the server by its loopback address, and so need no --allow-host.
        if any(name in headers for name in _FROM_A_PROXY) and not (access.needs_token or access.is_waived):
            return refusal(403, "this request came through a proxy. Start the server with CLIR_TOKEN or --no-token.")
        if access.is_for_its_owner and users_at(scope["client"][1], scope["server"][1]) != {os.geteuid()}:
            return refusal(403, "the index is closed to other users. Start the server with CLIR_TOKEN or --no-token.")

        reader = access.reader(headers.get("authorization", ""), _groups_in(headers))
        if not reader and scope["path"] == _FILE_ROUTE:
            reader = self._holder_of_ticket(QueryParams(scope["query_string"]))
        if not reader:
            message = "the token is missing or wrong. Send it in the header `Authorization: Bearer TOKEN`."
            return refusal(401, message, {"www-authenticate": "Bearer"})
        if not reader.grants:
            return refusal(403, "you are in no group that may search here. Ask whoever runs the server.")
        return reader

    def _holder_of_ticket(self, asked: QueryParams) -> Reader | None:
        token = signer_of(asked.get("ticket", ""), asked.get("id", ""), asked.get("lang", ""), self.access.tokens)
        return self.access.holder_of(token) if token else None


def _groups_in(headers: Headers) -> set[str]:
    """Returns the groups that the proxy names. Of two such headers one may be the caller's, so neither counts."""
    values = headers.getlist(_GROUPS)
    if len(values) != 1:
        return set()
    names = values[0].encode("latin-1").decode(errors="replace")
    return {name.strip() for name in names.split(",")}
