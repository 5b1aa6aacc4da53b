"""Answers about a query. Each docstring describes its route in OpenAPI."""

from collections import defaultdict
from typing import Any, cast

import clir
from clir import Engine, Query
from clir.analysis.languages import resolve_language
from clir.results import Match, Results, WordScore, hit_record
from clir.server.documents import link_to
from clir.server.parameters import Matching, Searching, Translating, Typed, by_word
from clir.server.records import (
    Alternative,
    Completed,
    Found,
    Hit,
    HitDetails,
    Suggested,
    Translated,
    TranslatedWord,
    Translation,
)
from clir.translation import result

# A match counts if it adds this share of what its word's best match does, as in a snippet.
_TELLING = 0.1
_OF_A_PART = 0.001


def search(engine: Engine, asked: Searching) -> Found:
    """Returns the best documents for a query, ranked as by `clir search`."""
    # The further hit only shows whether there is another page.
    results = matches(engine, asked, k=asked.k + 1, offset=asked.offset, prefer=asked.prefer)
    typed = {word for word, _ in engine.analyse(asked.q, lang=results.query_lang)} if asked.details else set()
    hits = []
    for hit in results[: asked.k]:
        record = hit_record(hit)
        if asked.explain:
            record["explanation"] = hit.explanation
        if asked.details:
            record["details"] = _details(engine, hit, typed)
        hits.append(cast(Hit, record))
    return {
        **_translated(results),
        "total": results.total,
        "unknown": list(results.unknown),
        "notes": list(results.notes),
        "hits": hits,
        "has_more": len(results) > asked.k,
    }


def translate(engine: Engine, asked: Translating) -> Translated:
    """Returns what a search would look for in each language."""
    return _translated(_results(engine, asked, k=1))


def suggest(engine: Engine, asked: Typed) -> Suggested:
    """Returns the query with its spelling corrected."""
    lang = _language(engine, asked)
    return {"lang": lang, "suggestion": engine.suggest(asked.q, lang=lang)}


def complete(engine: Engine, asked: Typed) -> Completed:
    """Offers words to finish the query's last word, or to follow it. Without `lang`, they are in any language."""
    words = engine.complete(asked.q, lang=asked.lang, expected=asked.expected)
    return {"lang": _language(engine, asked), "words": words}


def _language(engine: Engine, asked: Typed) -> str:
    return resolve_language(asked.lang) if asked.lang else engine.detect(asked.q, expected=asked.expected)


def matches(engine: Engine, asked: Matching, **options: Any) -> Results:
    return _results(engine, asked, where=asked.where, least_coverage=asked.least_coverage, **options)


def _results(engine: Engine, asked: Translating, **options: Any) -> Results:
    query = Query(asked.q, pins=by_word("pin", asked.pin), bans=by_word("ban", asked.ban))
    return engine.search(query, lang=asked.lang, expected=asked.expected, only=asked.only, **options)


def _details(engine: Engine, hit: clir.Hit, typed: set[str]) -> HitDetails:
    senses = _senses(hit, typed)
    labels = []
    for start, end in hit.snippet.matches:
        marked = hit.snippet.text[start:end]
        terms = [term for _, term in engine.analyse(marked, lang=hit.lang)]
        # The index also has a word such as Wi-Fi, and a run of Chinese words, as one term.
        candidates = ["".join(terms), " ".join(terms), *terms]
        labels.append(next((senses[term] for term in candidates if term in senses), ""))
    place = engine.index(hit.lang).place(hit.id)
    return {"labels": labels, "senses": senses, "place": place, "folded": list(map(link_to, hit.folded))}


def _senses(hit: clir.Hit, typed: set[str]) -> dict[str, str]:
    """Returns the query words that each telling term stands for. One has a `?` if the hit is said to lack it."""
    weights = defaultdict[str, dict[str, float]](dict)
    for word in hit.explanation.words:
        for match in _telling(word):
            # A part of a compound names a match only if no word that was typed does.
            weights[match.term][word.word] = match.weight if word.word in typed else _OF_A_PART * match.weight
    senses = {}
    for term, of_term in weights.items():
        words = [word for word, weight in of_term.items() if weight >= max(of_term.values()) / 2]
        senses[term] = " ".join(f"{word}?" if word in hit.missing else word for word in words)
    return senses


def _telling(word: WordScore) -> list[Match]:
    if word.from_feedback or not word.matches:
        return []
    best = word.matches[0]
    return [match for match in word.matches if match.weight * match.count >= _TELLING * best.weight * best.count]


def _translated(results: Results) -> Translated:
    translations = {
        lang: Translation(route=list(translation.route), words=list(map(_word, translation.words)))
        for lang, translation in results.translations.items()
    }
    return {"lang": results.query_lang, "translations": translations}


def _word(word: result.TranslatedWord) -> TranslatedWord:
    held = (term for term in word.alternatives if not term.is_absent)
    alternatives = [Alternative(word=term.word, weight=term.weight, source=term.source) for term in held]
    return {"word": word.word, "alternatives": alternatives}
