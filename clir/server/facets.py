"""Counts the good matches of a query by language, by folder and by field, so that a page can offer filters."""

import re
from collections.abc import Iterator

from clir import Engine
from clir.index.field_index import folded
from clir.index.filters import Condition
from clir.results import Results
from clir.server.parameters import Matching
from clir.server.records import Facets, FacetValue
from clir.server.searches import matches

# These name a document, or a place in it, and no group of documents.
_NO_FACETS = frozenset({"title", "path", "url", "page", "section"})
_MOST_FACETS = 20
_MOST_OPEN_FOLDERS = 30
_OPERATOR = re.compile("[=<>!]")
_SYNTAX = re.compile(r"""^[=<>"']|[|*]""")


def facets(engine: Engine, asked: Matching) -> Facets:
    """Counts the good matches in each language and folder, and with the commonest values of each field."""
    results = matches(engine, asked, k=1)
    conditions = [Condition.parse(text) for text in asked.where]
    filtered = {condition.name for condition in conditions}

    def without_choice_of(name: str) -> Results:
        is_choice = [condition.name == name and condition.operator == "=" for condition in conditions]
        if not any(is_choice):
            return results
        others = [text for text, is_dropped in zip(asked.where, is_choice, strict=True) if not is_dropped]
        return matches(engine, asked.model_copy(update={"where": others}), k=1)

    held = {name for lang in results.totals for name in engine.index(lang).fields}
    names = sorted(name for name in held - _NO_FACETS if not _OPERATOR.search(name))[:_MOST_FACETS]
    fields = {}
    for name, counts in results.facets(names).items():
        tells_apart = max(counts.values(), default=0) > 1 and min(counts.values()) < results.total
        if tells_apart or name in filtered:
            fields[name] = _values(name, counts)
    alternatives = {name: _values(name, without_choice_of(name).facets(name)[name]) for name in filtered & {*names}}

    chosen = [path for condition in conditions if condition.name == "path" for path, _ in condition.alternatives()]
    in_every_language = matches(engine, asked.model_copy(update={"only": None}), k=1) if asked.only else results
    return {
        "languages": in_every_language.totals | results.totals,
        "fields": fields,
        "alternatives": alternatives,
        "folders": _tree(without_choice_of("path"), chosen),
    }


def _tree(results: Results, chosen: list[str]) -> list[FacetValue]:
    """Lists each folder before those in it. One that is the only one in its parent is open too."""
    opened: list[str] = []

    def beneath(parent: str) -> Iterator[FacetValue]:
        opened.append(parent)
        counts = results.folders(parent)
        for folder, count in counts.items():
            yield {"value": folder, "count": count, "where": f"path={_quoted(f'{folder}/')}*"}
            is_on_the_way = any(path.startswith(f"{folded(folder)}/") for path in chosen)
            if (is_on_the_way or len(counts) == 1) and len(opened) < _MOST_OPEN_FOLDERS:
                yield from beneath(folder)

    return list(beneath(""))


def _values(name: str, counts: dict[str, int]) -> list[FacetValue]:
    return [{"value": value, "count": count, "where": f"{name}={_quoted(value)}"} for value, count in counts.items()]


def _quoted(value: str) -> str:
    return f'"{value}"' if _SYNTAX.search(value) else value
