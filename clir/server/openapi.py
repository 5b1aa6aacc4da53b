"""Describes the API in OpenAPI 3.1, from the types and the docstrings of the functions that answer."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, get_type_hints

from pydantic import TypeAdapter
from starlette.responses import Response

import clir
from clir.server.parameters import Nothing
from clir.server.records import Refusal

_JSON = "application/json"


def describe(
    routes: Mapping[str, Callable[..., object]], guarded: Collection[str], posted: Collection[str]
) -> dict[str, Any]:
    """Describes the routes. The `guarded` ones need a token, and the `posted` ones also take a body."""
    shapes = {"": Refusal} | {path: get_type_hints(answer)["return"] for path, answer in routes.items()}
    schemas, shared = TypeAdapter.json_schemas(
        [(path, "serialization", TypeAdapter(shape)) for path, shape in shapes.items() if shape is not Response],
        ref_template="#/components/schemas/{model}",
    )

    def response(description: str, path: str) -> dict[str, Any]:
        if shapes[path] is Response:
            return {"description": description, "content": {"*/*": {}}}
        return {"description": description, "content": {_JSON: {"schema": schemas[path, "serialization"]}}}

    refusals = {"4XX": response("A mistake.", ""), "5XX": response("The server is busy (503), or has failed.", "")}
    paths: dict[str, Any] = {}
    for path, answer in routes.items():
        asked = get_type_hints(answer).get("asked", Nothing)
        operation = {
            "summary": answer.__doc__ or "",
            "responses": {"200": response("The answer.", path), **refusals},
            "security": [{"token": []}] if path in guarded else [],
        }
        paths[path] = {"get": {**operation, "operationId": answer.__name__, "parameters": _parameters(asked)}}
        if path in posted:
            body = {"required": True, "content": {_JSON: {"schema": asked.model_json_schema()}}}
            paths[path]["post"] = {**operation, "operationId": f"post_{answer.__name__}", "requestBody": body}
    return {
        "openapi": "3.1.0",
        "info": {"title": "clir", "version": clir.__version__},
        # Relative, so that it holds behind a proxy too.
        "servers": [{"url": ".."}],
        "paths": paths,
        "components": {"schemas": shared["$defs"], "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
    }


def _parameters(asked: type[Nothing]) -> list[dict[str, Any]]:
    whole = asked.model_json_schema()
    return [
        {
            "name": name,
            "in": "query",
            "description": schema.pop("description"),
            "required": name in whole.get("required", ()),
            # An address has no null.
            "schema": schema["anyOf"][0] if "anyOf" in schema else schema,
        }
        for name, schema in whole["properties"].items()
    ]
