"""Cuts two trained directions down to the tables that are stored."""

import numpy as np

from clir.alignment.ibm1 import BothWays
from clir.alignment.table import LexicalTable
from clir.runtime.arrays import Floats, Ints, Longs, Singles, grown, offsets_of, tally
from clir.runtime.kernels import kernel


def prune(both: BothWays, min_probability: float) -> tuple[LexicalTable, LexicalTable]:
    """Keeps a pair of terms that is likely enough in either direction, and makes the rest sum to one again.

    Either, because a rare word is an unlikely translation of its own best translation.
    """
    cells = both.cells
    counts, opposite_counts = both.counts
    totals, opposite_totals = both.totals
    parts = []
    for rows in cells.blocks():
        kept = _likely(
            cells.offsets, cells.given, counts, opposite_counts, totals, opposite_totals, min_probability, *rows
        )
        owners = np.searchsorted(cells.offsets, kept, "right") - 1
        # The cells of a stored row are sorted by term.
        kept = kept[np.argsort(owners << 32 | cells.given[kept])]
        parts.append((owners.astype(np.int32), cells.given[kept], counts[kept], opposite_counts[kept]))
    first, second, p_first, p_second = map(np.concatenate, zip(*parts, strict=True))
    del parts
    _normalise(p_first, second)
    _normalise(p_second, first)
    first_count = len(opposite_totals)
    second_count = len(totals)
    order = second.argsort(kind="stable")
    return (
        LexicalTable(offsets_of(tally(first, first_count)), second, p_first, p_second),
        LexicalTable(offsets_of(tally(second, second_count)), first[order], p_second[order], p_first[order]),
    )


def _normalise(counts: Singles, given: Ints) -> None:
    """Scales the counts in place, so that those of each given term sum to one."""
    totals = np.bincount(given, counts)
    np.divide(counts, totals[given], out=counts, casting="same_kind")


@kernel
def _likely(
    offsets: Longs,
    given: Ints,
    counts: Singles,
    opposite_counts: Singles,
    totals: Floats,
    opposite_totals: Floats,
    least: float,
    first: int,
    last: int,
) -> Longs:
    """Returns the cells in a range of rows whose probability reaches `least` in either direction."""
    cells = np.empty(0, np.int64)
    size = 0
    for row in range(first, last):
        cells = grown(cells, size + offsets[row + 1] - offsets[row])
        for cell in range(offsets[row], offsets[row + 1]):
            if counts[cell] >= least * totals[given[cell]] or opposite_counts[cell] >= least * opposite_totals[row]:
                cells[size] = cell
                size += 1
    return cells[:size]
