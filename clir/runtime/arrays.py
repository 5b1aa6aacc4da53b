"""The types of the arrays that kernels take, and ragged arrays: rows laid end to end, with their offsets.

The rows [a, b], [] and [c] have the entries [a, b, c], the sizes [2, 0, 1], the offsets [0, 2, 2, 3] and the owners
[0, 0, 2].
"""

from collections.abc import Iterator
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from clir.errors import ClirError
from clir.runtime.kernels import kernel, leaf_kernel

Flags = NDArray[np.bool_]
Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Singles = NDArray[np.float32]
Floats = NDArray[np.float64]

Array = TypeVar("Array", bound=NDArray[Any])


def frozen(array: Array) -> Array:
    """Returns a view that is read-only, as mapped arrays are, so that a kernel compiles for one type only."""
    view = array.view()
    view.flags.writeable = False
    return view


def cuts_of(offsets: Longs, size: int) -> list[int]:
    """Returns the bounds of blocks of rows that span about `size` of `offsets` each."""
    starts = np.searchsorted(offsets, np.arange(offsets[0], offsets[-1], size))
    row_count = len(offsets) - 1
    return sorted({0, *starts.tolist(), row_count})


def offsets_of(sizes: NDArray[np.integer] | NDArray[np.bool_] | list[int]) -> Longs:
    """Returns where each of some consecutive rows begins, and where the last one ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    offsets[1:] = sizes
    np.add.accumulate(offsets, out=offsets)
    return offsets


def owners_of(offsets: Longs) -> Longs:
    """Returns the row of each entry."""
    return np.arange(len(offsets) - 1).repeat(offsets[1:] - offsets[:-1])


def flags_at(places: Ints | Longs, size: int) -> Flags:
    flags = np.zeros(size, bool)
    flags[places] = True
    return flags


def places_in(starts: Longs, sizes: Longs) -> Longs:
    """Returns the places in some ranges, end to end."""
    return laid_end_to_end(starts, sizes)[1]


def laid_end_to_end(starts: Longs, sizes: Longs) -> tuple[Longs, Longs]:
    """Returns the offsets that some ranges have when they are laid end to end, and the places in them."""
    offsets = offsets_of(sizes)
    places = (starts - offsets[:-1]).repeat(sizes)
    places += np.arange(len(places))
    return offsets, places


@kernel
def grown(array: Array, size: int) -> Array:
    """Returns the array itself if it has that size, and otherwise a longer one that begins with it."""
    if len(array) >= size:
        return array
    longer = np.empty(2 * size, array.dtype)
    for at in range(len(array)):
        longer[at] = array[at]
    return longer  # type: ignore[return-value]


@leaf_kernel
def first_at_least(values: Ints | Longs, low: int, high: int, wanted: int) -> int:
    """Returns the first place in a sorted range whose value is not below `wanted`, or `high`."""
    while low < high:
        middle = (low + high) // 2
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low


def tally(values: Ints, size: int) -> Longs:
    """Counts how often each number below `size` occurs. `np.bincount` would first copy them to twice their size."""
    return _count_below(frozen(values), size)


@kernel
def _count_below(values: Ints, size: int) -> Longs:
    counts = np.zeros(size, np.int64)
    for value in values:
        if 0 <= value < size:
            counts[value] += 1
    return counts


def as_scores(maker: str, given: Any, count: int) -> Floats:
    """Returns what a stage gave as an array, and refuses anything but `count` finite numbers."""
    try:
        values = list(given) if isinstance(given, Iterator) else given
        scores = np.asarray(values, float)
    except (TypeError, ValueError):
        scores = np.array(np.nan)
    if scores.shape != (count,) or not np.isfinite(scores).all():
        shown = " ".join(repr(given).split())
        raise ClirError(f"{maker} gave {shown:.60}. Return {count:,} finite numbers.")
    return scores
