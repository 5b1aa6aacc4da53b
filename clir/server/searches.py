"""Answers about a query. Each docstring describes its route in OpenAPI."""

import re
from typing import Any, cast

from clir import Engine, Query
from clir.analysis.languages import resolve_language
from clir.results import Results, hit_record
from clir.server.parameters import Matching, Searching, Translating, Typed, by_word
from clir.server.records import (
    Alternative,
    Completed,
    Facets,
    FacetValue,
    Found,
    Hit,
    Suggested,
    Translated,
    TranslatedWord,
    Translation,
)
from clir.translation import result

# These name a document, or a place in it, and no group of documents.
_NO_FACETS = frozenset({"title", "path", "url", "page", "section"})
_MOST_FACETS = 20
_OPERATOR = re.compile("[=<>!]")
_SYNTAX = re.compile(r"""^[=<>"']|[|*]""")


def search(engine: Engine, asked: Searching) -> Found:
    """The best documents for a query, ranked as by `clir search`."""
    # The further hit only shows whether there is another page.
    options = {"k": asked.k + 1, "offset": asked.offset, "prefer": asked.prefer}
    results = _matches(engine, asked, asked.only, **options)
    hits = [hit_record(hit) | ({"explanation": hit.explanation} if asked.explain else {}) for hit in results[: asked.k]]
    return {
        **_translated(results),
        "total": results.total,
        "unknown": list(results.unknown),
        "notes": list(results.notes),
        "hits": cast(list[Hit], hits),
        "has_more": len(results) > asked.k,
    }


def translate(engine: Engine, asked: Translating) -> Translated:
    """What a search would look for in each language."""
    return _translated(_results(engine, asked, asked.only, k=1))


def facets(engine: Engine, asked: Matching) -> Facets:
    """How many good matches there are in each language, and with the commonest values of each field."""
    results = _matches(engine, asked, asked.only, k=1)
    others = _matches(engine, asked, None, k=1).totals if asked.only else {}
    held = {name for lang in results.totals for name in engine.index(lang).fields} - _NO_FACETS
    names = sorted(name for name in held if not _OPERATOR.search(name))[:_MOST_FACETS]
    filtered = {_OPERATOR.split(condition)[0].strip() for condition in asked.where}
    fields = {
        name: [_facet_value(name, *each) for each in counts.items()]
        for name, counts in results.facets(names).items()
        if name in filtered or (max(counts.values(), default=0) > 1 and min(counts.values()) < results.total)
    }
    return {"languages": others | results.totals, "fields": fields}


def suggest(engine: Engine, asked: Typed) -> Suggested:
    """The query with its spelling corrected."""
    lang = _language(engine, asked)
    return {"lang": lang, "suggestion": engine.suggest(asked.q, lang=lang)}


def complete(engine: Engine, asked: Typed) -> Completed:
    """Words that may finish the query's last word, or follow its last space. Without `lang`, they are in any."""
    words = engine.complete(asked.q, lang=asked.lang, expected=asked.expected)
    return {"lang": _language(engine, asked), "words": words}


def _language(engine: Engine, asked: Typed) -> str:
    return resolve_language(asked.lang) if asked.lang else engine.detect(asked.q, expected=asked.expected)


def _matches(engine: Engine, asked: Matching, only: str | None, **options: Any) -> Results:
    return _results(engine, asked, only, where=asked.where, least_coverage=asked.least_coverage, **options)


def _results(engine: Engine, asked: Translating, only: str | None, **options: Any) -> Results:
    query = Query(asked.q, pins=by_word("pin", asked.pin), bans=by_word("ban", asked.ban))
    return engine.search(query, lang=asked.lang, expected=asked.expected, only=only, **options)


def _translated(results: Results) -> Translated:
    translations = {
        lang: Translation(route=list(translation.route), words=list(map(_word, translation.words)))
        for lang, translation in results.translations.items()
    }
    return {"lang": results.query_lang, "translations": translations}


def _word(word: result.TranslatedWord) -> TranslatedWord:
    held = (each for each in word.alternatives if not each.is_absent)
    alternatives = [Alternative(word=each.word, weight=each.weight, source=each.source) for each in held]
    return {"word": word.word, "alternatives": alternatives}


def _facet_value(name: str, value: str, count: int) -> FacetValue:
    quoted = f'"{value}"' if _SYNTAX.search(value) else value
    return {"value": value, "count": count, "where": f"{name}={quoted}"}
