"""Recursive interpolation (Jelinek and Mercer, 1980): p(w|h) = λ_h · p_ML(w|h) + (1 − λ_h) · p(w|h′).

Histories of one order share a λ if their counts lie in the same half of an octave.
"""

from collections.abc import Sequence

import numpy as np

from clir.lm.counts import Counts, Level
from clir.lm.heldout import HeldOut, NgramMatches
from clir.lm.smoothing.estimates import Estimate, Smoothing, undiscounted, unfitted
from clir.runtime.arrays import Floats, Longs
from clir.settings import LmSettings

_ITERATIONS = 30
_UNFITTED = 0.5


def smooth(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    matches = held_out.matches()
    if matches:
        weights = _fit(matches, counts.outcomes)
        notes = []
    else:
        weights = [np.full(1, _UNFITTED)] * settings.order
        notes = [unfitted(f"every λ is {_UNFITTED}")]

    def estimate(level: Level) -> Estimate:
        totals = level.totals()
        lambdas = weights[level.order - 1].take(_buckets(totals), mode="clip")
        return undiscounted(level, totals / lambdas)

    return Smoothing("interpolated", counts, estimate, notes)


def _buckets(totals: Floats) -> Longs:
    return (2 * np.log2(np.maximum(totals, 1))).astype(np.int64)


def _fit(by_order: Sequence[NgramMatches], outcomes: int) -> list[Floats]:
    """Fits the λ of each order and bucket by EM. It is the share that the order emits of the tokens that reach it."""
    buckets = [_buckets(matches.totals) for matches in by_order]
    seen = [matches.totals > 0 for matches in by_order]
    weights = [np.full(bucket.max() + 1, _UNFITTED) for bucket in buckets]
    for _ in range(_ITERATIONS):
        probabilities = np.full(len(buckets[0]), 1 / outcomes)
        shares = []
        for at, matches in enumerate(by_order):
            weight = np.where(seen[at], weights[at][buckets[at]], 0)
            from_order = weight * matches.maximum_likelihood
            probabilities = from_order + (1 - weight) * probabilities
            shares.append(from_order / probabilities)
        reaching = np.ones(len(probabilities))
        for at in reversed(range(len(by_order))):
            emitted = reaching * shares[at]
            emitted_by_bucket = np.bincount(buckets[at], emitted)
            reaching_by_bucket = np.bincount(buckets[at], np.where(seen[at], reaching, 0))
            # One more token each way keeps a weight from 0 and 1 where its bucket has few.
            weights[at] = (emitted_by_bucket + 1) / (reaching_by_bucket + 2)
            reaching = reaching - emitted
    return weights
