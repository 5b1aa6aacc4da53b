"""Threshold pruning: picks out the few documents that may be among the best k, without taking a logarithm.

A histogram counts rough scores, and the threshold is its highest bin that has k documents at or above it. A rough score
plus its largest error is an upper bound on the true one. A document is dropped if that is below the threshold.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clir.retrieval.accumulating import Tile
from clir.runtime.arrays import Floats, Longs, Singles
from clir.runtime.intrinsics import bits_of, float_of, never_inline
from clir.runtime.kernels import leaf_kernel

# A bin is the leading bits of 1 + the rough score in nats, which gives 256 for each doubling up to 65,536.
BINS = 1 << 12
_BIN_SHIFT, _BITS_OF_ONE = 44, 0x3FF << 52
# Read as a whole number, a double is its logarithm, with straight lines between the powers of two.
_STEPS_IN_A_NAT = (1 << 52) / math.log(2)
_ERROR_OF_LOG = 0.061
_ROUNDING = 1e-5


class Pruning(NamedTuple):
    """What stays the same for one query."""

    by_length: Singles  # what each document's length adds to its rough score, for each query word
    allowed: NDArray[np.uint8]  # a bit for each document that may be a hit
    query_weight: float  # of all its words
    is_product: bool
    histogram: Longs
    k: int


@leaf_kernel
def lowest_total(query: Pruning, threshold: int, best_by_length: float) -> float:
    """With no more than this, even a document of the best length is below the threshold."""
    rest = _floor(threshold, query.is_product) * (1 - _ROUNDING) - query.query_weight * best_by_length
    rest = rest if rest > 1 else 1.0
    return float_of(np.int64((rest - 1) * _STEPS_IN_A_NAT) + _BITS_OF_ONE) if query.is_product else rest


@leaf_kernel
def prune(
    query: Pruning, tile: Tile, passed: int, threshold: int, above: int, found: Floats, docs: Longs, size: int
) -> tuple[int, int, int]:
    """Moves the tile's contenders to `found` and `docs`.

    Returns the new threshold, the number at or above it, and the new size.
    """
    never_inline()
    by_length, allowed, weight, is_product, histogram, k = query
    totals, passing, scale, before, floor = (
        tile.totals,
        tile.passing,
        1 / tile.base,
        size,
        _floor(threshold, is_product),
    )
    for at in range(passed):
        place = np.uint64(passing[at])
        doc, total, totals[place] = np.uint64(tile.first) + place, totals[place] * scale, 0
        found[np.uint64(size)], docs[np.uint64(size)] = total, doc
        is_allowed = allowed[doc >> np.uint64(3)] >> (doc & np.uint64(7))
        size += int(np.int64(is_allowed)) & (_rough_score(total, weight * by_length[doc], is_product) >= floor)
    for at in range(before, size):
        rough = _rough_score(found[np.uint64(at)], weight * by_length[np.uint32(docs[np.uint64(at)])], is_product)
        reached = (bits_of(rough) - _BITS_OF_ONE) >> _BIN_SHIFT
        reached = reached if 0 <= reached < BINS else BINS - 1
        histogram[np.uint64(reached)] += 1
        above += reached >= threshold
    while above - histogram[threshold] >= k:
        above, threshold = above - histogram[threshold], threshold + 1
    return threshold, above, size


@leaf_kernel
def drop_overtaken(query: Pruning, found: Floats, docs: Longs, size: int, threshold: int) -> int:
    """Moves the contenders that are still in the running to the front, and returns their number."""
    by_length, _, weight, is_product, _, _ = query
    floor, kept = _floor(threshold, is_product), 0
    for at in range(size):
        total, doc = found[at], docs[at]
        found[np.uint64(kept)], docs[np.uint64(kept)] = total, doc
        kept += _rough_score(total, weight * by_length[np.uint32(doc)], is_product) >= floor
    return kept


@leaf_kernel
def _rough_score(total: float, by_length: float, is_product: bool) -> float:
    return ((bits_of(total) - _BITS_OF_ONE) * (1 / _STEPS_IN_A_NAT) + 1 if is_product else total) + by_length


@leaf_kernel
def _floor(threshold: int, is_product: bool) -> float:
    """The lowest rough score whose upper bound reaches the threshold."""
    return float_of((threshold << _BIN_SHIFT) + _BITS_OF_ONE) * (1 - _ROUNDING) - _ERROR_OF_LOG * is_product
