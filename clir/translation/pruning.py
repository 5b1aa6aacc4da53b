"""Keeps a query word's likeliest translations: by probability, by number and by mass (Darwish and Oard, 2003)."""

import numpy as np

from clir.settings import TranslationSettings
from clir.translation.weighted_terms import WeightedTerms

# Without weights, an unlikely translation would count as much as a sure one.
_LEAST_FOR_PIRKOLA = 0.02
_ROUNDING = 1e-6


def pruned(weighted: WeightedTerms, settings: TranslationSettings) -> WeightedTerms:
    """Each word's translations must come likeliest first. That one always stays."""
    least = settings.min_probability
    least = _LEAST_FOR_PIRKOLA * (settings.method == "pirkola") if least is None else least
    if not (least or settings.top_k or settings.cumulative < 1):
        return weighted
    owners, forward = weighted.owners, weighted.forward
    firsts = weighted.offsets[owners]
    ranks, before = np.arange(len(owners)) - firsts, np.cumsum(forward) - forward
    # Guesses add to what the table gives, so a word's probabilities need not sum to one.
    mass = (before - before[firsts]) / np.maximum(np.bincount(owners, forward)[owners], _ROUNDING)
    is_within = (mass < settings.cumulative - _ROUNDING) | (settings.cumulative == 1)
    return weighted.take(
        (ranks == 0) | (is_within & (forward >= least - _ROUNDING) & (ranks < (settings.top_k or np.inf)))
    )
