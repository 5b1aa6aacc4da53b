"""Translates words through a third language: p(q|f) = Σ_e p(q|e) · p(e|f)."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from clir.analysis.analyser import Token
from clir.translation.sources.spelling import SpellingSource, terms_of
from clir.translation.sources.table import TableSource
from clir.translation.weighted_terms import OnwardSource, WeightedTerms

_PIVOT_WORDS = 12
# Guessing at spellings and paraphrases is slow, so only the few words near the best one's strength get it.
_FULL_WORDS = 3
_NEAR_BEST = 0.1


class PivotSource:
    def __init__(self, first: TableSource, second: OnwardSource, target: SpellingSource) -> None:
        """`first` translates into the pivot language, and `second` from there into `target`."""
        self._first = first
        self._second = second
        self._target = target

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        words, vocabulary = self._first.translations(tokens).surest(_PIVOT_WORDS), self._first.target.vocabulary
        strength, best = words.channel * words.forward, words.offsets[words.owners]
        is_full = (np.arange(len(best)) - best < _FULL_WORDS) & (strength >= _NEAR_BEST * strength[best])
        full, faint = words.take(is_full), words.take(~is_full)
        pivots = [Token(vocabulary.words[term], vocabulary.terms[term]) for term in full.terms.tolist()]
        ways = [
            full.then(self._second.translations(pivots)),
            self._second.onward(faint, vocabulary.terms),
        ]
        # A name may be in neither table, and yet be spelled in a way that one of them can follow.
        unseen = self._first.training_counts(terms_of(tokens)) == 0
        as_pivots = self._second.translations(list(compress(tokens, unseen))).among(unseen)
        return WeightedTerms.strongest(
            [WeightedTerms.summed(ways), self._first.by_spelling(tokens, self._target), as_pivots]
        )
