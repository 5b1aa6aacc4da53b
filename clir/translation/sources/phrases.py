"""Moves a word's weights towards what it is translated as beside its neighbours in the query."""

from collections.abc import Sequence

import numpy as np

from clir.alignment.phrases import Phrases
from clir.analysis.analyser import Token
from clir.analysis.strings import Renumbering
from clir.pairs.pair import Direction
from clir.runtime.arrays import offsets_of, places_in
from clir.translation.sources.spelling import SpellingSource, terms_of
from clir.translation.weighted_terms import WeightedTerms

# Where a word's entries lie in the table of phrases. Words in no phrase all have the same, and so share a result.
Spans = tuple[int, ...]
NO_PHRASE: Spans = (0, 0, 0, 0)

# The weight that a sure phrase adds to its terms.
_ADDED = 0.6
_USUAL_SHARE = 0.5


class PhraseSource:
    def __init__(self, phrases: Phrases, direction: Direction, target: SpellingSource) -> None:
        self._phrases = phrases
        self._known = direction.query.vocabulary.terms
        self._into_target = Renumbering(direction.doc.vocabulary.terms, target.vocabulary.terms)

    def find(self, queries: Sequence[Sequence[Token]]) -> list[Spans]:
        """For each token of each query."""
        words = self._known.find_all(terms_of([token for tokens in queries for token in tokens]))
        return list(map(tuple, self._phrases.spans(words, offsets_of(list(map(len, queries)))).tolist()))

    def translations(self, spans: Sequence[Spans]) -> WeightedTerms | None:
        """To the terms of each word's phrases, by their shares. None if no word is in a phrase."""
        if all(each == NO_PHRASE for each in spans):
            return None
        starts, stops = np.array(spans).reshape(-1, 2).T
        entries = places_in(starts, stops - starts)
        shares, terms = self._phrases.shares[entries].astype(float), self._phrases.terms[entries]
        found = WeightedTerms(offsets_of(stops - starts)[::2].copy(), terms, shares, shares)
        return WeightedTerms.strongest([found.renumbered(self._into_target(terms))])


def within_phrases(weighted: WeightedTerms, of_phrases: WeightedTerms) -> WeightedTerms:
    """The surer a phrase, the less is left of the other senses. One that the collection lacks changes nothing."""
    sureness = np.zeros(len(weighted.offsets) - 1)
    np.maximum.at(sureness, of_phrases.owners, of_phrases.channel)
    left = (1 - sureness)[weighted.owners]
    return WeightedTerms.summed([weighted.scaled(left, left), of_phrases.scaled(_ADDED, 1)])


def usual_terms(of_phrases: WeightedTerms) -> set[tuple[int, int]]:
    """Each word's place, with each term that it is usually translated as in its phrases."""
    usual = of_phrases.take(of_phrases.channel >= _USUAL_SHARE)
    return set(zip(usual.owners.tolist(), usual.terms.tolist(), strict=True))
