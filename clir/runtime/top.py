"""Keeps the best of many scores by sorting them into buckets, which takes no comparisons.

Each score has a key, and of equal scores the one with the greater key is better.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clir.runtime.arrays import Floats, Longs
from clir.runtime.intrinsics import never_inline
from clir.runtime.kernels import leaf_kernel


class SortSpace(NamedTuple):
    buckets: NDArray[np.uint32]
    ends: NDArray[np.uint32]
    scores: Floats
    keys: Longs

    @classmethod
    def of(cls, size: int) -> "SortSpace":
        """Returns the working space for up to so many scores."""
        room = size + 2
        return cls(np.empty(room, np.uint32), np.empty(room, np.uint32), np.empty(room), np.empty(room, np.int64))


@leaf_kernel
def sort_best(scores: Floats, keys: Longs, size: int, k: int, space: SortSpace) -> None:
    """Moves the best `k` of the first `size` scores and keys to the front, in order.

    A score goes to the bucket (high - score) · (size - 1) / (high - low), so the best is in the first. Only as many
    buckets are sorted as hold `k` scores. Each array of `space` has at least `size + 2` places.
    """
    never_inline()
    ends = space.ends
    low = np.inf
    high = -np.inf
    ends[size] = 0
    ends[size + 1] = 0
    for at in range(size):
        low = scores[at] if scores[at] < low else low
        high = scores[at] if scores[at] > high else high
        ends[at] = 0
    per_point = (size - 1) / (high - low) if high - low > 1e-290 else 0.0
    for at in range(size):
        # A score that is not finite must not lead outside the array.
        place = (high - scores[at]) * per_point
        space.buckets[at] = place if place < size else size - 1
        ends[space.buckets[at] + 1] += 1

    # The counts become the buckets' starts, as far as they are used. Filling a bucket moves its start to its end.
    used = 0
    while ends[used] < k and ends[used] < size:
        used += 1
        ends[used] += ends[used - 1]
    kept = int(np.int64(ends[used]))
    for at in range(size):
        # Those that are dropped all go to one spare place.
        bucket = space.buckets[at] if space.buckets[at] < used else used
        space.scores[ends[bucket]] = scores[at]
        space.keys[ends[bucket]] = keys[at]
        ends[bucket] += bucket < used  # a branch here would often be guessed wrongly

    start = kept - kept  # a literal 0 would have `_sort` compiled twice
    for bucket in range(used):
        stop = int(np.int64(ends[bucket]))
        if stop - start > 1:
            _sort(space.scores, space.keys, start, stop)
        start = stop
    for at in range(kept):
        scores[at] = space.scores[at]
        keys[at] = space.keys[at]


@leaf_kernel
def _sort(scores: Floats, keys: Longs, start: int, stop: int) -> None:
    """Sorts a range of the scores and keys, the best first.

    Shell's sort is an insertion sort for the usual few, and still quick where very many tie.
    """
    gap = 1
    while gap < (stop - start) // 9:
        gap = 3 * gap + 1
    while gap:
        for at in range(start + gap, stop):
            score = scores[at]
            key = keys[at]
            while at - gap >= start:
                if scores[at - gap] > score or (scores[at - gap] == score and keys[at - gap] >= key):
                    break
                scores[at] = scores[at - gap]
                keys[at] = keys[at - gap]
                at -= gap
            scores[at] = score
            keys[at] = key
        gap //= 3
