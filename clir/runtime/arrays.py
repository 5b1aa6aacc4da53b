"""The types of the arrays that kernels take, and ragged arrays: rows laid end to end, with their offsets."""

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
    """A view that is read-only, as mapped arrays are, so that a kernel compiles for one type only."""
    view = array.view()
    view.flags.writeable = False
    return view


def cuts_of(offsets: Longs, size: int) -> list[int]:
    """The bounds of blocks of rows that span about `size` of `offsets` each."""
    return sorted({0, *np.searchsorted(offsets, np.arange(offsets[0], offsets[-1], size)).tolist(), len(offsets) - 1})


def offsets_of(sizes: NDArray[np.integer] | NDArray[np.bool_] | list[int]) -> Longs:
    """Where each of some consecutive rows begins, and where the last one ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    offsets[1:] = sizes
    np.add.accumulate(offsets, out=offsets)
    return offsets


def owners_of(offsets: Longs) -> Longs:
    """The row of each entry."""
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
    """The array itself if it has that size, and otherwise a longer one that begins with it."""
    if len(array) >= size:
        return array
    longer = np.empty(2 * size, array.dtype)
    for at in range(len(array)):
        longer[at] = array[at]
    return longer  # type: ignore[return-value]


@leaf_kernel
def first_at_least(values: Ints | Longs, low: int, high: int, wanted: int) -> int:
    """The first place in a sorted range whose value is not below `wanted`, or `high`."""
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if values[middle] < wanted else (low, middle)
    return low


def tally(values: Ints, size: int) -> Longs:
    """How often each number below `size` occurs. `np.bincount` would first copy the values to twice their size."""
    return _count_below(frozen(values), size)


@kernel
def _count_below(values: Ints, size: int) -> Longs:
    counts = np.zeros(size, np.int64)
    for value in values:
        if 0 <= value < size:
            counts[value] += 1
    return counts


def as_scores(maker: str, given: Any, count: int) -> Floats:
    """What a stage returned, which must be so many finite numbers."""
    try:
        scores = np.asarray(list(given) if isinstance(given, Iterator) else given, float)
    except (TypeError, ValueError):
        scores = np.array(np.nan)
    if scores.shape != (count,) or not np.isfinite(scores).all():
        raise ClirError(f"{maker} gave {' '.join(repr(given).split()):.60}. Return {count:,} finite numbers.")
    return scores
