"""IBM Model 1 (Brown et al., 1993), trained by EM in both directions at once.

The walk is by term of the first side: spread its row into a dense scratch array, visit the sentences that hold it, and
write the row back. No two threads share an output, so it needs no hash table and no locks.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from clir.alignment.cooccurrences import Cooccurrences, Walk, coming_start, walk_of
from clir.alignment.spill import Spill
from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Floats, Ints, Longs, Singles
from clir.runtime.intrinsics import prefetch
from clir.runtime.kernels import kernel
from clir.runtime.threads import over_rows

# Keeps counts clear of underflow, which would leave a sentence with no probability at all.
LEAST_COUNT = 1e-18


@dataclass(frozen=True)
class BothWays:
    """The rows are the first side's terms. Each tuple has what generates the first side, and then the second.

    t(generated | given) = counts[cell] / totals[given], and `null` is t(generated | NULL). Directions that agree have
    the same counts.
    """

    cells: Cooccurrences
    counts: tuple[Singles, Singles]
    totals: tuple[Floats, Floats]
    null: tuple[Floats, Floats]


class _Generating(NamedTuple):
    """Of the direction that generates one side. `sums` has the total probability of each token, or its inverse."""

    counts: Singles
    totals: Floats
    null: Floats
    sums: Singles


class Ibm1:
    """With agreement (Liang, Taskar and Klein, 2006), a link counts as the product of its two posteriors."""

    def __init__(self, first: Corpus, second: Corpus, agreement: bool, spill: Spill, has_null: bool = True) -> None:
        self._second, self._agreement, self._walk = second, agreement, walk_of(first, second)
        cells = Cooccurrences.cooccurring(self._walk, second.term_count, spill, 8 if agreement else 12)
        counts = [cells.spill.array(len(cells.given), np.float32) for _ in range(2 - agreement)]
        for start, stop in (cells.offsets[list(rows)] for rows in cells.blocks()):
            counts[0][start:stop] = counts[-1][start:stop] = 1
        sizes = first.term_count, second.term_count
        totals = np.full(sizes[1], float(sizes[0])), np.full(sizes[0], float(sizes[1]))
        null = np.full(sizes[0], has_null / sizes[0]), np.full(sizes[1], has_null / sizes[1])
        self.tables = BothWays(cells, (counts[0], counts[-1]), totals, null)
        # The total probability of each token: those of the first side in the order of the walk.
        self._sums = np.empty(len(first.tokens), np.float32), np.empty(len(second.tokens), np.float32)
        self._alignments = [a.lengths @ np.log(b.lengths + has_null) for a, b in ((first, second), (second, first))]

    def iterate(self) -> tuple[float, float]:
        """One round of EM. Returns each side's log likelihood under the tables that it began with."""
        tables, sums, walk, tokens = self.tables, self._sums, self._walk, self._walk.tokens
        own, other = map(_Generating, tables.counts, tables.totals, tables.null, sums)
        table = walk, tables.cells.offsets, tables.cells.given, own, other
        over_rows(partial(_start_sums, walk.sentence_offsets, tokens, tables.null[1], sums[1]), walk.sentence_offsets)
        for rows in tables.cells.blocks():
            over_rows(partial(_weigh, *table, *rows), walk.sentence_offsets, blocks_per_thread=1)
        first, second = (float(np.log(each).sum(dtype=np.float64)) for each in sums)
        for each in sums:
            np.reciprocal(each, out=each)

        by_second = np.zeros(self._second.term_count)
        for rows in tables.cells.blocks():
            over_rows(partial(_count, *table, self._agreement), walk.occurrence_offsets, rows)
            cells = slice(*tables.cells.offsets[list(rows)])
            add_by(tables.cells.given[cells], tables.counts[0][cells], by_second)
        np.maximum(by_second, LEAST_COUNT, out=tables.totals[0])
        add_by(tokens, sums[1], with_null := np.zeros(self._second.term_count))
        np.multiply(tables.null[1], with_null, out=tables.null[1])
        for null in tables.null:
            null /= null.sum() or 1
        return first - float(self._alignments[0]), second - float(self._alignments[1])


@kernel
def add_by(places: Ints, values: Singles, sums: Floats) -> None:
    for at in range(len(values)):
        sums[np.uint32(places[at])] += values[at]


@kernel
def _start_sums(sentence_offsets: Longs, tokens: Ints, null: Floats, sums: Singles, first: int, last: int) -> None:
    for token in range(sentence_offsets[first], sentence_offsets[last]):
        sums[token] = null[tokens[token]]


@kernel
def _weigh(
    walk: Walk, cell_offsets: Longs, columns: Ints, own: _Generating, other: _Generating, first_row: int, last_row: int,
    first_pair: int, last_pair: int,
) -> None:  # fmt: skip
    """Within some pairs, sums t(g|e) over e for each token of the rows' terms, and adds t(e|g) to each token of e."""
    occurrence_offsets, sentences, sentence_offsets, tokens = walk
    (counts, totals, null, sums), (opposite_counts, opposite_totals, _, opposite_sums) = own, other
    row, inverse_totals = np.empty((len(totals), 2), np.float32), (1 / totals).astype(np.float32)
    for term in range(first_row, last_row):
        at, stop = occurrence_offsets[term], occurrence_offsets[term + 1]
        at += np.searchsorted(sentences[at:stop], first_pair)
        if at == stop or sentences[at] >= last_pair:
            continue
        inverse_total = 1 / opposite_totals[term]
        for cell in range(cell_offsets[term], cell_offsets[term + 1]):
            column = np.uint32(columns[cell])
            row[column, 0] = counts[cell] * inverse_totals[column]
            row[column, 1] = opposite_counts[cell] * inverse_total
        while at < stop and sentences[at] < last_pair:
            coming = coming_start(sentences, sentence_offsets, at)
            prefetch(tokens, coming)
            prefetch(opposite_sums, coming)
            pair, times, total = sentences[at], 1, np.float32(null[term])
            while at + times < stop and sentences[at + times] == pair:
                times += 1
            for token in range(sentence_offsets[pair], sentence_offsets[pair + 1]):
                column = np.uint32(tokens[np.uint64(token)])
                total += row[column, 0]
                opposite_sums[np.uint64(token)] += np.float32(times) * row[column, 1]
            for repeat in range(at, at + times):
                sums[repeat] = total
            at += times


@kernel
def _count(
    walk: Walk,
    cell_offsets: Longs,
    columns: Ints,
    own: _Generating,
    other: _Generating,
    agree: bool,
    first: int,
    last: int,
) -> None:
    """count(g, e) = t(g|e) · Σ inverse_sums, over every meeting of a token of g with a token of e; and the opposite."""
    occurrence_offsets, sentences, sentence_offsets, tokens = walk
    (counts, totals, null, inverse_sums), (opposite_counts, opposite_totals, _, opposite_inverse_sums) = own, other
    row, opposite_row = np.zeros(len(totals)), np.zeros(0 if agree else len(totals))
    for term in range(first, last):
        at, stop, with_null, total = occurrence_offsets[term], occurrence_offsets[term + 1], 0.0, 0.0
        while at < stop:
            coming = coming_start(sentences, sentence_offsets, at)
            prefetch(tokens, coming)
            prefetch(opposite_inverse_sums, coming)
            pair, times = sentences[at], 1
            while at + times < stop and sentences[at + times] == pair:
                times += 1
            share, at = times * np.float64(inverse_sums[at]), at + times
            with_null += share
            for token in range(sentence_offsets[pair], sentence_offsets[pair + 1]):
                column, opposite_share = np.uint32(tokens[np.uint64(token)]), opposite_inverse_sums[np.uint64(token)]
                if agree:
                    row[column] += share * opposite_share
                else:
                    row[column] += share
                    opposite_row[column] += times * np.float64(opposite_share)
        null[term] *= with_null
        for cell in range(cell_offsets[term], cell_offsets[term + 1]):
            column, opposite = np.uint32(columns[cell]), opposite_counts[cell] / opposite_totals[term]
            expected, row[column] = counts[cell] / totals[column] * row[column], 0
            if agree:
                expected *= opposite
            else:
                opposite_counts[cell], opposite_row[column] = max(opposite * opposite_row[column], LEAST_COUNT), 0
            counts[cell] = max(expected, LEAST_COUNT)
            total += opposite_counts[cell]
        opposite_totals[term] = max(total, LEAST_COUNT)
