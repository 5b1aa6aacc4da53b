"""Threshold pruning: picks out the few documents that may be among the best k, without taking a logarithm.

A histogram counts rough scores, and the threshold is its highest bin that has k documents at or above it. A rough score
plus its largest error is an upper bound on the true one. A document is dropped if that is below the threshold.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clir.retrieval.accumulating import Space, Tile
from clir.runtime.arrays import Floats, Longs, Singles
from clir.runtime.intrinsics import bits_of, float_of, never_inline
from clir.runtime.kernels import leaf_kernel

# A bin is the leading bits of 1 + the rough score in nats, which gives 256 for each doubling up to 65,536.
BINS = 1 << 12
_BIN_SHIFT = 44
_BITS_OF_ONE = 0x3FF << 52
# The bin below this is for documents that may not be hits.
FIRST_BIN = 1
_DOC_BITS = 32
# Read as a whole number, a double is its logarithm, with straight lines between the powers of two.
_STEPS_IN_A_NAT = (1 << 52) / math.log(2)
_ERROR_OF_LOG = 0.061
_ROUNDING = 1e-5


class Scored(NamedTuple):
    scores: Floats
    keys: Longs


class Pruning(NamedTuple):
    """Holds what stays the same for one query."""

    by_length: Singles  # what each document's length adds to its rough score, for each query word
    allowed: NDArray[np.uint8]  # a bit for each document that may be a hit
    query_weight: float  # of all its words
    is_product: bool
    histogram: Longs
    k: int


@leaf_kernel
def lowest_total(query: Pruning, threshold: int, best_by_length: float) -> float:
    """Returns the total up to which even a document of the best length is below the threshold."""
    rest = _floor(threshold, query.is_product) * (1 - _ROUNDING) - query.query_weight * best_by_length
    rest = rest if rest > 1 else 1.0
    return float_of(np.int64((rest - 1) * _STEPS_IN_A_NAT) + _BITS_OF_ONE) if query.is_product else rest


@leaf_kernel
def prune(
    query: Pruning, tile: Tile, space: Space, passed: int, threshold: int, above: int, contenders: Scored, size: int
) -> tuple[int, int, int]:
    """Adds the tile's contenders after the first `size`. Each has its total as score, and its bin and number as key.

    Returns the new threshold, the number at or above it, and the new size.
    """
    never_inline()
    totals, keys = contenders
    scale = 1 / tile.base
    # Two loops are quicker than one, in which each write to the histogram would wait for the document's length.
    for at in range(passed):
        place = np.uint64(space.passing[np.uint64(at)])
        doc = np.uint64(tile.first) + place
        total = space.totals[place] * scale
        space.totals[place] = 0
        reached = _bin_of(_rough_score(query, total, doc))
        if not FIRST_BIN <= reached < BINS:
            reached = BINS - 1
        is_allowed = np.int64(query.allowed[doc >> np.uint64(3)] >> (doc & np.uint64(7))) & 1
        totals[np.uint64(size + at)] = total
        keys[np.uint64(size + at)] = reached * is_allowed << _DOC_BITS | np.int64(doc)
    histogram = query.histogram
    for at in range(size, size + passed):
        reached = keys[np.uint64(at)] >> _DOC_BITS
        histogram[np.uint64(reached)] += 1
        above += reached >= threshold

    while above - histogram[threshold] >= query.k:
        above -= histogram[threshold]
        threshold += 1
    return threshold, above, size + passed


@leaf_kernel
def drop_overtaken(query: Pruning, contenders: Scored, size: int, threshold: int) -> int:
    """Moves the contenders that are still in the running to the front, and returns how many there are.

    Their keys are then their documents' numbers.
    """
    totals, keys = contenders
    lowest = _bin_of(_floor(threshold, query.is_product))
    if lowest < FIRST_BIN:
        lowest = FIRST_BIN
    kept = 0
    for at in range(size):
        key = keys[at]
        totals[np.uint64(kept)] = totals[at]
        keys[np.uint64(kept)] = key & (1 << _DOC_BITS) - 1
        kept += key >> _DOC_BITS >= lowest
    return kept


@leaf_kernel
def _bin_of(rough_score: float) -> int:
    return ((bits_of(rough_score) - _BITS_OF_ONE) >> _BIN_SHIFT) + FIRST_BIN


@leaf_kernel
def _rough_score(query: Pruning, total: float, doc: np.uint64) -> float:
    by_matches = (bits_of(total) - _BITS_OF_ONE) * (1 / _STEPS_IN_A_NAT) + 1 if query.is_product else total
    return float(by_matches + query.query_weight * query.by_length[doc])


@leaf_kernel
def _floor(threshold: int, is_product: bool) -> float:
    """Returns the lowest rough score whose upper bound reaches the threshold."""
    return float_of((threshold - FIRST_BIN << _BIN_SHIFT) + _BITS_OF_ONE) * (1 - _ROUNDING) - _ERROR_OF_LOG * is_product
