"""Describes the API in OpenAPI 3.1, from the types and the docstrings of the functions that answer."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, get_type_hints

from pydantic import TypeAdapter

import clir
from clir.server.parameters import Nothing
from clir.server.records import Refusal


def describe(routes: Mapping[str, Callable[..., object]], guarded: Collection[str]) -> dict[str, Any]:
    """The `guarded` paths need a token."""
    shapes = {"": Refusal} | {path: get_type_hints(answer)["return"] for path, answer in routes.items()}
    schemas, shared = TypeAdapter.json_schemas(
        [(path, "serialization", TypeAdapter(shape)) for path, shape in shapes.items()],
        ref_template="#/components/schemas/{model}",
    )

    def response(description: str, path: str) -> dict[str, Any]:
        return {"description": description, "content": {"application/json": {"schema": schemas[path, "serialization"]}}}

    refusals = {"4XX": response("A mistake.", ""), "5XX": response("The server is busy (503), or has failed.", "")}
    operations = {
        path: {
            "operationId": answer.__name__,
            "summary": answer.__doc__ or "",
            "parameters": _parameters(get_type_hints(answer).get("asked", Nothing)),
            "responses": {"200": response("The answer.", path), **refusals},
            "security": [{"token": []}] if path in guarded else [],
        }
        for path, answer in routes.items()
    }
    return {
        "openapi": "3.1.0",
        "info": {"title": "clir", "version": clir.__version__},
        # Relative, so that it holds behind a proxy too.
        "servers": [{"url": ".."}],
        "paths": {path: {"get": operation} for path, operation in operations.items()},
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
