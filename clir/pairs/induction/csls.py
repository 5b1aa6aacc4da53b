"""Induces a table from word vectors, by cross-domain similarity local scaling, CSLS (Conneau et al., 2018)."""

from collections.abc import Callable, Mapping

import numpy as np

from clir.formats.tables.reading import WordTable
from clir.runtime.arrays import Longs, Singles
from clir.runtime.progress import progress

# So many of a word's nearest measure its hubness, and are what it may be translated as.
_NEIGHBOURS = 10
_TEMPERATURE = 0.1
# Flattens the prior of the very commonest words.
_RANK_OFFSET = 100
_CELLS_AT_ONCE = 1 << 24


def induced_table(ranks: tuple[Mapping[str, int], Mapping[str, int]], vectors: tuple[Singles, Singles]) -> WordTable:
    """Returns a table in which a pair weighs exp(CSLS / temperature), times a prior that favours common words.

    CSLS is twice the pair's cosine, less each word's mean cosine with its nearest.
    """
    words = list(ranks[0]), list(ranks[1])
    with progress("Comparing words", sum(map(len, words))) as advance:
        forward, forward_cosines = _nearest(vectors[0], vectors[1], advance)
        backward, backward_cosines = _nearest(vectors[1], vectors[0], advance)
    # A pair is an entry if either word is among the other's nearest.
    rows = np.concatenate([np.indices(forward.shape)[0].ravel(), backward.ravel()])
    columns = np.concatenate([forward.ravel(), np.indices(backward.shape)[0].ravel()])
    _, distinct = np.unique(rows * len(words[1]) + columns, return_index=True)
    rows = rows[distinct]
    columns = columns[distinct]
    cosines = np.append(forward_cosines, backward_cosines)[distinct]
    scores = 2 * cosines - forward_cosines.mean(axis=1)[rows] - backward_cosines.mean(axis=1)[columns]
    priors = [1 / np.sqrt(np.array(list(side.values())) + _RANK_OFFSET) for side in ranks]
    weights = np.exp(scores / _TEMPERATURE) * priors[0][rows] * priors[1][columns]
    return WordTable(words, (rows.astype(np.int32), columns.astype(np.int32)), weights, given=1)


def _nearest(vectors: Singles, others: Singles, advance: Callable[[int], None]) -> tuple[Longs, Singles]:
    """Returns a row for each vector with the nearest others, and one with their cosines."""
    count = min(_NEIGHBOURS, len(others))
    step = _CELLS_AT_ONCE // len(others) + 1
    neighbours = []
    neighbour_cosines = []
    for start in range(0, len(vectors), step):
        cosines = vectors[start : start + step] @ others.T
        nearest = np.argpartition(cosines, -count, axis=1)[:, -count:].copy()
        neighbours.append(nearest)
        neighbour_cosines.append(np.take_along_axis(cosines, nearest, axis=1))
        advance(len(cosines))
    return np.concatenate(neighbours), np.concatenate(neighbour_cosines)
