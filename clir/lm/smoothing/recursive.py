"""Recursive interpolation (Jelinek and Mercer, 1980): p(w|h) = λ_h · p_ML(w|h) + (1 − λ_h) · p(w|h′).

Histories of one order share a λ if their counts lie in the same half of an octave.
"""

from collections.abc import Sequence

import numpy as np

from clir.lm.counts import Counts, Level
from clir.lm.heldout import HeldOut, Matches
from clir.lm.smoothing.estimates import Estimate, Smoothing, undiscounted, unfitted
from clir.runtime.arrays import Floats, Longs
from clir.settings import LmSettings

_ITERATIONS = 30
_UNFITTED = 0.5


def smooth(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    matches = held_out.matches()
    weights = _fit(matches, counts.outcomes) if matches else [np.full(1, _UNFITTED)] * settings.order

    def estimate(level: Level) -> Estimate:
        totals = level.totals()
        return undiscounted(level, totals / weights[level.order - 1].take(_buckets(totals), mode="clip"))

    return Smoothing("interpolated", counts, estimate, [] if matches else [unfitted(f"every λ is {_UNFITTED}")])


def _buckets(totals: Floats) -> Longs:
    return (2 * np.log2(np.maximum(totals, 1))).astype(np.int64)


def _fit(matches: Sequence[Matches], outcomes: int) -> list[Floats]:
    """By EM, for each order and bucket: of the tokens that come down as far as that order, the share that it emits."""
    buckets = [_buckets(found.totals) for found in matches]
    seen = [found.totals > 0 for found in matches]
    weights = [np.full(bucket.max() + 1, _UNFITTED) for bucket in buckets]
    for _ in range(_ITERATIONS):
        probabilities = np.full(len(buckets[0]), 1 / outcomes)
        shares = []
        for at, found in enumerate(matches):
            weight = weights[at][buckets[at]] * seen[at]
            own = weight * found.maximum_likelihood
            probabilities = own + (1 - weight) * probabilities
            shares.append(own / probabilities)
        reaching = np.ones(len(probabilities))
        for at in reversed(range(len(matches))):
            emitted = reaching * shares[at]
            # One more token each way keeps a weight from 0 and 1 where its bucket has few.
            weights[at] = (np.bincount(buckets[at], emitted) + 1) / (np.bincount(buckets[at], reaching * seen[at]) + 2)
            reaching = reaching - emitted
    return weights
