"""The ASGI application: which address leads to which answer."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from functools import partial
from importlib.resources import files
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
from clir.server import documents, searches
from clir.server.access import Access, Guarded
from clir.server.live_engine import LiveEngine
from clir.server.openapi import describe
from clir.server.parameters import chosen_settings, parse, with_browser_languages
from clir.server.records import Health
from clir.server.refusals import refuse
from clir.server.workers import Workers

Answer = Callable[[Engine, Any], object]

_SEARCHES: dict[str, Answer] = {
    "/api/search": searches.search,
    "/api/facets": searches.facets,
    "/api/translate": searches.translate,
    "/api/suggest": searches.suggest,
    "/api/complete": searches.complete,
}
_LOOKUPS: dict[str, Answer] = {
    "/api/document": documents.document,
    "/api/passages": documents.passages,
    "/api/languages": documents.languages,
    "/api/fields": documents.fields,
}
_ANSWERS = _SEARCHES | _LOOKUPS
_JSON = "application/json"
# Not the system's own table, which on Windows may call a script plain text.
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}


def make_app(engine: Engine, access: Access) -> ASGIApp:
    live = LiveEngine(engine)
    # Each kind has its own threads, so that slow searches keep nobody from reading a document.
    searching = Workers()
    looking_up = Workers()

    def answering(path: str, answer: Answer) -> Route:
        kind = get_type_hints(answer)["asked"]
        workers = searching if path in _SEARCHES else looking_up

        async def endpoint(request: Request) -> Response:
            asked = parse(kind, request.scope["query_string"])
            asked = with_browser_languages(asked, request.headers.get("accept-language", ""))
            settings = chosen_settings(getattr(asked, "set", []))
            body = await workers.run(lambda: to_json(answer(live.under(settings), asked), inf_nan_mode="null"))
            return Response(body, media_type=_JSON)

        return Route(path, endpoint)

    @asynccontextmanager
    async def lifespan(app: Starlette) -> AsyncIterator[None]:
        with live.following(), searching.pool, looking_up.pool:
            yield

    public = [
        _immediate("/api/health", lambda: to_json(health(live)), _JSON),
        _immediate("/api/openapi.json", partial(bytes, to_json(description(access))), _JSON),
        *_page(),
    ]
    app = Starlette(
        routes=[*(answering(path, answer) for path, answer in _ANSWERS.items()), *public],
        exception_handlers=dict.fromkeys([ClirError, HTTPException, Exception], refuse),
        lifespan=lifespan,
    )
    app.router.redirect_slashes = False
    return Guarded(app, access, frozenset(route.path for route in public))


def health(live: LiveEngine) -> Health:
    """Whether the server is up to date. It is answered at once, however busy the server is."""
    return {"status": "stale" if live.fault else "ok"}


def description(access: Access) -> dict[str, Any]:
    return describe({**_ANSWERS, "/api/health": health}, _ANSWERS if access.token else ())


def _page() -> list[Route]:
    """Its files are read now, so no request ever names one."""
    return [
        _immediate("/" if file.name == "index.html" else f"/page/{file.name}", partial(bytes, file.read_bytes()), kind)
        for file in files(__package__).joinpath("page").iterdir()
        if (kind := _TYPES.get(file.name.rpartition(".")[2]))
    ]


def _immediate(path: str, body: Callable[[], bytes], kind: str) -> Route:
    async def endpoint(request: Request) -> Response:
        return Response(body(), media_type=kind)

    return Route(path, endpoint)
