"""Measures each passage's hubness. A hub is a passage that lies near to many queries by chance.

This adapts cross-domain similarity local scaling (Conneau et al., 2018), with other documents in place of queries.
A figure for a whole document would charge its text for its boilerplate, which resembles that of every other.
"""

import numpy as np

from clir.dense.encoder import lengths_of
from clir.dense.vectors import Vectors, sums_of
from clir.runtime.arrays import Ints, Longs, Singles, owners_of
from clir.runtime.progress import progress

_NEIGHBOURS = 10
# Neighbours are sought among so many documents, so that the cost grows only in proportion.
_SAMPLE = 4096
_PASSAGES_AT_ONCE = 2048


def hubness_of(vectors: Vectors, offsets: Longs, id_ranks: Ints) -> Singles:
    """Returns each passage's mean cosine with the nearest documents other than its own, less the mean over all.

    The sample goes by the ids, so that the order of the documents plays no part.
    """
    doc_count = len(id_ranks)
    sampled_ranks = np.linspace(0, doc_count - 1, min(doc_count, _SAMPLE)).astype(np.int64)
    sample = np.argsort(id_ranks)[sampled_ranks]
    others = np.stack(list(sums_of(vectors, offsets, sample)))
    others /= lengths_of(others)[:, None]
    owners = owners_of(offsets)
    nearest = min(_NEIGHBOURS, len(sample))
    hubness = np.empty(len(vectors), np.float32)
    with progress("Comparing passages", len(vectors)) as advance:
        for start in range(0, len(vectors), _PASSAGES_AT_ONCE):
            block = slice(start, start + _PASSAGES_AT_ONCE)
            cosines = vectors[block].astype(np.float32) @ others.T
            cosines[owners[block, None] == sample] = 0
            # In a tiny collection, the neighbours that are lacking count as unrelated.
            hubness[block] = np.partition(cosines, -nearest)[:, -nearest:].sum(axis=1) / _NEIGHBOURS
            advance(len(cosines))
    hubness -= hubness.mean()
    return hubness
