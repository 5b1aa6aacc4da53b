"""Picks out the few documents that may be among the best k, by a rough score that needs no logarithm.

That score is the level. A histogram counts the levels so far, and the bar is the highest of its bins that has k
documents at or above it. A document that is further below the bar than a level can err is out of the running.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from clir.kernels import Floats, Ints, Singles, kernel, leaf_kernel
from clir.retrieval.accumulating import Places

GROUP = 32
# A bin is the leading bits of 1 + the level in nats, which gives 256 for each doubling up to 65,536.
BINS = 1 << 12
_BIN_SHIFT, _BITS_OF_ONE = 15, 0x3F800000
# Read as a whole number, the high half of a double is its logarithm, with straight lines between the powers of two.
_STEPS_IN_A_NAT, _HIGH_HALF_OF_ONE = (1 << 20) / math.log(2), 0x3FF00000
_ERROR_OF_LOG = 0.061
_ROUNDING = 1e-5


def length_levels(length_scores: Floats, lengths: Ints) -> Singles:
    """What each document's length adds to its level for each query word, filled up to a whole group."""
    levels = np.zeros(math.ceil(len(lengths) / GROUP) * GROUP, np.float32)
    levels[: len(lengths)] = (length_scores - length_scores.min()).astype(np.float32)[lengths]
    return levels


@leaf_kernel
def sift(
    totals: Floats, visited: Places, is_listed: bool, first: int, by_length: Singles, emphasis: float,
    is_product: bool, histogram: Ints, bar: int, above: int, k: int, found: Floats, docs: Ints, size: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Adds the contenders of the tile from document `first` to `found` and `docs`, and sets its totals back to 1.

    Returns the new bar, the number at or above it, and the new size. Unless the matches are all listed in `visited`,
    it tests a group of documents at a time, which the compiler does with vector instructions.
    """
    weight, floor, own = _weight(emphasis, is_product), _floor(bar, is_product), by_length[first:]
    for step in range(len(visited) if is_listed else len(totals) // GROUP):
        start = np.uint64(visited[step] if is_listed else step * GROUP)
        if is_listed:
            passing = np.uint32((_level(totals[start], own[start], weight, is_product) >= floor) & (totals[start] != 1))
        elif is_product:
            passing = _passing(totals, own, start, weight, True, floor)
        else:
            passing = _passing(totals, own, start, weight, False, floor)
        while passing:
            place, passing = start + np.uint64(trailing_zeros(passing)), np.uint32(passing & (passing - 1))
            if totals[place] != 1:
                found[np.uint64(size)], docs[np.uint64(size)], size = totals[place], first + np.int64(place), size + 1
                reached = _bin(_level(totals[place], own[place], weight, is_product), is_product)
                histogram[np.uint64(reached)] += 1
                above += reached >= bar
                while above - histogram[np.uint64(bar)] >= k:
                    above, bar = above - histogram[np.uint64(bar)], bar + 1
                    floor = _floor(bar, is_product)
        if is_listed:
            totals[start] = 1
        else:
            for at in range(GROUP):
                totals[start + np.uint64(at)] = 1
    return bar, above, size


@kernel
def drop_overtaken(
    found: Floats, docs: Ints, size: int, by_length: Singles, emphasis: float, is_product: bool, bar: int
) -> int:
    """Moves the contenders that are still in the running to the front, and returns their number."""
    weight, floor, kept = _weight(emphasis, is_product), _floor(bar, is_product), 0
    for at in range(size):
        total, doc = found[at], docs[at]
        found[np.uint64(kept)], docs[np.uint64(kept)] = total, doc
        kept += 1 if _level(total, by_length[np.uint32(doc)], weight, is_product) >= floor else 0
    return kept


@leaf_kernel
def _passing(
    totals: Floats, by_length: Singles, start: np.uint64, weight: np.float32, is_product: bool, floor: np.float32
) -> np.uint32:
    """A bit for each document of a group."""
    passing = np.uint32(0)
    for at in range(GROUP):
        passes = _level(totals[start + np.uint64(at)], by_length[start + np.uint64(at)], weight, is_product) >= floor
        passing = np.uint32(passing | np.uint32(passes) << np.uint32(at))
    return passing


@kernel
def _level(total: float, by_length: np.float32, weight: np.float32, is_product: bool) -> np.float32:
    """For a product it is left in the steps of a double's high half, since every document needs one."""
    gain = np.float32(np.int32(np.float64(total).view(np.int64) >> 32)) if is_product else np.float32(total)
    return gain + weight * by_length


@kernel
def _weight(emphasis: float, is_product: bool) -> np.float32:
    return np.float32(emphasis * _STEPS_IN_A_NAT if is_product else emphasis)


@kernel
def _bin(level: np.float32, is_product: bool) -> int:
    nats = np.float32((level - _HIGH_HALF_OF_ONE) * (1 / _STEPS_IN_A_NAT) + 1 if is_product else level)
    return max(min(int((nats.view(np.int32) - _BITS_OF_ONE) >> _BIN_SHIFT), BINS - 1), 0)


@kernel
def _floor(bar: int, is_product: bool) -> np.float32:
    """The lowest level that is still in the running."""
    nats = np.int32((bar << _BIN_SHIFT) + _BITS_OF_ONE).view(np.float32) * (1 - _ROUNDING)
    return np.float32((nats - 1 - _ERROR_OF_LOG) * _STEPS_IN_A_NAT + _HIGH_HALF_OF_ONE if is_product else nats)
