"""The model of context: a trained language model, mixed with the collection's word frequencies and triggers."""

from collections.abc import Sequence

import numpy as np

from clir.analysis.analyser import Token
from clir.index.collections import Collections
from clir.lm.collection_triggers import Triggers
from clir.lm.query_scorer import QueryScorer, RowScorer
from clir.runtime.arrays import Floats, Ints, Longs
from clir.runtime.kernels import leaf_kernel
from clir.settings import TranslationSettings

# Stands in for the language model where none was trained, so that no word is impossible.
_WITHOUT_MODEL = 1e-7


@leaf_kernel
def mixed(by_lm: float, frequency: float, triggered: float, lm_weight: float, trigger_weight: float) -> float:
    """Returns p(word | context). With no words before it, a word's `triggered` probability is its frequency."""
    order_free = trigger_weight * triggered + (1 - trigger_weight) * frequency
    return lm_weight * by_lm + (1 - lm_weight) * order_free


def row_scorer(lm: QueryScorer | None, words: Sequence[Token]) -> RowScorer:
    """Returns what scores rows of places among these words, by any kind of language model or by none."""
    if lm:
        return lm.among([token.word for token in words], [token.term for token in words])
    return lambda rows, column=-1: np.full(len(rows), _WITHOUT_MODEL)


class PathScorer:
    """Gives p(word | the words before it) along paths through some candidates, which are named by their places.

    `terms` are their numbers in `texts`, which has one collection. Candidates with the same `units` are said as one.
    """

    def __init__(
        self,
        lm: RowScorer,
        texts: Collections,
        terms: Ints,
        units: Longs,
        settings: TranslationSettings,
    ) -> None:
        self._lm = lm
        self._units = units
        self._settings = settings
        # The other methods stake all on this model's choice, and would lose by the shortcut.
        most_texts = settings.trigger_limit if settings.method == "psq" else texts.doc_counts[0]
        self._triggers = Triggers.among(texts, np.zeros(1, np.int64), terms, np.array([0, len(terms)]), most_texts)

    def score(self, paths: Longs, column: int = -1) -> Floats:
        """Returns the probability of one word of each path. A query is no sentence, so it has no start or end mark."""
        words = paths[:, column]
        before = paths.T[:column]
        frequencies = self._triggers.frequencies[words]
        triggered = frequencies
        if len(before):
            triggered = np.mean([self._triggers.between(earlier, words) for earlier in before], axis=0)
        weights = self._settings.lm_weight, self._settings.trigger_weight
        probabilities: Floats = mixed.py_func(self._lm(paths, column), frequencies, triggered, *weights)  # type: ignore[attr-defined]
        if len(before):
            # A compound stands for both words of its phrase, so it is said only once.
            probabilities[self._units[words] == self._units[before[-1]]] = 1
        return probabilities
