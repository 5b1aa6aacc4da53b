"""Keeps the best of many scores by sorting them into buckets, which takes no comparisons.

Each score has a key, and of equal scores the one with the greater key is better.
"""

import numpy as np

from clir.runtime.arrays import Floats, Longs
from clir.runtime.kernels import kernel, leaf_kernel


@kernel
def sort_best(scores: Floats, keys: Longs, size: int, k: int) -> None:
    """Moves the best `k` of the first `size` to the front, in order."""
    low, high = np.inf, -np.inf
    for at in range(size):
        low, high = scores[at] if scores[at] < low else low, scores[at] if scores[at] > high else high
    per_point = (size - 1) / (high - low) if high - low > 1e-290 else 0.0
    buckets, ends = np.empty(size, np.uint32), np.empty(size + 2, np.uint32)
    ends[:] = 0
    for at in range(size):
        # A score that is not finite must not lead outside the array.
        place = (high - scores[at]) * per_point
        buckets[at] = place if place < size else size - 1
        ends[buckets[at] + 1] += 1
    used = 0
    while ends[used] < k and ends[used] < size:
        used += 1
        ends[used] += ends[used - 1]
    kept = np.int64(ends[used])
    # Those that are dropped all go to one spare place.
    new_scores, new_keys = np.empty(kept + 1), np.empty(kept + 1, np.int64)
    for at in range(size):
        bucket = buckets[at] if buckets[at] < used else used
        new_scores[ends[bucket]], new_keys[ends[bucket]] = scores[at], keys[at]
        ends[bucket] += bucket < used
    start = 0
    for bucket in range(used):
        if ends[bucket] - start > 1:
            _sort(new_scores, new_keys, start, ends[bucket])
        start = ends[bucket]
    for at in range(kept):
        scores[at], keys[at] = new_scores[at], new_keys[at]


@leaf_kernel
def _sort(scores: Floats, keys: Longs, start: int, stop: int) -> None:
    """Shell's sort, which is an insertion sort for the usual few, and still quick where very many tie."""
    gap = 1
    while gap < (stop - start) // 9:
        gap = 3 * gap + 1
    while gap:
        for at in range(start + gap, stop):
            score, key = scores[at], keys[at]
            while at - gap >= start and (
                scores[at - gap] < score or (scores[at - gap] == score and keys[at - gap] < key)
            ):
                scores[at], keys[at] = scores[at - gap], keys[at - gap]
                at -= gap
            scores[at], keys[at] = score, key
        gap //= 3
