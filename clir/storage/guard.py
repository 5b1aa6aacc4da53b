"""Lets a search read a few rows of large stored arrays, with no more of them verified or unpacked than that takes."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from clir.runtime.arrays import Longs

# Makes some ranges of one array safe to read.
Fill = Callable[[Longs, Longs], None]
Key = TypeVar("Key")


class Guard:
    """Makes rows of some arrays safe to read, a few at a time until `wants_all` says to do them all.

    Row `r` is the range `offsets[r] : offsets[r + 1]` of each array. The row -1 is none.
    """

    def __init__(self, offsets: Longs, fills: Sequence[Fill], wants_all: Callable[[], bool]) -> None:
        self._offsets = offsets
        self._fills = fills
        self._wants_all = wants_all
        self._is_checked = np.zeros(len(offsets), bool)
        self.is_whole = False

    def check(self, rows: NDArray[np.integer]) -> None:
        """Verifies or unpacks these rows. Call it before reading them."""
        if self.is_whole:
            return
        if self._wants_all():
            self.check_all()
            return
        unchecked = rows[~self._is_checked[rows] & (rows >= 0)]
        if len(unchecked):
            self._fill(self._offsets[unchecked], self._offsets[unchecked + 1])
            self._is_checked[unchecked] = True

    def check_all(self) -> None:
        if not self.is_whole:
            self._fill(self._offsets[:1], self._offsets[-1:])
            self.is_whole = True

    def _fill(self, starts: Longs, stops: Longs) -> None:
        for fill in self._fills:
            fill(starts, stops)


class Guards(Generic[Key]):
    """Holds the guards of several languages' arrays, each with a key that says whose it is."""

    def __init__(self, guards: Iterable[tuple[Key, Guard | None]]) -> None:
        self._pending = [(key, guard) for key, guard in guards if guard]

    def pending(self) -> list[tuple[Key, Guard]]:
        """Returns those that must still be called. In an engine that has been in use, there are none."""
        if self._pending:
            self._pending = [(key, guard) for key, guard in self._pending if not guard.is_whole]
        return self._pending
