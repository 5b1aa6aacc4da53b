"""Absolute discounting (Ney, Essen and Kneser, 1994): p(w|h) = (c(h,w) − D) / c(h) + D · T / c(h) · p(w|h′).

T is the number of distinct words after h. Each order has its own D.
"""

from collections.abc import Callable, Sequence

import numpy as np

from clir.lm.counts import Counts
from clir.lm.heldout import HeldOut, NgramMatches
from clir.lm.smoothing.estimates import Form, Smoothing, discounted, fallback, listed
from clir.runtime.arrays import Floats
from clir.settings import LmSettings

_FALLBACK = 0.5
_RANGE = 0.01, 0.99


def smooth(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    return discount_by_order("interpolated", counts, settings, held_out.matches)


def discount_by_order(
    form: Form, counts: Counts, settings: LmSettings, held_out: Callable[[], Sequence[NgramMatches] | None]
) -> Smoothing:
    """Returns the discount D of each order.

    D is the user's, or is fitted on held-out text, or else is the leave-one-out estimate N₁ / (N₁ + 2·N₂).
    """
    notes: list[str] = []
    if settings.discount:
        discounts = [settings.discount] * settings.order
    else:
        matches = held_out()
        if matches:
            discounts = _fit(matches, counts.outcomes)
        else:
            discounts, notes = _leave_one_out(counts)
    notes.append(listed("discounts", discounts))
    return Smoothing(form, counts, lambda level: discounted(level, [discounts[level.order - 1]]), notes)


def _leave_one_out(counts: Counts) -> tuple[list[float], list[str]]:
    """Returns N₁ / (N₁ + 2·N₂) for each order, and a note if any order lacks those counts."""
    discounts = []
    failed = []
    for level in counts.levels:
        _, once, twice = level.counts_of_counts(2).tolist()
        has_failed = not (once and twice)
        discounts.append(_FALLBACK if has_failed else once / (once + 2 * twice))
        failed.append(has_failed)
    return discounts, fallback("a discount", f"it is {_FALLBACK} there", failed)


def _fit(by_order: Sequence[NgramMatches], outcomes: int) -> list[float]:
    from scipy.optimize import minimize

    followers = [matches.of_histories(matches.level.followers()) for matches in by_order]

    def surprise(discounts: Floats) -> float:
        probabilities = np.full(len(followers[0]), 1 / outcomes)
        for matches, distinct, discount in zip(by_order, followers, discounts, strict=True):
            kept = np.maximum(matches.counts - discount, 0) + discount * distinct * probabilities
            np.divide(kept, matches.totals, out=probabilities, where=matches.totals > 0)
        return float(-np.log(probabilities).mean())

    fitted = minimize(surprise, [0.75] * len(by_order), bounds=[_RANGE] * len(by_order))
    return list(fitted.x.tolist())
