"""The words seen after each of any set of contexts, with absolute discounting towards another model."""

from dataclasses import dataclass

import numpy as np

from clir.runtime.arrays import Floats, Ints, Longs

DISCOUNT = 0.9


@dataclass(frozen=True)
class ContextCounts:
    """A context's row is its place in `keys`. Those that came once are left out: they are most, and tell little."""

    keys: Longs
    totals: Ints
    types: Ints
    cells: Longs  # row · 2³² + word, sorted
    counts: Ints

    @classmethod
    def of(cls, keys: Longs, words: Ints) -> "ContextCounts":
        distinct, rows, totals = np.unique(keys, return_inverse=True, return_counts=True)
        is_kept = totals > 1
        cells, counts = np.unique(((is_kept.cumsum() - 1)[rows] << 32 | words)[is_kept[rows]], return_counts=True)
        types = np.bincount(cells >> 32).astype(np.int32)
        return cls(distinct[is_kept], totals[is_kept].astype(np.int32), types, cells, counts.astype(np.int32))

    def rows(self, keys: Longs) -> Longs:
        """-1 for a context that it lacks."""
        return _find(self.keys, keys)

    def smoothed(self, rows: Longs, words: Ints, lower: Floats) -> Floats:
        """(c(row, word) − D + D · types · lower) / c(row), or just `lower` where there is no row."""
        known = np.flatnonzero(rows >= 0)
        result = lower.copy()
        cells = _find(self.cells, rows[known] << 32 | words[known])
        rows = rows[known]
        own = np.where(cells >= 0, self.counts[cells] - DISCOUNT, 0)
        result[known] = (own + DISCOUNT * self.types[rows] * lower[known]) / self.totals[rows]
        return result


def _find(held: Longs, wanted: Longs) -> Longs:
    places = np.searchsorted(held, wanted)
    return np.where(held.take(places, mode="clip") == wanted, places, -1) if len(held) else places - 1
