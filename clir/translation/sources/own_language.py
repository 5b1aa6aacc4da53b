"""Expands a query for documents in its own language: each word stands for itself, and similar ones count less."""

from collections.abc import Sequence

import numpy as np

from clir.analysis.analyser import Token
from clir.pairs.pair import Direction
from clir.translation.sources.paraphrase import Paraphraser
from clir.translation.sources.spelling import SpellingSource, terms_of
from clir.translation.weighted_terms import OnwardSource, TermSource, WeightedTerms

# The most that another word can count for, where the word itself counts for 1.
_HEAVIEST = 0.4
# Raises low weights, as disambiguation does for translations.
_TEMPER = 0.7
_WAYS_OUT = 12
_WAYS_PARAPHRASED = 2


class RoundTrip:
    """Translates a word, adds the paraphrases of its surest translations, and translates all of them back.

    So a language with one table gains from the many tables of its partner, as a query in that language would.
    """

    def __init__(self, out: Direction, paraphraser: Paraphraser, back: OnwardSource, weight: float) -> None:
        self._out = out
        self._paraphraser = paraphraser
        self._back = back
        self._weight = weight

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        own, terms = self._out.query, self._out.doc.vocabulary.terms
        known = own.vocabulary.terms.find_all(terms_of(tokens))
        out = WeightedTerms.from_table(own.guarded_table, known).surest(_WAYS_OUT)
        surest = out.surest(_WAYS_PARAPHRASED).scaled(self._weight, self._weight)
        others = surest.then(self._paraphraser.paraphrases(terms.at(surest.terms)))
        back = WeightedTerms.summed([self._back.onward(out, terms), self._back.onward(others, self._paraphraser.terms)])
        # A synonym is likely both ways.
        weights = self._weight * back.channel**0.75 * back.forward**0.25
        return WeightedTerms(back.offsets, back.terms, weights, weights / 2)


class OwnLanguage:
    """Weighs what a source finds below the word itself."""

    def __init__(self, source: TermSource, target: SpellingSource) -> None:
        self._source = source
        self._terms = target.vocabulary.terms

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        weighted = self._source.translations(tokens)
        is_same = weighted.terms == self._terms.find_all(terms_of(tokens))[weighted.owners]
        channel, forward = (
            np.where(is_same, 1, np.minimum(weights, _HEAVIEST))
            for weights in (weighted.channel**_TEMPER, weighted.forward)
        )
        return WeightedTerms(weighted.offsets, weighted.terms, channel, forward)
