"""How hot loops are compiled and spread over cores, and the array types that they take."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from clir.kernel_cache import KernelCache

Bytes = NDArray[np.uint8]
Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Singles = NDArray[np.float32]
Floats = NDArray[np.float64]

Array = TypeVar("Array", bound=NDArray[Any])
Given = TypeVar("Given")
Made = TypeVar("Made")
Function = TypeVar("Function", bound=Callable[..., Any])

# Those of the modules that have been imported.
KERNELS: list[Any] = []


def kernel(function: Function) -> Function:
    """Compiles a function on first use, cached on disk and releasing the GIL. It gets no bounds checks."""
    return _compiled(function)


def leaf_kernel(function: Function) -> Function:
    """A kernel that makes no array, and so is spared Numba's atomic counting of references to those it is given."""
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    compiled._cache = KernelCache(function)
    KERNELS.append(compiled)
    return cast(Function, compiled)


def frozen(array: Array) -> Array:
    """A view that is read-only, as mapped arrays are, so that a kernel compiles for one type only."""
    view = array.view()
    view.flags.writeable = False
    return view


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def over_rows(
    work: Callable[[int, int], None], offsets: Longs, rows: tuple[int, int] | None = None, blocks_per_thread: int = 8
) -> None:
    """Calls `work(first, last)` on all cores, for blocks of `rows` (or all) that span about equal parts of `offsets`.

    The result does not depend on the number of cores so long as each row writes only its own output.
    """
    threads, (first, last) = core_count(), rows or (0, len(offsets) - 1)
    cuts = np.searchsorted(
        offsets, np.linspace(offsets[first], offsets[last], threads * blocks_per_thread, endpoint=False)
    )
    bounds = sorted({first, *cuts.clip(first, last).tolist(), last})
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, bounds, bounds[1:]))


def in_order(work: Callable[[Given], Made], items: Iterable[Given]) -> Iterator[Made]:
    """Like `map`, on all cores. It works only a little ahead, so that results do not pile up."""
    threads, ahead = core_count(), deque[Future[Made]]()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            ahead.append(pool.submit(work, item))
            if len(ahead) > threads:
                yield ahead.popleft().result()
        yield from (future.result() for future in ahead)


def cuts_of(offsets: Longs, size: int) -> list[int]:
    """The bounds of blocks of rows that span about `size` of `offsets` each."""
    return sorted({0, *np.searchsorted(offsets, np.arange(offsets[0], offsets[-1], size)).tolist(), len(offsets) - 1})


def offsets_of(sizes: NDArray[np.integer] | NDArray[np.bool_] | list[int]) -> Longs:
    """Where each of some consecutive rows begins, and where the last one ends."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    offsets[1:] = sizes
    offsets.cumsum(out=offsets)
    return offsets


def owners_of(offsets: Longs) -> Longs:
    """The row of each entry."""
    return np.arange(len(offsets) - 1).repeat(offsets[1:] - offsets[:-1])


def places_in(starts: Longs, sizes: Longs) -> Longs:
    """The places in some ranges, end to end."""
    ends = sizes.cumsum()
    places: Longs = (starts - ends + sizes).repeat(sizes)
    return places + np.arange(len(places))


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
