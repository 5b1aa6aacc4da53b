"""Finds near synonyms by a round trip through the tables (Bannard and Callison-Burch, 2005)."""

from collections.abc import Sequence

import numpy as np

from clir.remembering import Remembering
from clir.text.analyser import Token
from clir.text.strings import Renumbering, Strings
from clir.translation.links import Links, OnwardLinker, Row
from clir.translation.pair import Direction

_WAYS_OUT = 8
_PARAPHRASES = 40
_FAINTEST = 0.001


class Paraphraser:
    """Averages over several pairs, so that a language with a small table gains from those with large ones.

    Paraphrases are among the `terms` of the first pair, which is the largest.
    """

    def __init__(self, directions: Sequence[Direction]) -> None:
        self.terms = directions[0].query.vocabulary.terms
        self._directions = [(each, Renumbering(each.query.vocabulary.terms, self.terms)) for each in directions]
        self._rows = Remembering[str, Row](lambda terms: self._paraphrases(Strings.of(terms)).rows())

    def paraphrases(self, terms: Sequence[str]) -> Links:
        return Links.of_rows(self._rows(terms))

    def _paraphrases(self, terms: Strings) -> Links:
        trips, made = [], np.zeros(len(terms))
        for direction, renumber in self._directions:
            trip = _round_trip(terms, direction)
            made += np.diff(trip.offsets) > 0
            trips.append(trip.renumbered(renumber(trip.terms)))
        found = Links.summed(trips)
        found = found.take(found.terms != self.terms.find_all(terms)[found.owners])
        # A synonym is likely both ways; a rare misalignment is likely only one way.
        shares = 1 / made[found.owners]
        found = Links(found.offsets, found.terms, np.sqrt(found.channel * found.forward), found.forward).scaled(
            shares, shares
        )
        return found.take(found.channel >= _FAINTEST).heaviest(_PARAPHRASES)


def _round_trip(terms: Strings, direction: Direction) -> Links:
    query, doc = direction.query, direction.doc
    out = Links.from_table(query.table, query.vocabulary.terms.find_all(terms)).likeliest(_WAYS_OUT)
    return Links.summed([out.through(doc.table)]).surest(_PARAPHRASES + 1)


class Paraphrased:
    """Links a word as another linker does, and its paraphrases more weakly."""

    def __init__(self, linker: OnwardLinker, paraphraser: Paraphraser, weight: float) -> None:
        self._linker = linker
        self._paraphraser = paraphraser
        self._weight = weight

    def links(self, tokens: Sequence[Token]) -> Links:
        others = self._paraphraser.paraphrases([token.term for token in tokens]).scaled(self._weight, self._weight)
        return Links.summed([self._linker.links(tokens), self.plain_links(others, self._paraphraser.terms)])

    def plain_links(self, guesses: Links, terms: Strings) -> Links:
        return self._linker.plain_links(guesses, terms)
