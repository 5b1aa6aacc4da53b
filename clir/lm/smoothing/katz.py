"""Katz back-off (Katz, 1987) with absolute discounts.

A seen n-gram gets (c(h,w) − D) / c(h). The freed mass goes to the unseen words, in proportion to p(w|h′).
"""

from collections.abc import Sequence

import numpy as np

from clir.kernels import Longs
from clir.lm.counts import Counts
from clir.lm.heldout import HeldOut
from clir.lm.model import NgramModel

_FALLBACK_DISCOUNT = 0.5


def smooth(counts: Counts, held_out: HeldOut | None) -> NgramModel:
    levels = map(counts.trie.level, range(1, counts.trie.order + 1))
    return back_off(counts, [_discount(counts.counts[level]) for level in levels])


def back_off(counts: Counts, discounts: Sequence[float]) -> NgramModel:
    """`discounts` has one for each order, between 0 and 1."""
    trie, seen = counts.trie, counts.counts > 0
    by_node = np.repeat([0, *discounts], np.diff(trie.levels))
    probabilities = np.where(seen, (counts.counts - by_node) / counts.history_counts[counts.histories], 0)
    freed = 1 - counts.sum_by_history(probabilities)

    # The unknown word is never seen, so some word is always there to take the freed mass.
    unseen_words = np.flatnonzero(~seen[1 : trie.marks.start + 1]) + 1
    probabilities[unseen_words] = freed[0] / len(unseen_words)
    backoffs = freed / (1 - counts.sum_by_history(probabilities[counts.shorter]))
    return NgramModel.of(trie, probabilities, backoffs)


def _discount(counts: Longs) -> float:
    """N₁ / (N₁ + 2·N₂), the leave-one-out estimate of Ney, Essen and Kneser (1994)."""
    once, twice = int((counts == 1).sum()), int((counts == 2).sum())
    return once / (once + 2 * twice) if once and twice else _FALLBACK_DISCOUNT
