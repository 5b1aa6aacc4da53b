"""Links a query to documents in its own language: each word to itself, and more weakly to others like it."""

from collections.abc import Sequence

import numpy as np

from clir.text.analyser import Token
from clir.translation.links import Linker, Links, OnwardLinker
from clir.translation.pair import Direction
from clir.translation.paraphrase import Paraphraser
from clir.translation.target import Target, terms_of

# The most that another word can count for, where the word itself counts for 1.
_HEAVIEST = 0.4
# Raises faint links, as the reranker does for translations.
_TEMPER = 0.7
_WAYS_OUT = 12
_WAYS_PARAPHRASED = 2


class RoundTrip:
    """Translates a word, adds the paraphrases of its surest translations, and translates all of them back.

    So a language with one table gains from the many tables of its partner, as a query in that language would.
    """

    def __init__(self, out: Direction, paraphraser: Paraphraser, back: OnwardLinker, weight: float) -> None:
        self._out = out
        self._paraphraser = paraphraser
        self._back = back
        self._weight = weight

    def links(self, tokens: Sequence[Token]) -> Links:
        own, terms = self._out.query, self._out.doc.vocabulary.terms
        out = Links.from_table(own.table, own.vocabulary.terms.find_all(terms_of(tokens))).surest(_WAYS_OUT)
        surest = out.surest(_WAYS_PARAPHRASED).scaled(self._weight, self._weight)
        others = surest.then(self._paraphraser.paraphrases(terms.at(surest.terms)))
        back = Links.summed(
            [self._back.plain_links(out, terms), self._back.plain_links(others, self._paraphraser.terms)]
        )
        # A synonym is likely both ways.
        weights = self._weight * back.channel**0.75 * back.forward**0.25
        return Links(back.offsets, back.terms, weights, weights / 2)


class OwnLanguage:
    """Keeps what some linkers find below the word itself."""

    def __init__(self, linkers: Sequence[Linker], target: Target) -> None:
        self._linkers = linkers
        self._terms = target.vocabulary.terms

    def links(self, tokens: Sequence[Token]) -> Links:
        links = Links.strongest([linker.links(tokens) for linker in self._linkers])
        is_same = links.terms == self._terms.find_all(terms_of(tokens))[links.owners]
        channel, forward = (
            np.where(is_same, 1, np.minimum(weights, _HEAVIEST)) for weights in (links.channel**_TEMPER, links.forward)
        )
        return Links(links.offsets, links.terms, channel, forward)
