"""The table of one direction with its own rows, as the models of position walk it."""

from dataclasses import dataclass

import numpy as np

from clir.alignment.cooccurrences import Cooccurrences
from clir.alignment.ibm1 import LEAST_COUNT, BothWays, add_by
from clir.runtime.arrays import Floats, Singles


@dataclass
class OneWay:
    """t(generated | given) = counts[cell] / totals[given], and `null` is t(generated | NULL)."""

    cells: Cooccurrences
    counts: Singles
    totals: Floats
    null: Floats

    @property
    def has_null(self) -> bool:
        return bool(self.null.any())

    def probability(self, generated: int, given: int) -> float:
        """Returns t(generated | given), which is 0 for terms that never meet."""
        row = slice(self.cells.offsets[generated], self.cells.offsets[generated + 1])
        count = self.counts[row][self.cells.given[row] == given].sum()
        return float(count / self.totals[given])

    def adopt(self, counts: Singles, null_counts: Floats) -> None:
        """Takes over the counts that a later model expects, and normalises them."""
        self.counts = np.maximum(counts, LEAST_COUNT, out=counts)
        totals = np.zeros(len(self.totals))
        add_by(self.cells.given, self.counts, totals)
        self.totals = np.maximum(totals, LEAST_COUNT)
        if self.has_null:
            null = np.maximum(null_counts, LEAST_COUNT)
            self.null = null / null.sum()


def apart(both: BothWays) -> tuple[OneWay, OneWay]:
    """Returns the tables that generate the first and the second side, each with rows of its own."""
    cells, places = both.cells.transposed(len(both.totals[0]))
    of_first = OneWay(both.cells, both.counts[0], both.totals[0], both.null[0])
    of_second = OneWay(cells, both.counts[1][places], both.totals[1], both.null[1])
    return of_first, of_second


def together(of_first: OneWay, of_second: OneWay) -> BothWays:
    """Undoes `apart`, by putting the second table's counts in the order of the first one's cells."""
    opposite_counts = np.empty_like(of_second.counts)
    opposite_counts[np.argsort(of_first.cells.given, kind="stable")] = of_second.counts
    totals = (of_first.totals, of_second.totals)
    null = (of_first.null, of_second.null)
    return BothWays(of_first.cells, (of_first.counts, opposite_counts), totals, null)
