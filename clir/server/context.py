"""Gives a program the passages that answer a question."""

from typing import cast

from clir import Engine
from clir.server.parameters import Asking
from clir.server.records import Context, Excerpt, Source

_NOTHING_GOOD = "Nothing good was found. Try fewer or other words, or a lower least_coverage for the nearest passages."


def context(engine: Engine, asked: Asking) -> Context:
    """Returns the best distinct passages for a question, within a budget of characters, each with its source."""
    chosen = engine.context(
        asked.q,
        budget=asked.budget,
        lang=asked.lang,
        only=asked.only,
        where=asked.where,
        least_coverage=asked.least_coverage,
    )
    passages = []
    for passage in chosen.passages:
        source = {}
        for name in Source.__annotations__:
            if name in passage.fields:
                value = passage.fields[name]
                source[name] = value if name == "page" and isinstance(value, int) else str(value)
        passages.append(
            Excerpt(
                id=passage.id,
                lang=passage.lang,
                text=passage.text,
                is_whole=passage.is_whole,
                source=cast(Source, source),
                coverage=passage.coverage,
                missing=list(passage.missing),
            )
        )
    answer = Context(lang=chosen.lang, total=chosen.total, unknown=list(chosen.unknown), passages=passages)
    if not passages:
        answer["message"] = _NOTHING_GOOD
    return answer
