"""Cuts two trained directions down to the tables that are stored."""

import numpy as np

from clir.alignment.ibm1 import BothWays
from clir.alignment.table import LexicalTable
from clir.runtime.arrays import Floats, Ints, Longs, Singles, grown, offsets_of
from clir.runtime.kernels import kernel


def prune(both: BothWays, min_probability: float) -> tuple[LexicalTable, LexicalTable]:
    """Keeps a pair of terms that is likely enough in either direction, and makes the rest sum to one again.

    Either, because a rare word is an unlikely translation of its own best translation.
    """
    cells, parts = both.cells, []
    for rows in cells.blocks():
        kept = _likely(cells.offsets, cells.given, *both.counts, *both.totals, min_probability, *rows)
        parts.append(
            (np.searchsorted(cells.offsets, kept, "right") - 1, *(c[kept] for c in (cells.given, *both.counts)))
        )
    first, second, of_first, of_second = map(np.concatenate, zip(*parts, strict=True))
    p_first, p_second = _normalised(of_first, second), _normalised(of_second, first)
    second_count, first_count = map(len, both.totals)
    return _table(first, second, p_first, p_second, first_count), _table(second, first, p_second, p_first, second_count)


def _normalised(counts: Singles, given: Ints) -> Singles:
    return (counts / np.bincount(given, counts)[given]).astype(np.float32)


def _table(generated: Ints, given: Ints, p_generated: Singles, p_given: Singles, rows: int) -> LexicalTable:
    order = np.argsort(generated.astype(np.int64) << 32 | given)
    offsets = offsets_of(np.bincount(generated, minlength=rows))
    return LexicalTable(offsets, given[order].astype(np.int32), p_generated[order], p_given[order])


@kernel
def _likely(
    offsets: Longs, given: Ints, counts: Singles, opposite_counts: Singles, totals: Floats, opposite_totals: Floats,
    least: float, first: int, last: int,
) -> Longs:  # fmt: skip
    cells, size = np.empty(0, np.int64), 0
    for row in range(first, last):
        cells = grown(cells, size + offsets[row + 1] - offsets[row])
        for cell in range(offsets[row], offsets[row + 1]):
            if counts[cell] >= least * totals[given[cell]] or opposite_counts[cell] >= least * opposite_totals[row]:
                cells[size] = cell
                size += 1
    return cells[:size]
