"""IBM Model 2 as Brown et al. (1993) give it, with a table a(i | j, l, m) and NULL as one more position."""

import numpy as np

from clir.alignment.interface import OneWayModel
from clir.alignment.lengths import ByLengths
from clir.alignment.posteriors import Posteriors, matrix_of
from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Floats, Ints, Longs, Singles
from clir.runtime.kernels import kernel

# Keeps every link possible, so that no sentence is left without probability.
_LEAST_COUNT = 1e-12


class Ibm2Table:
    """`priors` has a row for each j, l and m, laid out as the rows of the posteriors are. It starts uniform."""

    def __init__(self, layout: ByLengths, has_null: bool) -> None:
        self.layout = layout
        self._has_null = has_null
        self._counts = np.zeros(layout.row_offsets[-1])
        self.maximise()

    @classmethod
    def after(cls, before: OneWayModel, generated: Corpus, given: Corpus) -> "Ibm2Table":
        return cls(ByLengths(generated, given, spare_columns=1), before.table.has_null)

    def expect(self, posteriors: Posteriors) -> float:
        starts = self.layout.starts(posteriors.generated, posteriors.given)
        return _expect(*posteriors.arrays(), starts, self.priors, self._counts)

    def maximise(self) -> None:
        counts = self._counts + _LEAST_COUNT
        offsets = self.layout.row_offsets
        if not self._has_null:
            counts[offsets[:-1]] = 0
        totals = np.add.reduceat(counts, offsets[:-1])
        self.priors = (counts / totals.repeat(np.diff(offsets))).astype(np.float32)
        self._counts.fill(0)

    def viterbi(self, posteriors: Posteriors) -> Ints:
        self.expect(posteriors)
        return posteriors.best_links()


@kernel
def _expect(
    values: Singles, offsets: Longs, token_offsets: Longs, starts: Longs, priors: Singles, counts: Floats
) -> float:
    """Sets posterior(j, i) ∝ t(j | i) · a(i | j, l, m), and returns the log likelihood.

    Pairs of the same lengths share their counts, so it runs on one thread.
    """
    log_likelihood = 0.0
    for pair, start in enumerate(starts):
        for row in matrix_of(values, offsets, token_offsets, pair):
            total = 0.0
            for column in range(len(row)):
                total += np.float64(row[column]) * priors[start + column]
            for column in range(len(row)):
                row[column] *= priors[start + column] / total
                counts[start + column] += row[column]
            log_likelihood += np.log(total)
            start += len(row)
    return log_likelihood
