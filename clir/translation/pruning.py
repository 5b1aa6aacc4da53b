"""Keeps a query word's likeliest translations: by probability, by number and by mass (Darwish and Oard, 2003)."""

import numpy as np

from clir.runtime.arrays import Flags
from clir.settings import TranslationSettings
from clir.translation.rows import Rows

# Without weights, an unlikely translation would count as much as a sure one.
_LEAST_FOR_PIRKOLA = 0.02
_ROUNDING = 1e-6


def pruned(rows: Rows, is_translated: Flags, settings: TranslationSettings) -> Rows:
    """Prunes the rows of the flagged words. Each word's rows must come likeliest first, and that one always stays."""
    least = settings.min_probability
    if least is None:
        least = _LEAST_FOR_PIRKOLA if settings.method == "pirkola" else 0
    if not (least or settings.top_k or settings.cumulative < 1):
        return rows
    owners = rows.owners
    firsts = rows.offsets[owners]
    ranks = np.arange(len(owners)) - firsts
    is_kept = rows.forward >= least - _ROUNDING
    if settings.top_k:
        is_kept &= ranks < settings.top_k
    if settings.cumulative < 1:
        before = np.cumsum(rows.forward) - rows.forward
        # Guesses add to what the table gives, so a word's probabilities need not sum to one.
        totals = np.maximum(np.bincount(owners, rows.forward), _ROUNDING)
        is_kept &= (before - before[firsts]) / totals[owners] < settings.cumulative - _ROUNDING
    return rows.where(is_kept | (ranks == 0) | ~is_translated[owners])
