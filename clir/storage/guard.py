"""Lets a search read a few rows of large stored arrays, with no more of them verified or unpacked than that takes."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from clir.runtime.arrays import Longs

# Makes some ranges of one array safe to read.
Fill = Callable[[Longs, Longs], None]


class Guard:
    """Row `r` is the range `offsets[r] : offsets[r + 1]` of each array. The row -1 is none."""

    def __init__(self, offsets: Longs, fills: Sequence[Fill], wants_all: Callable[[], bool]) -> None:
        self._offsets, self._fills, self._wants_all = offsets, fills, wants_all
        self._is_whole, self._is_checked = False, np.zeros(len(offsets), bool)

    def check(self, rows: NDArray[np.integer]) -> None:
        """Call this before reading them."""
        if self._is_whole:
            return
        if self._wants_all():
            self.check_all()
        elif len(new := rows[~self._is_checked[rows] & (rows >= 0)]):
            self._fill(self._offsets[new], self._offsets[new + 1])
            self._is_checked[new] = True

    def check_all(self) -> None:
        if not self._is_whole:
            self._fill(self._offsets[:1], self._offsets[-1:])
            self._is_whole = True

    def _fill(self, starts: Longs, stops: Longs) -> None:
        for fill in self._fills:
            fill(starts, stops)
