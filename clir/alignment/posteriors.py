"""The posterior of every possible link in a batch of sentence pairs, which passes from position model to table.

Position models walk by sentence and tables by generated term. With these between them, neither needs a hash table.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clir.alignment.one_way import OneWay
from clir.analysis.corpus import Corpus
from clir.analysis.occurrences import Occurrences
from clir.runtime.arrays import Floats, Ints, Longs, Singles, offsets_of
from clir.runtime.kernels import kernel
from clir.runtime.threads import over_rows

_LEAST_BATCH_LINKS = 1 << 22
# A pair's tallies of positions take as much memory as this many links.
_PAIR_OVERHEAD = 128


def batches(first: Corpus, second: Corpus, cell_count: int) -> Iterator[tuple[Corpus, Corpus]]:
    """Yields consecutive runs of pairs.

    A batch walks the whole table, so it gets twice as many links as the table has cells.
    """
    ends = offsets_of(first.lengths * second.lengths + _PAIR_OVERHEAD)
    batch_links = max(_LEAST_BATCH_LINKS, 2 * cell_count)
    cuts = np.searchsorted(ends, np.arange(0, ends[-1], batch_links))
    for start, stop in pairwise(sorted({*cuts.tolist(), len(first)})):
        yield first.between(start, stop), second.between(start, stop)


class _Walk(NamedTuple):
    """Leads from each generated term to its rows of the matrices, and to its cells in the table."""

    occurrence_offsets: Longs
    row_starts: Longs
    sentences: Ints
    sentence_offsets: Longs
    tokens: Ints
    cell_offsets: Longs
    cell_given: Ints
    values: Singles


class Posteriors:
    """Pair `s` has the matrix `values[offsets[s] : offsets[s + 1]]`, which begins as t(generated | given).

    It has a row for each generated token. Column 0 is NULL, and column i + 1 is given token i. So "das Haus"
    given "the house" begins as:

                NULL            the            house
        das     t(das | NULL)   t(das | the)   t(das | house)
        Haus    t(Haus | NULL)  t(Haus | the)  t(Haus | house)
    """

    def __init__(self, table: OneWay, generated: Corpus, given: Corpus) -> None:
        self.generated = generated
        self.offsets = offsets_of(generated.lengths * (given.lengths + 1))
        self.values = np.empty(self.offsets[-1], np.float32)
        self.given = given
        self._cells = table.cells
        occurrences = Occurrences.of(generated)
        self._occurrences = occurrences
        rows = occurrences.positions - generated.offsets[occurrences.texts]
        self._row_starts = self.offsets[occurrences.texts] + rows * (given.lengths + 1)[occurrences.texts]
        arrays = self._walk(), table.counts, table.null, 1 / table.totals
        over_rows(lambda first, last: _fill(first, last, *arrays), self._occurrences.offsets)

    def arrays(self) -> tuple[Singles, Longs, Longs]:
        """Returns the arguments that a kernel passes to `matrix_of`, which it takes after its range of pairs."""
        return self.values, self.offsets, self.generated.offsets

    def agree_with(self, opposite: "Posteriors") -> None:
        """Gives each link, in both directions, the product of its two posteriors. NULL keeps its own."""
        over_rows(lambda first, last: _multiply(first, last, *self.arrays(), *opposite.arrays()), self.offsets)

    def add_to(self, counts: Singles, null_counts: Floats) -> None:
        """Adds each value to the count of its cell in the table."""
        arrays = self._walk(), counts, null_counts, self.given.term_count
        over_rows(lambda first, last: _add(first, last, *arrays), self._occurrences.offsets)

    def best_links(self) -> Ints:
        """Returns for each generated token the given position with the highest value; -1 is NULL."""
        links = np.empty(len(self.generated.tokens), np.int32)
        over_rows(lambda first, last: _best(first, last, *self.arrays(), links), self.offsets)
        return links

    def normalise(self) -> None:
        """Makes each row sum to one, which gives Model 1's posteriors."""
        widths = (self.given.lengths + 1).repeat(self.generated.lengths)
        self.values /= np.add.reduceat(self.values, offsets_of(widths)[:-1]).repeat(widths)

    def links_over(self, least: float) -> tuple[Longs, Longs]:
        """Returns the generated and the given token of each link whose value is higher, numbered through the batch."""
        links = np.flatnonzero(self.values > least)
        pairs = np.searchsorted(self.offsets, links, "right") - 1
        rows, columns = np.divmod(links - self.offsets[pairs], self.given.lengths[pairs] + 1)
        generated_tokens = self.generated.offsets[pairs] + rows
        given_tokens = self.given.offsets[pairs] + columns - 1
        is_word = columns > 0
        return generated_tokens[is_word], given_tokens[is_word]

    def _walk(self) -> _Walk:
        return _Walk(
            occurrence_offsets=self._occurrences.offsets,
            row_starts=self._row_starts,
            sentences=self._occurrences.texts,
            sentence_offsets=self.given.offsets,
            tokens=self.given.tokens,
            cell_offsets=self._cells.offsets,
            cell_given=self._cells.given,
            values=self.values,
        )


@kernel
def matrix_of(values: Singles, offsets: Longs, token_offsets: Longs, pair: int) -> Singles:
    """Returns a view of one pair's matrix, of shape (generated tokens, given tokens + 1)."""
    return values[offsets[pair] : offsets[pair + 1]].reshape(token_offsets[pair + 1] - token_offsets[pair], -1)


@kernel
def _fill(first: int, last: int, walk: _Walk, counts: Singles, null: Floats, inverse_totals: Floats) -> None:
    """Writes t(generated | given) into the rows of the matrices that belong to a range of generated terms."""
    occurrence_offsets, row_starts, sentences, sentence_offsets, tokens, cell_offsets, cell_given, values = walk
    row = np.empty(len(inverse_totals), np.float32)
    for term in range(first, last):
        if occurrence_offsets[term] == occurrence_offsets[term + 1]:
            continue
        for cell in range(cell_offsets[term], cell_offsets[term + 1]):
            row[cell_given[cell]] = counts[cell] * inverse_totals[cell_given[cell]]
        for at in range(occurrence_offsets[term], occurrence_offsets[term + 1]):
            link = row_starts[at]
            values[link] = null[term]
            for token in range(sentence_offsets[sentences[at]], sentence_offsets[sentences[at] + 1]):
                link += 1
                values[link] = row[tokens[token]]


@kernel
def _add(first: int, last: int, walk: _Walk, counts: Singles, null_counts: Floats, given_term_count: int) -> None:
    """Adds the rows of the matrices that belong to a range of generated terms to the counts of their cells."""
    occurrence_offsets, row_starts, sentences, sentence_offsets, tokens, cell_offsets, cell_given, values = walk
    row = np.zeros(given_term_count)
    for term in range(first, last):
        if occurrence_offsets[term] == occurrence_offsets[term + 1]:
            continue
        for at in range(occurrence_offsets[term], occurrence_offsets[term + 1]):
            link = row_starts[at]
            null_counts[term] += values[link]
            for token in range(sentence_offsets[sentences[at]], sentence_offsets[sentences[at] + 1]):
                link += 1
                row[tokens[token]] += values[link]
        for cell in range(cell_offsets[term], cell_offsets[term + 1]):
            counts[cell] += row[cell_given[cell]]
            row[cell_given[cell]] = 0


@kernel
def _multiply(
    first: int,
    last: int,
    values: Singles,
    offsets: Longs,
    token_offsets: Longs,
    opposite_values: Singles,
    opposite_offsets: Longs,
    opposite_token_offsets: Longs,
) -> None:
    for pair in range(first, last):
        matrix = matrix_of(values, offsets, token_offsets, pair)
        opposite = matrix_of(opposite_values, opposite_offsets, opposite_token_offsets, pair)
        for j in range(len(matrix)):
            for i in range(len(opposite)):
                product = matrix[j, i + 1] * opposite[i, j + 1]
                matrix[j, i + 1] = product
                opposite[i, j + 1] = product


@kernel
def _best(first: int, last: int, values: Singles, offsets: Longs, token_offsets: Longs, links: Ints) -> None:
    for pair in range(first, last):
        for j, row in enumerate(matrix_of(values, offsets, token_offsets, pair)):
            links[token_offsets[pair] + j] = row.argmax() - 1
