"""Moves a word's links towards what it is translated as beside its neighbours in the query."""

from collections.abc import Sequence

import numpy as np

from clir.kernels import offsets_of, places_in
from clir.lexicon.phrases import Phrases
from clir.text.analyser import Token
from clir.text.strings import Renumbering
from clir.translation.links import Links
from clir.translation.pair import Direction
from clir.translation.target import Target, terms_of

# Where a word's entries lie in the table of phrases. Words in no phrase all have the same, and so share their links.
Spans = tuple[int, ...]
NO_PHRASE: Spans = (0, 0, 0, 0)

# The weight that a sure phrase adds to its terms.
_ADDED = 0.6
_USUAL_SHARE = 0.5


class PhraseLinker:
    def __init__(self, phrases: Phrases, direction: Direction, target: Target) -> None:
        self._phrases = phrases
        self._known = direction.query.vocabulary.terms
        self._into_target = Renumbering(direction.doc.vocabulary.terms, target.vocabulary.terms)

    def find(self, queries: Sequence[Sequence[Token]]) -> list[Spans]:
        """For each token of each query."""
        words = self._known.find_all(terms_of([token for tokens in queries for token in tokens]))
        return list(map(tuple, self._phrases.spans(words, offsets_of(list(map(len, queries)))).tolist()))

    def links(self, spans: Sequence[Spans]) -> Links | None:
        """To the terms of each word's phrases, by their shares. None if no word is in a phrase."""
        if all(each == NO_PHRASE for each in spans):
            return None
        starts, stops = np.array(spans).reshape(-1, 2).T
        entries = places_in(starts, stops - starts)
        shares, terms = self._phrases.shares[entries].astype(float), self._phrases.terms[entries]
        found = Links(offsets_of(stops - starts)[::2].copy(), terms, shares, shares)
        return Links.strongest([found.renumbered(self._into_target(terms))])


def within_phrases(links: Links, of_phrases: Links) -> Links:
    """The surer a phrase, the less is left of the other senses. One that the collection lacks changes nothing."""
    sureness = np.zeros(len(links.offsets) - 1)
    np.maximum.at(sureness, of_phrases.owners, of_phrases.channel)
    left = (1 - sureness)[links.owners]
    return Links.summed([links.scaled(left, left), of_phrases.scaled(_ADDED, 1)])


def usual_terms(of_phrases: Links) -> set[tuple[int, int]]:
    """Each word's place, with each term that it is usually translated as in its phrases."""
    usual = of_phrases.take(of_phrases.channel >= _USUAL_SHARE)
    return set(zip(usual.owners.tolist(), usual.terms.tolist(), strict=True))
