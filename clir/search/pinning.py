"""Finds the terms that a query's pins and bans name, in each language's documents."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from clir.errors import ClirError
from clir.index.language_index import LanguageIndex, indexed_language
from clir.search.query import Query, weighted
from clir.search.query_analysis import QueryAnalyser
from clir.translation.pins import Pins, PinsByTerm


def pins_of(
    query: Query, analyser: QueryAnalyser, indexes: Mapping[str, LanguageIndex], searched: Sequence[str]
) -> Mapping[str, PinsByTerm]:
    """By document language."""
    others = [lang for lang in searched if lang != analyser.analyser.lang] or searched
    found = defaultdict[str, dict[str, Pins]](dict)
    for is_pin, said in (True, query.pins), (False, query.bans):
        for word, translations in said.items():
            query_term = analyser.term_of(word)
            for translation, weight in weighted(translations).items():
                named, _, text = translation.rpartition(":")
                for lang, term in _terms(text, [indexed_language(named, indexes)] if named else others, indexes):
                    pins = found[lang].setdefault(query_term, Pins())
                    if is_pin:
                        pins.pinned[term] = float(weight)
                    else:
                        pins.banned.add(term)
                        pins.pinned.pop(term, None)
    return found


def _terms(text: str, langs: Sequence[str], indexes: Mapping[str, LanguageIndex]) -> list[tuple[str, int]]:
    """A translation of several words, such as `pare-feu`, gives each of them."""
    found, lacking = list[tuple[str, int]](), list[str]()
    for lang in langs:
        terms = indexes[lang].terms_for(text)
        absent = [word for word, term in terms if term < 0]
        found, lacking = found + [(lang, term) for _, term in terms if not absent], lacking or absent
    if not found:
        missing = repr(text) if lacking in ([], [text]) else f"{lacking[0]!r}, which is part of {text!r}"
        raise ClirError(f"no document in {', '.join(langs)} has the word {missing}. Give one that some have.")
    return found
