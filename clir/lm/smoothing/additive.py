"""Add-one (Laplace) and add-α (Lidstone, 1920): p(w|h) = (c(h,w) + α) / (c(h) + α·|V|)."""

from collections.abc import Sequence

import numpy as np

from clir.lm.counts import Counts
from clir.lm.heldout import HeldOut, NgramMatches
from clir.lm.smoothing.estimates import Smoothing, listed, undiscounted, unfitted
from clir.settings import LmSettings

_UNFITTED = 0.5


def add_one(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    return _add(counts, [1.0] * settings.order)


def add_alpha(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    if settings.alpha:
        return _add(counts, [settings.alpha] * settings.order)
    by_order = held_out.matches()
    if not by_order:
        return _add(counts, [_UNFITTED] * settings.order, unfitted(f"α is {_UNFITTED}"))
    alphas = [_fit(matches, counts.outcomes) for matches in by_order]
    return _add(counts, alphas, listed("α", alphas))


def _add(counts: Counts, alphas: Sequence[float], *notes: str) -> Smoothing:
    added = np.array([0, *alphas]) * counts.outcomes
    return Smoothing("flat", counts, lambda level: undiscounted(level, level.totals() + added[level.order]), notes)


def _fit(matches: NgramMatches, outcomes: int) -> float:
    from scipy.optimize import minimize_scalar

    def surprise(exponent: float) -> float:
        alpha = 10**exponent
        return float(np.log((matches.totals + alpha * outcomes) / (matches.counts + alpha)).sum())

    return float(10 ** minimize_scalar(surprise, bounds=(-9, 1), method="bounded").x)
