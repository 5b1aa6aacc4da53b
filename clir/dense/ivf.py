"""Approximate search, by an inverted file (IVF): a query looks only in the lists whose centroids are nearest.

Faiss is not used, since on macOS it and torch each bring a copy of OpenMP, and a process with both crashes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from clir.dense.encoder import lengths_of
from clir.dense.vectors import Halves, Vectors
from clir.runtime.arrays import Flags, Ints, Longs, Singles, offsets_of, places_in, tally
from clir.runtime.kernels import kernel
from clir.runtime.progress import progress

_SAMPLE_FOR_EACH_LIST = 64
_ITERATIONS = 10
_PASSAGES_AT_ONCE = 1 << 12
# Whole numbers are multiplied faster. With unit vectors on this scale, a dot product fits in 32 bits.
_SCALE = 1 << 14


def cluster(vectors: Vectors) -> tuple[Singles, Ints]:
    """Returns the centroids of spherical k-means, and each passage's list. It gives the same result every time."""
    from scipy.sparse import csr_array

    count = min(2 * math.isqrt(len(vectors)), len(vectors))
    random = np.random.default_rng(0)
    size = min(count * _SAMPLE_FOR_EACH_LIST, len(vectors))
    sample = vectors[np.sort(random.choice(len(vectors), size, replace=False))].astype(np.float32)
    centroids = sample[random.choice(size, count, replace=False)]
    with progress("Clustering vectors", _ITERATIONS + 1) as advance:
        for _ in range(_ITERATIONS):
            lists = _nearest_centroids(sample, centroids)
            membership = csr_array((np.ones(size, np.float32), (lists, np.arange(size))), (count, size))
            sums = membership @ sample
            is_empty = tally(lists, count) == 0
            sums[is_empty] = sample[random.choice(size, is_empty.sum(), replace=False)]
            centroids = sums / lengths_of(sums)[:, None]
            advance(1)
        return centroids, _nearest_centroids(vectors, centroids)


def _nearest_centroids(vectors: Vectors | Singles, centroids: Singles) -> Ints:
    blocks = (vectors[start : start + _PASSAGES_AT_ONCE] for start in range(0, len(vectors), _PASSAGES_AT_ONCE))
    return np.concatenate([(block @ centroids.T).argmax(1) for block in blocks]).astype(np.int32)


class InvertedFile:
    """Holds a copy of the vectors in memory, list by list."""

    def __init__(self, vectors: Vectors, centroids: Singles, lists: Ints) -> None:
        self._centroids = centroids
        self._passages = np.argsort(lists, kind="stable")
        self._offsets = offsets_of(tally(lists, len(centroids)))
        self._codes = np.empty(vectors.shape, np.int16)
        for start in range(0, len(vectors), _PASSAGES_AT_ONCE):
            block = slice(start, start + _PASSAGES_AT_ONCE)
            self._codes[block] = _scaled(vectors[self._passages[block]])

    def nearest(self, query: Singles, count: int, probes: int, allowed: Flags | None = None) -> Longs:
        """Returns at most `count` passages, the nearest first.

        Where few are `allowed`, it looks in more lists than `probes` to make up.
        """
        if allowed is not None:
            probes = probes * len(allowed) // max(int(np.count_nonzero(allowed)), 1)
        lists = np.sort(_highest(self._centroids @ query, probes))
        rows = places_in(self._offsets[lists], np.diff(self._offsets)[lists])
        if allowed is not None:
            rows = rows[allowed[self._passages[rows]]]
        products = _products(self._codes, rows, _scaled(query))
        return self._passages[rows[_highest(products, count)]]


def _scaled(vectors: Halves | Singles) -> NDArray[np.int16]:
    return np.asarray(np.rint(vectors.astype(np.float32) * _SCALE), np.int16)


def _highest(values: Singles | Ints, count: int) -> Longs:
    """Returns the places of the `count` highest values, the highest first."""
    top = np.argpartition(-values, count)[:count] if count < len(values) else np.arange(len(values))
    return top[np.argsort(-values[top], kind="stable")]


@kernel
def _products(codes: NDArray[np.int16], rows: Longs, query: NDArray[np.int16]) -> Ints:
    """Returns `codes[rows] @ query`, in 32 bits. `codes` has the shape (passages, dimensions)."""
    products = np.empty(len(rows), np.int32)
    for at, row in enumerate(rows):
        code = codes[row]
        total = np.int32(0)
        for dimension in range(len(query)):
            total = np.int32(total + np.int32(code[np.uint64(dimension)]) * np.int32(query[np.uint64(dimension)]))
        products[at] = total
    return products
