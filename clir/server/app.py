"""The ASGI application: which address leads to which answer."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, nullcontext
from importlib.resources import files as package_files
from typing import Any, get_type_hints

from pydantic_core import to_json
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from clir.engine import Engine
from clir.errors import ClirError
from clir.server import context, documents, facets, files, searches
from clir.server.access import Access
from clir.server.audiences import EVERYTHING, Reader, grants_of
from clir.server.guard import Guarded
from clir.server.live_engine import LiveEngine
from clir.server.openapi import describe
from clir.server.parameters import Naming, Nothing, chosen_settings, parse, parse_body, with_browser_languages
from clir.server.records import Health, Ticket
from clir.server.refusals import refuse
from clir.server.syncing import Syncer
from clir.server.tickets import ticket_for
from clir.server.workers import AnsweringThreads

# It is given the engine of whoever asks, and returns a record or a whole response.
Answer = Callable[[Engine, Any], object]

_SEARCHES: dict[str, Answer] = {
    "/api/search": searches.search,
    "/api/facets": facets.facets,
    "/api/translate": searches.translate,
    "/api/suggest": searches.suggest,
    "/api/complete": searches.complete,
    "/api/context": context.context,
}
_LOOKUPS: dict[str, Answer] = {
    "/api/document": documents.document,
    "/api/passages": documents.passages,
    "/api/render": documents.render,
    "/api/file": files.file,
    "/api/languages": documents.languages,
    "/api/fields": documents.fields,
}
_POSTED = ("/api/context",)
_LONGEST_BODY = 1 << 17
_JSON = "application/json"
# Not the system's own table, which on Windows may call a script plain text.
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml", "json": _JSON}


def make_app(engine: Engine, access: Access, syncer: Syncer | None = None) -> ASGIApp:
    usual_grants = {grants_of([audience]) for audience in access.audiences} or {EVERYTHING}
    live = LiveEngine(engine, usual_grants)
    # Each kind has its own threads, so that slow searches keep nobody from reading a document.
    searching = AnsweringThreads()
    looking_up = AnsweringThreads()

    async def health_endpoint(request: Request) -> Response:
        return _response(health(live, syncer, request.scope["reader"]))

    async def ticket_endpoint(request: Request) -> Response:
        return _response(ticket(request.scope["reader"], parse(Naming, request.scope["query_string"])))

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        with live.following(), searching.pool, looking_up.pool, syncer.running() if syncer else nullcontext():
            yield

    guarded = [
        *(_answering(path, answer, live, searching) for path, answer in _SEARCHES.items()),
        *(_answering(path, answer, live, looking_up) for path, answer in _LOOKUPS.items()),
        Route("/api/ticket", ticket_endpoint),
    ]
    public = [
        Route("/api/health", health_endpoint),
        _constant("/api/openapi.json", to_json(description(access)), _JSON),
        *_page(),
    ]
    app = Starlette(
        routes=[*guarded, *public],
        exception_handlers=dict.fromkeys([ClirError, HTTPException, Exception], refuse),
        lifespan=lifespan,
    )
    app.router.redirect_slashes = False
    return Guarded(app, access, frozenset(route.path for route in public))


def health(live: LiveEngine, syncer: Syncer | None, reader: Reader | None) -> Health:
    """Says whether the server is up to date, and how its last sync went. It answers at once, however busy it is."""
    sync = syncer.last if syncer else None
    answer = Health(status="stale" if live.fault or (sync and "error" in sync) else "ok")
    if sync:
        # The rest names files, and counts documents.
        answer["sync"] = sync if reader and reader.grants == EVERYTHING else {"finished": sync["finished"]}
    return answer


def ticket(reader: Reader, asked: Naming) -> Ticket:
    """Returns a ticket for /api/file with the same parameters. It is empty if none is needed."""
    return {"ticket": ticket_for(asked.id, asked.lang or "", reader.token) if reader.token else ""}


def description(access: Access) -> dict[str, Any]:
    guarded: dict[str, Callable[..., object]] = {**_SEARCHES, **_LOOKUPS, "/api/ticket": ticket}
    return describe({**guarded, "/api/health": health}, guarded if access.needs_token else (), _POSTED)


def _answering(path: str, answer: Answer, live: LiveEngine, workers: AnsweringThreads) -> Route:
    kind = get_type_hints(answer)["asked"]

    async def endpoint(request: Request) -> Response:
        asked = with_browser_languages(await _asked(kind, request), request.headers.get("accept-language", ""))
        settings = chosen_settings(getattr(asked, "set", []))
        grants = request.scope["reader"].grants
        return await workers.run(lambda: _response(answer(live.engine_for(grants, settings), asked)))

    return Route(path, endpoint, methods=["GET", "POST"] if path in _POSTED else ["GET"])


async def _asked(kind: type[Nothing], request: Request) -> Nothing:
    if request.method != "POST":
        return parse(kind, request.scope["query_string"])
    if request.scope["query_string"]:
        raise ClirError("a POST has its parameters in its body. Take them out of the address.")
    body = b""
    async for chunk in request.stream():
        body += chunk
        if len(body) > _LONGEST_BODY:
            raise ClirError(f"the body has over {_LONGEST_BODY:,} bytes. Send a shorter question.")
    return parse_body(kind, body)


def _response(answer: object) -> Response:
    if isinstance(answer, Response):
        return answer
    return Response(to_json(answer, inf_nan_mode="null"), media_type=_JSON)


def _page() -> list[Route]:
    """Its files are read now, so no request ever names one."""
    routes = []
    for file in package_files(__package__).joinpath("page").iterdir():
        kind = _TYPES.get(file.name.rpartition(".")[2])
        if kind:
            routes.append(
                _constant("/" if file.name == "index.html" else f"/page/{file.name}", file.read_bytes(), kind)
            )
    return routes


def _constant(path: str, body: bytes, kind: str) -> Route:
    async def endpoint(request: Request) -> Response:
        return Response(body, media_type=kind)

    return Route(path, endpoint)
