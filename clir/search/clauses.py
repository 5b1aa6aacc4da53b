"""Finds the documents of one language that have a query's phrases and required words, and lack its excluded ones."""

from collections.abc import Sequence

import numpy as np

from clir.analysis.analyser import Token
from clir.errors import ClirError
from clir.formats.query_syntax import Clause
from clir.retrieval.phrase_matching import MOST_WORDS, holding_phrase
from clir.runtime.arrays import Flags, Ints
from clir.search.pinning import PinnedQuery, Pinner
from clir.search.route import Route

# The least weight of a term that counts as the word, as a share of its heaviest. A hit is lost if a required word's
# translation is missed, or if an excluded word's is wrong, so the second must be surer.
_REQUIRED, _EXCLUDED = 0.2, 0.5
# Within one language, only the word and its other spellings weigh so much.
_SAME_WORD = 0.45
# Translation adds words between those of a phrase, and changes their order.
_SPARE_PLACES = 3


def meeting_clauses(clauses: Sequence[Clause], route: Route, pinner: Pinner) -> Flags:
    flags = np.ones(route.searcher.index.doc_count, bool)
    for clause in clauses:
        if readings := _readings(clause.text, route, pinner):
            held = [_holding(pinner.pinned([clause.text], words), clause.is_excluded, route) for words in readings]
            flags &= np.logical_or.reduce(held) != clause.is_excluded
    return flags


def _readings(text: str, route: Route, pinner: Pinner) -> list[list[Token]]:
    """In another language stop words have no sure counterpart, and a compound may be written as its parts."""
    analyser, ruled = pinner.analyser, pinner.ruled_words(text)
    is_own = route.lang == analyser.analyser.lang
    words = split = route.searcher.index.analyser.tokens(text) if is_own else analyser.words(text, ruled)
    if analyser.compounds and not (is_own or ruled):
        split = [part for word in words for part in analyser.compounds.parts(word) or [word]]
    if len(split) > MOST_WORDS:
        raise ClirError(f"a phrase cannot have more than {MOST_WORDS} words. Shorten it.")
    return [words, split][: bool(words) + (split != words)]


def _holding(query: PinnedQuery, is_excluded: bool, route: Route) -> Flags:
    index, is_own = route.searcher.index, route.translator.route[0] == route.lang
    each: list[Ints] = []
    for word in route.translator.translate([query.tokens], [query.pins[route.lang]])[0][0]:
        least = _SAME_WORD if is_own else (_EXCLUDED if is_excluded else _REQUIRED) * word.weights.max(initial=0)
        each.append(word.terms[word.weights >= least])
    return holding_phrase(index, each, None if is_own else len(each) + _SPARE_PLACES)
