"""IBM Model 1 (Brown et al., 1993), trained by EM.

The walk is by generated term: spread its row into a dense scratch array, visit the sentences that hold it, and write
the row back. No two rows share an output, so it needs no hash table and no locks.
"""

import numpy as np

from clir.kernels import Floats, Ints, Longs, Singles, kernel, over_rows
from clir.lexicon.cells import Cells
from clir.text.corpus import Corpus
from clir.text.occurrences import Occurrences

# Keeps counts clear of underflow, which would leave a sentence with no probability at all.
_LEAST_COUNT = 1e-18


class Ibm1:
    """One direction: t(generated | given) = counts[cell] / totals[given], and `null` is t(generated | NULL)."""

    def __init__(self, generated: Corpus, given: Corpus) -> None:
        self._generated = generated
        self._given = given
        self._occurrences = Occurrences.of(generated)
        self.cells = Cells.cooccurring(self._occurrences, given)
        self.counts = np.ones(len(self.cells.given), np.float32)
        self.totals = np.full(given.term_count, float(generated.term_count))
        self.null = np.full(generated.term_count, 1 / generated.term_count)
        self._inverse_sums = np.empty(len(generated.tokens), np.float32)

    def weigh(self) -> float:
        """Finds each generated token's total probability, and returns the log likelihood of the corpus."""
        by_row = np.zeros(self._generated.term_count)
        arrays = *self._walk(), 1 / self.totals, self.null, self._inverse_sums, by_row
        over_rows(lambda first, last: _weigh(first, last, *arrays), self._occurrences.offsets)
        return float(by_row.sum() - self._generated.lengths @ np.log1p(self._given.lengths))

    def count(self, agree_with: "Ibm1 | None" = None) -> None:
        """Replaces the counts by their expected values. Call `weigh` first, on both directions if they are to agree.

        With agreement (Liang, Taskar and Klein, 2006), a link counts as the product of its two posteriors.
        """
        opposite_totals = agree_with.totals if agree_with else np.empty(0)
        opposite_sums = (agree_with or self)._inverse_sums
        arrays = *self._walk(), self.totals, self.null, self._inverse_sums, opposite_totals, opposite_sums
        over_rows(lambda first, last: _count(first, last, *arrays), self._occurrences.offsets)

    def normalise(self) -> None:
        self.totals = np.maximum(_sum_by_given(self.cells.given, self.counts, len(self.totals)), _LEAST_COUNT)
        self.null /= self.null.sum()

    def adopt(self, counts: Singles, null_counts: Floats) -> None:
        """Takes over the counts that a later model expects, and normalises them."""
        self.counts = np.maximum(counts, _LEAST_COUNT, out=counts)
        self.null = np.maximum(null_counts, _LEAST_COUNT)
        self.normalise()

    def probabilities(self, cells: Cells) -> Singles:
        """t(generated | given) for each of these cells."""
        return _look_up(self.cells.offsets, self.cells.given, self.counts, self.totals, cells.offsets, cells.given)

    def _walk(self) -> tuple[Longs, Ints, Ints, Longs, Ints, Longs, Ints, Singles]:
        found, given = self._occurrences, self._given
        sentences = found.offsets, found.positions, found.texts, given.offsets, given.tokens
        return *sentences, self.cells.offsets, self.cells.given, self.counts


@kernel
def _weigh(
    first: int, last: int, occurrence_offsets: Longs, positions: Ints, sentences: Ints, sentence_offsets: Longs,
    tokens: Ints, cell_offsets: Longs, cell_given: Ints, counts: Singles,
    inverse_totals: Floats, null: Floats, inverse_sums: Singles, log_likelihoods: Floats,
) -> None:  # fmt: skip
    """For each token of a generated term g, inverse_sums = 1 / (t(g|NULL) + Σ t(g|e)) over its given sentence."""
    row = np.empty(len(inverse_totals), np.float32)
    for term in range(first, last):
        for cell in range(cell_offsets[term], cell_offsets[term + 1]):
            row[cell_given[cell]] = counts[cell] * inverse_totals[cell_given[cell]]
        for at in range(occurrence_offsets[term], occurrence_offsets[term + 1]):
            total = null[term]
            for given in tokens[sentence_offsets[sentences[at]] : sentence_offsets[sentences[at] + 1]]:
                total += row[given]
            inverse_sums[positions[at]] = 1 / total
            log_likelihoods[term] += np.log(total)


@kernel
def _count(
    first: int, last: int, occurrence_offsets: Longs, positions: Ints, sentences: Ints, sentence_offsets: Longs,
    tokens: Ints, cell_offsets: Longs, cell_given: Ints, counts: Singles,
    totals: Floats, null: Floats, inverse_sums: Singles, opposite_totals: Floats, opposite_inverse_sums: Singles,
) -> None:  # fmt: skip
    """count(g, e) = t(g|e) · Σ inverse_sums, over every meeting of a token of g with a token of e."""
    agree = len(opposite_totals) > 0
    row = np.zeros(len(totals))
    for term in range(first, last):
        with_null = 0.0
        for at in range(occurrence_offsets[term], occurrence_offsets[term + 1]):
            share = np.float64(inverse_sums[positions[at]])
            with_null += share
            for token in range(sentence_offsets[sentences[at]], sentence_offsets[sentences[at] + 1]):
                row[tokens[token]] += share * opposite_inverse_sums[token] if agree else share
        null[term] *= with_null
        for cell in range(cell_offsets[term], cell_offsets[term + 1]):
            given = cell_given[cell]
            expected = counts[cell] / totals[given] * row[given]
            if agree:
                # Agreeing directions have the same counts, so t(e|g) differs only in its total.
                expected *= counts[cell] / opposite_totals[term]
            counts[cell] = max(expected, _LEAST_COUNT)
            row[given] = 0


@kernel
def _sum_by_given(cell_given: Ints, counts: Singles, term_count: int) -> Floats:
    totals = np.zeros(term_count)
    for cell in range(len(counts)):
        totals[cell_given[cell]] += counts[cell]
    return totals


@kernel
def _look_up(
    cell_offsets: Longs, cell_given: Ints, counts: Singles, totals: Floats, wanted_offsets: Longs, wanted_given: Ints
) -> Singles:
    """The wanted cells must be among the model's."""
    probabilities, row = np.empty(len(wanted_given), np.float32), np.empty(len(totals), np.float32)
    for term in range(len(cell_offsets) - 1):
        for cell in range(cell_offsets[term], cell_offsets[term + 1]):
            row[cell_given[cell]] = counts[cell]
        for cell in range(wanted_offsets[term], wanted_offsets[term + 1]):
            probabilities[cell] = row[wanted_given[cell]] / totals[wanted_given[cell]]
    return probabilities
