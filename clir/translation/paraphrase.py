"""Finds near synonyms by a round trip through the tables (Bannard and Callison-Burch, 2005)."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from math import sqrt

from clir.text.analyser import Token
from clir.translation.links import LinkedWord, Linker, Links
from clir.translation.pair import Direction
from clir.translation.target import REMEMBERED_WORDS

_WAYS_OUT = 8
_PARAPHRASES = 15
_FAINTEST = 0.001


class Paraphraser:
    """Averages over several pairs, so that a language with a small table gains from those with large ones."""

    def __init__(self, directions: Sequence[Direction]) -> None:
        self._directions = directions
        self.paraphrases = lru_cache(REMEMBERED_WORDS)(self._paraphrases)

    def _paraphrases(self, term: str) -> list[LinkedWord]:
        trips = [trip for direction in self._directions if (trip := _round_trip(term, direction))]
        channel: defaultdict[str, float] = defaultdict(float)
        forward: defaultdict[str, float] = defaultdict(float)
        tokens = {}
        for word in (word for trip in trips for word in trip if word.token.term != term):
            tokens[word.token.term] = word.token
            channel[word.token.term] += word.channel / len(trips)
            forward[word.token.term] += word.forward / len(trips)
        # A synonym is likely both ways; a rare misalignment is likely only one way.
        words = [LinkedWord(token, sqrt(channel[t] * forward[t]), forward[t]) for t, token in tokens.items()]
        return sorted((word for word in words if word.channel >= _FAINTEST), key=lambda w: -w.channel)[:_PARAPHRASES]


def _round_trip(term: str, direction: Direction) -> list[LinkedWord]:
    query, doc = direction.query, direction.doc
    out = Links.from_table(query.table, query.vocabulary.terms.find(term)).likeliest(_WAYS_OUT)
    ways = zip(out.terms.tolist(), out.channel.tolist(), out.forward.tolist(), strict=True)
    back = Links.summed([Links.from_table(doc.table, via).scaled(channel, forward) for via, channel, forward in ways])
    return back.surest(_PARAPHRASES + 1).as_words(query.vocabulary)


class Paraphrased:
    """Links a word as another linker does, and its paraphrases more weakly."""

    def __init__(self, linker: Linker, paraphraser: Paraphraser, weight: float) -> None:
        self._linker = linker
        self._paraphraser = paraphraser
        self._weight = weight
        self.links = lru_cache(REMEMBERED_WORDS)(self._links)
        self.plain_links = linker.plain_links

    def _links(self, token: Token) -> Links:
        parts = [
            self.plain_links(word.token).scaled(self._weight * word.channel, self._weight * word.forward)
            for word in self._paraphraser.paraphrases(token.term)
        ]
        return Links.summed([self._linker.links(token), *parts])
