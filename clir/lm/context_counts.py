"""The words seen after each of any set of contexts, with absolute discounting towards another model."""

from dataclasses import dataclass

import numpy as np

from clir.runtime.arrays import Floats, Ints, Longs

DISCOUNT = 0.9


@dataclass(frozen=True)
class ContextCounts:
    """Holds the counts of the words after each context. A context's row is its place in `keys`.

    Contexts that came only once are left out, since they are the majority and tell little. For example, the keys [7, 9,
    7, 7] with the words [2, 5, 4, 2] give one row, for the key 7. Its total is 3, it has 2 types, and its cells are [2,
    4] with the counts [2, 1].
    """

    keys: Longs
    totals: Ints
    types: Ints
    cells: Longs  # row · 2³² + word, sorted
    counts: Ints

    @classmethod
    def of(cls, keys: Longs, words: Ints) -> "ContextCounts":
        distinct, rows, totals = np.unique(keys, return_inverse=True, return_counts=True)
        is_kept = totals > 1
        kept_rows = is_kept.cumsum() - 1
        token_cells = (kept_rows[rows] << 32) | words
        cells, counts = np.unique(token_cells[is_kept[rows]], return_counts=True)
        types = np.bincount(cells >> 32).astype(np.int32)
        return cls(distinct[is_kept], totals[is_kept].astype(np.int32), types, cells, counts.astype(np.int32))

    def rows(self, keys: Longs) -> Longs:
        """Returns the row of each context, or -1 if it has none."""
        return _find(self.keys, keys)

    def smoothed(self, rows: Longs, words: Ints, lower: Floats) -> Floats:
        """Returns (c(row, word) − D + D · types · lower) / c(row), or just `lower` where there is no row."""
        known = np.flatnonzero(rows >= 0)
        probabilities = lower.copy()
        cells = _find(self.cells, rows[known] << 32 | words[known])
        rows = rows[known]
        discounted = np.where(cells >= 0, self.counts[cells] - DISCOUNT, 0)
        probabilities[known] = (discounted + DISCOUNT * self.types[rows] * lower[known]) / self.totals[rows]
        return probabilities


def _find(sorted_keys: Longs, wanted: Longs) -> Longs:
    """Returns the place of each wanted key, or -1."""
    if not len(sorted_keys):
        return np.full(len(wanted), -1)
    places = np.searchsorted(sorted_keys, wanted)
    return np.where(sorted_keys.take(places, mode="clip") == wanted, places, -1)
