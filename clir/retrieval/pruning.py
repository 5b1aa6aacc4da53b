"""Threshold pruning: picks out the few documents that may be among the best k, without taking a logarithm.

A histogram counts rough scores, and the threshold is its highest bin that has k documents at or above it. A rough score
plus its largest error is an upper bound on the true one. A document is dropped if that is below the threshold.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from clir.retrieval.accumulating import Places
from clir.runtime.arrays import Floats, Ints, Singles
from clir.runtime.kernels import kernel, leaf_kernel

GROUP = 32
# A bin is the leading bits of 1 + the rough score in nats, which gives 256 for each doubling up to 65,536.
BINS = 1 << 12
_BIN_SHIFT, _BITS_OF_ONE = 15, 0x3F800000
# Read as a whole number, the high half of a double is its logarithm, with straight lines between the powers of two.
_STEPS_IN_A_NAT, _HIGH_HALF_OF_ONE = (1 << 20) / math.log(2), 0x3FF00000
_ERROR_OF_LOG = 0.061
_ROUNDING = 1e-5


class Pruning(NamedTuple):
    """What stays the same for one query."""

    by_length: Singles
    allowed: NDArray[np.uint32]  # a bit for each document that may be a hit
    query_weight: float  # of all its words
    is_product: bool
    histogram: Ints
    k: int


def rough_length_scores(length_scores: Floats, lengths: Ints) -> Singles:
    """What each document's length adds to its rough score for each query word, filled up to a whole group."""
    rough = np.zeros(math.ceil(len(lengths) / GROUP) * GROUP, np.float32)
    rough[: len(lengths)] = (length_scores - length_scores.min()).astype(np.float32)[lengths]
    return rough


@leaf_kernel
def prune(
    query: Pruning, totals: Floats, visited: Places, is_listed: bool, first: int, threshold: int, above: int,
    found: Floats, docs: Ints, size: int,
) -> tuple[int, int, int]:  # fmt: skip
    """Adds the contenders of the tile from document `first` to `found` and `docs`, and sets its totals back to 1.

    Returns the new threshold, the number at or above it, and the new size. Unless the matches are all listed in
    `visited`, it tests a group of documents at a time, which the compiler does with vector instructions.
    """
    by_length, allowed, query_weight, is_product, histogram, k = query
    weight, floor, own = _weight(query_weight, is_product), _floor(threshold, is_product), by_length[first:]
    for step in range(len(visited) if is_listed else len(totals) // GROUP):
        start = np.uint64(visited[step] if is_listed else step * GROUP)
        if is_listed:
            passing = np.uint32(
                (_rough_score(totals[start], own[start], weight, is_product) >= floor) & (totals[start] != 1)
            )
        elif is_product:
            passing = _passing(totals, own, start, weight, True, floor)
        else:
            passing = _passing(totals, own, start, weight, False, floor)
        if passing:
            group, bit = divmod(np.uint64(first) + start, np.uint64(GROUP))
            passing = np.uint32(passing & (allowed[group] >> bit))
        while passing:
            place, passing = start + np.uint64(trailing_zeros(passing)), np.uint32(passing & (passing - 1))
            if totals[place] != 1:
                found[np.uint64(size)], docs[np.uint64(size)], size = totals[place], first + np.int64(place), size + 1
                reached = _bin(_rough_score(totals[place], own[place], weight, is_product), is_product)
                histogram[np.uint64(reached)] += 1
                above += reached >= threshold
                while above - histogram[np.uint64(threshold)] >= k:
                    above, threshold = above - histogram[np.uint64(threshold)], threshold + 1
                    floor = _floor(threshold, is_product)
        if is_listed:
            totals[start] = 1
        else:
            for at in range(GROUP):
                totals[start + np.uint64(at)] = 1
    return threshold, above, size


@kernel
def drop_overtaken(query: Pruning, found: Floats, docs: Ints, size: int, threshold: int) -> int:
    """Moves the contenders that are still in the running to the front, and returns their number."""
    by_length, _, query_weight, is_product, _, _ = query
    weight, floor, kept = _weight(query_weight, is_product), _floor(threshold, is_product), 0
    for at in range(size):
        total, doc = found[at], docs[at]
        found[np.uint64(kept)], docs[np.uint64(kept)] = total, doc
        kept += 1 if _rough_score(total, by_length[np.uint32(doc)], weight, is_product) >= floor else 0
    return kept


@leaf_kernel
def _passing(
    totals: Floats, by_length: Singles, start: np.uint64, weight: np.float32, is_product: bool, floor: np.float32
) -> np.uint32:
    """A bit for each document of a group."""
    passing = np.uint32(0)
    for at in range(GROUP):
        passes = (
            _rough_score(totals[start + np.uint64(at)], by_length[start + np.uint64(at)], weight, is_product) >= floor
        )
        passing = np.uint32(passing | np.uint32(passes) << np.uint32(at))
    return passing


@kernel
def _rough_score(total: float, by_length: np.float32, weight: np.float32, is_product: bool) -> np.float32:
    """For a product it is left in the steps of a double's high half, since every document needs one."""
    gain = np.float32(np.int32(np.float64(total).view(np.int64) >> 32)) if is_product else np.float32(total)
    return gain + weight * by_length


@kernel
def _weight(query_weight: float, is_product: bool) -> np.float32:
    return np.float32(query_weight * _STEPS_IN_A_NAT if is_product else query_weight)


@kernel
def _bin(rough: np.float32, is_product: bool) -> int:
    nats = np.float32((rough - _HIGH_HALF_OF_ONE) * (1 / _STEPS_IN_A_NAT) + 1 if is_product else rough)
    return max(min(int((nats.view(np.int32) - _BITS_OF_ONE) >> _BIN_SHIFT), BINS - 1), 0)


@kernel
def _floor(threshold: int, is_product: bool) -> np.float32:
    """The lowest rough score whose upper bound reaches the threshold."""
    nats = np.int32((threshold << _BIN_SHIFT) + _BITS_OF_ONE).view(np.float32) * (1 - _ROUNDING)
    return np.float32((nats - 1 - _ERROR_OF_LOG) * _STEPS_IN_A_NAT + _HIGH_HALF_OF_ONE if is_product else nats)
