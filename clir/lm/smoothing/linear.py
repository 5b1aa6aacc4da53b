"""Linear interpolation (Jelinek and Mercer, 1980): p(w|h) = λ₀/|V| + Σ λₙ · p_ML of order n.

An order whose history was never seen has no estimate, so it is left out and the other weights are scaled up.
"""

from collections.abc import Sequence

import numpy as np

from clir.lm.counts import Counts, Level
from clir.lm.heldout import HeldOut, NgramMatches
from clir.lm.smoothing.estimates import Estimate, Smoothing, listed, undiscounted, unfitted
from clir.runtime.arrays import Floats
from clir.settings import LmSettings

_ITERATIONS = 50


def smooth(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    matches = held_out.matches()
    if not matches:
        return interpolate(counts, np.ones(settings.order + 1), unfitted("all orders weigh the same"))
    weights = _fit(matches, counts.outcomes)
    return interpolate(counts, weights, listed("weights", weights[1:]))


def interpolate(counts: Counts, weights: Floats, *notes: str) -> Smoothing:
    """Returns the smoothing for some weights: first that of the uniform distribution, and then each order's."""
    shares = weights / np.cumsum(weights)  # of each order, in the mixture of itself and those below

    def estimate(level: Level) -> Estimate:
        return undiscounted(level, level.totals() / shares[level.order])

    return Smoothing("interpolated", counts, estimate, notes)


def _fit(by_order: Sequence[NgramMatches], outcomes: int) -> Floats:
    """Fits the weights by EM. A token's order is drawn by the weights until one comes up that has an estimate."""
    uniform = np.full(len(by_order[0].ngrams), 1 / outcomes)
    estimates = np.column_stack([uniform, *(matches.maximum_likelihood for matches in by_order)])
    missing = np.column_stack([uniform == 0, *(matches.totals == 0 for matches in by_order)]).astype(np.float64)
    weights = np.full(estimates.shape[1], 1 / estimates.shape[1])
    for _ in range(_ITERATIONS):
        accepted = (1 / (estimates @ weights)) @ estimates
        rejected = (1 / (1 - missing @ weights)) @ missing
        # One extra draw of each order keeps its weight above zero on a tiny text.
        draws = weights * (accepted + rejected) + 1
        weights = draws / draws.sum()
    return weights
