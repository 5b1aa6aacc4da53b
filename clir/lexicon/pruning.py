"""Cuts two trained directions down to the tables that are stored."""

import numpy as np

from clir.kernels import Floats, Ints, Longs, Singles, kernel, offsets_of
from clir.lexicon.cells import Cells
from clir.lexicon.ibm1 import Ibm1
from clir.lexicon.table import Table


def prune(of_first: Ibm1, of_second: Ibm1, min_probability: float) -> tuple[Table, Table]:
    """Keeps a pair of terms that is likely enough in either direction, and makes the rest sum to one again.

    Either, because a rare word is an unlikely translation of its own best translation.
    """
    first_count, second_count = len(of_second.totals), len(of_first.totals)
    (first, second), (more_second, more_first) = (
        _likely(model.cells.offsets, model.cells.given, model.counts, model.totals * min_probability)
        for model in (of_first, of_second)
    )
    keys = np.sort(np.concatenate([first * second_count + second, more_first * second_count + more_second]))
    first, second = np.divmod(keys[np.diff(keys, prepend=-1) != 0], second_count)
    transposed = np.argsort(second, kind="stable")

    by_first = Cells(offsets_of(np.bincount(first, minlength=first_count)), second.astype(np.int32))
    by_second = Cells(offsets_of(np.bincount(second, minlength=second_count)), first[transposed].astype(np.int32))
    p_first = _renormalised(of_first.probabilities(by_first), by_first.given)
    p_second = _renormalised(of_second.probabilities(by_second), by_second.given)
    return (
        Table(by_first.offsets, by_first.given, p_first, p_second[np.argsort(transposed)]),
        Table(by_second.offsets, by_second.given, p_second, p_first[transposed]),
    )


def _renormalised(probabilities: Singles, given: Ints) -> Singles:
    return (probabilities / np.bincount(given, probabilities)[given]).astype(np.float32)


@kernel
def _likely(offsets: Longs, given: Ints, counts: Singles, least_counts: Floats) -> tuple[Longs, Longs]:
    """The generated and the given term of each cell whose count reaches the least for its given term."""
    size = 0
    for cell in range(len(counts)):
        size += counts[cell] >= least_counts[given[cell]]
    rows, columns = np.empty(size, np.int64), np.empty(size, np.int64)
    size = 0
    for row in range(len(offsets) - 1):
        for cell in range(offsets[row], offsets[row + 1]):
            if counts[cell] >= least_counts[given[cell]]:
                rows[size], columns[size] = row, given[cell]
                size += 1
    return rows, columns
