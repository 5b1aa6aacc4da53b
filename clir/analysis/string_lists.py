"""The sorted strings of several languages, such as their terms, which one call can search or read."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from clir.analysis.strings import Strings, copy_bytes, place_of
from clir.runtime.arrays import Bytes, Ints, Longs, frozen
from clir.runtime.gathered import Gathered
from clir.runtime.kernels import leaf_kernel

_USUAL_BYTES = 32


class StringArrays(NamedTuple):
    data: Bytes
    offsets: Longs


class StringLists:
    """Each method takes `numbers`, which say for each string which list is meant. A list may be None."""

    def __init__(self, lists: Iterable[Strings | None]) -> None:
        records = (None if strings is None else StringArrays(strings.data, strings.offsets) for strings in lists)
        self.arrays = Gathered[StringArrays](StringArrays, records)

    def find(self, numbers: Longs, strings: Strings) -> Ints:
        """Returns the place of each string in its list, or -1."""
        return self.find_spans(numbers, strings.data, strings.offsets[:-1], strings.offsets[1:])

    def find_spans(self, numbers: Longs, data: Bytes, starts: Longs, ends: Longs) -> Ints:
        places = np.empty(len(numbers), np.int32)
        _find(self.arrays, numbers, frozen(data), frozen(starts), frozen(ends), places)
        return places

    def take(self, numbers: Longs, places: Ints) -> Strings:
        offsets = np.zeros(len(places) + 1, np.int64)
        data = np.empty(_USUAL_BYTES * len(places), np.uint8)
        _take(self.arrays, numbers, places, data, offsets)
        if offsets[-1] > len(data):
            data = np.empty(offsets[-1], np.uint8)
            _take(self.arrays, numbers, places, data, offsets)
        return Strings(frozen(data[: offsets[-1]]), frozen(offsets))


@leaf_kernel
def _find(lists: Gathered[StringArrays], numbers: Longs, data: Bytes, starts: Longs, ends: Longs, places: Ints) -> None:
    for at in range(len(places)):
        strings = lists[numbers[at]]
        places[at] = place_of(strings.data, strings.offsets, data, starts[at], ends[at])


@leaf_kernel
def _take(lists: Gathered[StringArrays], numbers: Longs, places: Ints, data: Bytes, offsets: Longs) -> None:
    """Fills all of `offsets`, and `data` as far as it has room."""
    for at in range(len(places)):
        strings = lists[numbers[at]]
        start = strings.offsets[places[at]]
        end = strings.offsets[places[at] + 1]
        offsets[at + 1] = offsets[at] + end - start
        if offsets[at + 1] <= len(data):
            copy_bytes(strings.data, start, end, data, offsets[at])
