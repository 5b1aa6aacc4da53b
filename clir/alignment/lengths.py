"""The layout of a table that has a matrix for each pair of sentence lengths, as Models 2 and 3 do."""

import numpy as np

from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Longs, offsets_of


class ByLengths:
    """Only the pairs of lengths that occur have a matrix. They lie end to end."""

    def __init__(self, rows: Corpus, columns: Corpus, spare_columns: int = 0) -> None:
        self._keys = np.unique(_keys(rows, columns))
        heights = self._keys >> 32
        widths = (self._keys & 0xFFFFFFFF) + spare_columns
        self._starts = offsets_of(heights * widths)
        self.row_offsets = offsets_of(widths.repeat(heights))

    def starts(self, rows: Corpus, columns: Corpus) -> Longs:
        """Returns where the matrix of each sentence pair starts."""
        return self._starts[np.searchsorted(self._keys, _keys(rows, columns))]


def _keys(rows: Corpus, columns: Corpus) -> Longs:
    """Returns both lengths of each sentence pair, packed into one number."""
    return rows.lengths << 32 | columns.lengths
