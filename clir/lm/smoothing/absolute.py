"""Absolute discounting (Ney, Essen and Kneser, 1994): p(w|h) = (c(h,w) − D) / c(h) + D · T / c(h) · p(w|h′).

T is the number of distinct words after h. Each order has its own D.
"""

from collections.abc import Callable, Sequence

import numpy as np

from clir.lm.counts import Counts
from clir.lm.heldout import HeldOut, Matches
from clir.lm.smoothing.estimates import Form, Smoothing, discounted, fallback, listed
from clir.runtime.arrays import Floats
from clir.settings import LmSettings

_FALLBACK = 0.5
_RANGE = 0.01, 0.99


def smooth(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    return discount_by_order("interpolated", counts, settings, held_out.matches)


def discount_by_order(
    form: Form, counts: Counts, settings: LmSettings, held_out: Callable[[], Sequence[Matches] | None]
) -> Smoothing:
    """D is the user's, or is fitted on held-out text, or else is the leave-one-out estimate N₁ / (N₁ + 2·N₂)."""
    notes = []
    if settings.discount:
        discounts = [settings.discount] * settings.order
    elif matches := held_out():
        discounts = _fit(matches, counts.outcomes)
    else:
        rare = [level.counts_of_counts(2)[1:].tolist() for level in counts.levels]
        discounts = [once / (once + 2 * twice) if once and twice else _FALLBACK for once, twice in rare]
        notes = fallback("a discount", f"it is {_FALLBACK} there", [not all(numbers) for numbers in rare])
    notes.append(listed("discounts", discounts))
    return Smoothing(form, counts, lambda level: discounted(level, [discounts[level.order - 1]]), notes)


def _fit(matches: Sequence[Matches], outcomes: int) -> list[float]:
    from scipy.optimize import minimize

    followers = [found.of_histories(found.level.followers()) for found in matches]

    def surprise(discounts: Floats) -> float:
        probabilities = np.full(len(followers[0]), 1 / outcomes)
        for found, distinct, discount in zip(matches, followers, discounts, strict=True):
            kept = np.maximum(found.counts - discount, 0) + discount * distinct * probabilities
            np.divide(kept, found.totals, out=probabilities, where=found.totals > 0)
        return float(-np.log(probabilities).mean())

    return list(minimize(surprise, [0.75] * len(matches), bounds=[_RANGE] * len(matches)).x.tolist())
