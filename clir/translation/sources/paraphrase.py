"""Finds near synonyms by a round trip through the tables (Bannard and Callison-Burch, 2005)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.analysis.analyser import Token
from clir.analysis.strings import Renumbering, Strings
from clir.pairs.pair import Direction
from clir.runtime.cache import BatchCache
from clir.translation.sources.spelling import SpellingSource
from clir.translation.weighted_terms import OnwardSource, TermRow, WeightedTerms

_WAYS_OUT = 8
_TRANSLATIONS_PARAPHRASED = 2
# Over the number of paraphrases wanted, this is the least weight of one.
_FAINTEST = 0.04


class Paraphraser:
    """Averages over several pairs, so that a language with a small table gains from those with large ones.

    Paraphrases are among the `terms` of the first pair, which is the largest.
    """

    def __init__(self, directions: Sequence[Direction], count: int) -> None:
        self._count = count
        self.terms = directions[0].query.vocabulary.terms
        self._directions = [(each, Renumbering(each.query.vocabulary.terms, self.terms)) for each in directions]
        self._rows = BatchCache[str, TermRow](lambda terms: self._paraphrases(Strings.of(terms)).rows())

    def paraphrases(self, terms: Sequence[str]) -> WeightedTerms:
        return WeightedTerms.of_rows(self._rows(terms))

    def _paraphrases(self, terms: Strings) -> WeightedTerms:
        trips, made = [], np.zeros(len(terms))
        for direction, renumber in self._directions:
            trip = _round_trip(terms, direction, self._count)
            made += np.diff(trip.offsets) > 0
            trips.append(trip.renumbered(renumber(trip.terms)))
        found = WeightedTerms.summed(trips)
        found = found.take(found.terms != self.terms.find_all(terms)[found.owners])
        # A synonym is likely both ways; a rare misalignment is likely only one way.
        shares = 1 / made[found.owners]
        found = WeightedTerms(found.offsets, found.terms, np.sqrt(found.channel * found.forward), found.forward).scaled(
            shares, shares
        )
        return found.take(found.channel >= _FAINTEST / self._count).heaviest(self._count)


def _round_trip(terms: Strings, direction: Direction, count: int) -> WeightedTerms:
    query, doc = direction.query, direction.doc
    out = WeightedTerms.from_table(query.guarded_table, query.vocabulary.terms.find_all(terms)).likeliest(_WAYS_OUT)
    return WeightedTerms.summed([out.through(doc.guarded_table)]).surest(count + 1)


class WithParaphrases:
    """Translates a word as another source does, and its paraphrases too, with less weight."""

    def __init__(self, source: OnwardSource, paraphraser: Paraphraser, weight: float) -> None:
        self._source = source
        self._paraphraser = paraphraser
        self._weight = weight

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        others = self._paraphraser.paraphrases([token.term for token in tokens]).scaled(self._weight, self._weight)
        return WeightedTerms.summed([self._source.translations(tokens), self.onward(others, self._paraphraser.terms)])

    def onward(self, guesses: WeightedTerms, terms: Strings) -> WeightedTerms:
        return self._source.onward(guesses, terms)


@dataclass(frozen=True)
class ThenParaphrased:
    """Adds the near synonyms of a word's surest translations, where the documents' language has more tables."""

    source: OnwardSource
    paraphraser: Paraphraser
    target: SpellingSource
    weight: float

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        found = self.source.translations(tokens)
        surest = found.surest(_TRANSLATIONS_PARAPHRASED).scaled(self.weight, self.weight)
        others = surest.then(self.paraphraser.paraphrases(self.target.vocabulary.terms.at(surest.terms)))
        return WeightedTerms.summed([found, self.target.onward(others, self.paraphraser.terms)])

    def onward(self, guesses: WeightedTerms, terms: Strings) -> WeightedTerms:
        return self.source.onward(guesses, terms)
