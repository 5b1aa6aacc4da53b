"""Smoothed n-grams over ids, in the back-off form that every smoothing method is reduced to."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from clir.analysis.corpus import Corpus
from clir.lm.contexts import Contexts
from clir.lm.counts import Counts
from clir.lm.heldout import HeldOut
from clir.lm.interface import WordLogs
from clir.lm.smoothing.estimates import Smoothing
from clir.lm.trie import NO_FILLERS, Trie
from clir.runtime.arrays import Floats, Ints, Singles
from clir.runtime.kernels import kernel
from clir.runtime.logs import logger_of
from clir.settings import LmSettings
from clir.settings.methods import NGRAM_SMOOTHING
from clir.storage.arrays import Arrays, arrays_of

log = logger_of(__name__)

# Below this, what the lower order leaves for unseen words is only rounding.
_NOTHING_LEFT = 1e-12


@dataclass(frozen=True)
class Ngrams:
    """log p(w|h) is `logs[h w]` if that n-gram was seen, and otherwise `backoffs[h]` + log p(w|h′), all to base 10.

    A `flat` model has the uniform distribution in place of p(w|h′). Its lower orders serve only shorter histories.
    """

    trie: Trie
    logs: Singles
    backoffs: Singles
    flat: bool = False

    @classmethod
    def train(
        cls, corpus: Corpus, settings: LmSettings, fillers: Ints = NO_FILLERS, held_out: Corpus | None = None
    ) -> "Ngrams":
        counts = Counts.of(corpus, settings.order, fillers)
        return cls.smoothed(counts, settings, held_out)

    @classmethod
    def smoothed(cls, counts: Counts, settings: LmSettings, held_out: Corpus | None = None) -> "Ngrams":
        smooth = NGRAM_SMOOTHING.code(settings.smoothing)
        smoothing = smooth(counts, HeldOut(counts, held_out), settings)
        for note in smoothing.notes:
            log.info("%s", note)
        return cls.of(counts, smoothing, settings.cutoffs_by_order)

    @classmethod
    def of(cls, counts: Counts, smoothing: Smoothing, cutoffs: Sequence[int] = ()) -> "Ngrams":
        """Turns a smoothing method's estimates into the back-off form.

        An n-gram seen no more often than its order's cut-off is dropped, and its mass goes to the lower order.
        """
        trie = counts.trie
        flat = smoothing.form == "flat"
        logs = np.zeros(trie.levels[-1], np.float32)
        backoffs = np.zeros(trie.levels[-2], np.float32)
        kept = _surviving(counts, cutoffs) if any(cutoffs) else None
        lower = np.full(1, 1 / counts.outcomes)
        for level in counts.levels:
            values, weights = smoothing.estimate(level.order)
            if kept is not None:
                values *= kept[trie.level(level.order)]
            _share_out(values, weights, level.bounds, level.shorter, lower, smoothing.form == "back-off")
            with np.errstate(divide="ignore"):
                np.log10(values, out=logs[trie.level(level.order)], dtype=np.float64, casting="same_kind")
                np.log10(weights, out=backoffs[trie.level(level.order - 1)], dtype=np.float64, casting="same_kind")
            lower = values
            if flat:
                lower.fill(1 / counts.outcomes)
            del weights
        logs[trie.marks.start + 1] = -np.inf
        if kept is not None:
            return cls(trie.keeping(kept), logs[kept], backoffs[kept[: len(backoffs)]], flat)
        return cls(trie, logs, backoffs, flat)

    @classmethod
    def load(cls, arrays: Arrays) -> "Ngrams":
        trie = Trie(arrays["words"], arrays["children"], arrays["levels"], arrays["fillers"])
        return cls(trie, arrays["logs"], arrays["backoffs"], bool(arrays["flat"][0]))

    def arrays(self) -> Arrays:
        return {**arrays_of(self.trie), **arrays_of(self), "flat": np.array([self.flat])}

    def score(self, contexts: Contexts) -> WordLogs:
        logs, orders = self.trie.score(contexts, self.logs, self.backoffs, self.flat)
        return WordLogs(logs, orders)

    def backing_off(self) -> "Ngrams":
        """Returns a model that is not flat, but scores whole sentences the same, since its lower orders are uniform.

        Only at the start of a sentence is a history short, so n-grams that begin there keep their values.
        """
        if not self.flat:
            return self
        trie = self.trie
        logs = self.logs.copy()
        backoffs = self.backoffs.copy()
        for order in range(1, trie.order):
            within = slice(trie.levels[order], trie.first_opening(order))
            logs[within] = -np.log10(trie.marks.start)
            if order < trie.order - 1:
                backoffs[within] = 0
        return replace(self, logs=logs, backoffs=backoffs, flat=False)


def _surviving(counts: Counts, cutoffs: Sequence[int]) -> NDArray[np.bool_]:
    """Flags the nodes that pass the cut-offs.

    Fillers can make an n-gram commoner than its history, which must then stay too.
    """
    trie = counts.trie
    kept = np.ones(counts.trie.levels[-1], bool)
    for level, cutoff in zip(counts.levels[1:], cutoffs[1:], strict=True):
        kept[trie.level(level.order)] = level.counts > cutoff
    for level in reversed(counts.levels[2:]):
        has_kept_child = level.sum_by_history(kept[trie.level(level.order)]) > 0
        kept[trie.level(level.order - 1)] |= has_kept_child
    return kept


@kernel
def _share_out(values: Floats, weights: Floats, bounds: Ints, shorter: Ints, lower: Floats, back_off: bool) -> None:
    """Turns one order's estimate, in place, into p(w|h) for each n-gram and the back-off weight of each history.

    The mass that a history's own n-grams leave goes to all words, or with `back_off` to the others, as in `lower`.
    """
    for history in range(len(weights)):
        first = bounds[history] - bounds[0]
        last = bounds[history + 1] - bounds[0]
        kept_mass = 0.0
        covered = 0.0
        total = weights[history]
        for at in range(first, last):
            kept_mass += values[at]
            if back_off and values[at] > 0:
                covered += lower[shorter[at]]
        weight = max(1 - kept_mass / total, 0.0) if kept_mass else 1.0
        only_others = back_off and 1 - covered > _NOTHING_LEFT
        if only_others:
            weight /= 1 - covered
        for at in range(first, last):
            from_below = 0.0 if only_others and values[at] > 0 else weight * lower[shorter[at]]
            values[at] = from_below + (values[at] / total if kept_mass else 0.0)
        weights[history] = weight
