"""IBM Model 1 (Brown et al., 1993), trained by EM in both directions at once.

The walk is by term of the first side: spread its row into a dense scratch array, visit the sentences that hold it, and
write the row back. No two threads share an output, so it needs no hash table and no locks.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from clir.alignment.cooccurrences import Cooccurrences, Walk, coming_start, walk_of
from clir.alignment.spill import Spill
from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Floats, Ints, Longs, Singles, first_at_least, frozen
from clir.runtime.cluster_rows import ClusterRows
from clir.runtime.intrinsics import prefetch
from clir.runtime.kernels import kernel
from clir.runtime.threads import over_rows

# Keeps counts clear of underflow, which would leave a sentence with no probability at all.
LEAST_COUNT = 1e-18
_TOKENS_AT_ONCE = 1 << 20


@dataclass(frozen=True)
class BothWays:
    """Holds the tables of both directions over the same cells, with a row for each term of the first side.

    Each tuple has the array of the direction that generates the first side, and then that of the other. t(generated |
    given) = counts[cell] / totals[given], and `null` is t(generated | NULL). Directions that agree have the same
    counts.
    """

    cells: Cooccurrences
    counts: tuple[Singles, Singles]
    totals: tuple[Floats, Floats]
    null: tuple[Floats, Floats]


class _Generating(NamedTuple):
    """Holds the arrays of `BothWays` for the direction that generates one side."""

    counts: Singles
    totals: Floats
    null: Floats


class Ibm1:
    """With agreement (Liang, Taskar and Klein, 2006), a link counts as the product of its two posteriors."""

    def __init__(
        self,
        first: Corpus,
        second: Corpus,
        agreement: bool,
        spill: Spill,
        has_null: bool = True,
        cluster: ClusterRows | None = None,
    ) -> None:
        self._agreement = agreement
        self._cluster = cluster
        self._walk = walk_of(first, second, spill)
        self.tables = _uniform_tables(self._walk, first.term_count, second.term_count, agreement, has_null, spill)
        tables = self.tables
        of_first = _Generating(tables.counts[0], tables.totals[0], tables.null[0])
        of_second = _Generating(tables.counts[1], tables.totals[1], tables.null[1])
        # The kernels `_weigh` and `_count` both begin with these arguments.
        self._table = self._walk, frozen(tables.cells.offsets), frozen(tables.cells.given), of_first, of_second
        # The total probability of each token of the second side, and then its inverse.
        self._sums = np.empty(len(second.tokens), np.float32)
        self._log_alignments = _log_alignments(first, second, has_null), _log_alignments(second, first, has_null)

    def iterate(self) -> tuple[float, float]:
        """Does one round of EM, and returns each side's log likelihood under the tables that it began with."""
        self._weigh()
        of_second = self._invert_sums()
        of_first = self._count()
        self._normalise()
        return of_first - self._log_alignments[0], of_second - self._log_alignments[1]

    def _weigh(self) -> None:
        """Sums the total probability of each token of the second side. The threads share out the pairs."""
        cells = self.tables.cells
        sums = self._sums
        pairs = self._walk.sentence_offsets
        over_rows(partial(_start_sums, pairs, self._walk.tokens, self.tables.null[1], sums), pairs)
        if self._cluster:
            work = partial(_weigh, *self._table, sums, 0, len(cells.offsets) - 1)
            self._cluster.over_rows(work, pairs, [(sums, pairs)], cells.spill.release)
            return
        for rows in cells.blocks():
            over_rows(partial(_weigh, *self._table, sums, *rows), pairs, blocks_per_thread=1)

    def _invert_sums(self) -> float:
        """Inverts the second side's total probabilities in place, and returns the log of their product."""
        log_product = 0.0
        for start in range(0, len(self._sums), _TOKENS_AT_ONCE):
            block = self._sums[start : start + _TOKENS_AT_ONCE]
            log_product += float(np.log(block).sum(dtype=np.float64))
            np.reciprocal(block, out=block)
        return log_product

    def _count(self) -> float:
        """Replaces the counts, and returns the log of the product of the first side's total probabilities.

        The threads share out the terms.
        """
        tables = self.tables
        cells = self.tables.cells
        terms = self._walk.occurrence_offsets
        logs = np.zeros(len(terms) - 1)
        work = partial(_count, *self._table, self._sums, logs, self._agreement)
        if self._cluster:
            distinct_counts = tables.counts[1:] if self._agreement else tables.counts
            by_cell = [(counts, cells.offsets) for counts in distinct_counts]
            by_term = [(array, np.arange(len(terms))) for array in (tables.null[0], tables.totals[1], logs)]
            self._cluster.over_rows(work, terms, [*by_cell, *by_term], cells.spill.release)
        else:
            for rows in cells.blocks():
                over_rows(work, terms, rows)
        return float(logs.sum())

    def _normalise(self) -> None:
        """Makes the sums by term of the second side, which the walk cannot, and scales t(· | NULL) to sum to one."""
        tables = self.tables
        cells = tables.cells
        totals = np.zeros(len(tables.totals[0]))
        for first_row, last_row in cells.blocks():
            block = slice(cells.offsets[first_row], cells.offsets[last_row])
            add_by(frozen(cells.given[block]), tables.counts[0][block], totals)
        np.maximum(totals, LEAST_COUNT, out=tables.totals[0])

        with_null = np.zeros(len(tables.null[1]))
        add_by(self._walk.tokens, self._sums, with_null)
        np.multiply(tables.null[1], with_null, out=tables.null[1])
        for null in tables.null:
            null /= null.sum() or 1


def _uniform_tables(
    walk: Walk, first_count: int, second_count: int, agreement: bool, has_null: bool, spill: Spill
) -> BothWays:
    """Returns the tables that EM starts from, for sides that have so many terms."""
    # A cell takes 4 bytes for its term, and 4 for each array of counts.
    bytes_per_cell = 8 if agreement else 12
    cells = Cooccurrences.cooccurring(walk, second_count, spill, bytes_per_cell)
    counts = cells.spill.array(len(cells.given), np.float32)
    opposite_counts = counts if agreement else cells.spill.array(len(cells.given), np.float32)
    for first_row, last_row in cells.blocks():
        block = slice(cells.offsets[first_row], cells.offsets[last_row])
        counts[block] = 1
        opposite_counts[block] = 1
    totals = np.full(second_count, float(first_count)), np.full(first_count, float(second_count))
    null_mass = 1 if has_null else 0
    null = np.full(first_count, null_mass / first_count), np.full(second_count, null_mass / second_count)
    return BothWays(cells, (counts, opposite_counts), totals, null)


def _log_alignments(generated: Corpus, given: Corpus, has_null: bool) -> float:
    """Returns the log of the number of possible alignments, all of which Model 1 holds to be equally likely."""
    choices = given.lengths + 1 if has_null else given.lengths
    return float(generated.lengths @ np.log(choices))


@kernel
def add_by(places: Ints, values: Singles, sums: Floats) -> None:
    """Adds each value to the sum at its place, as `np.add.at(sums, places, values)` would."""
    for at in range(len(values)):
        sums[np.uint32(places[at])] += values[at]


@kernel
def _start_sums(sentence_offsets: Longs, tokens: Ints, null: Floats, sums: Singles, first: int, last: int) -> None:
    for token in range(sentence_offsets[first], sentence_offsets[last]):
        sums[token] = null[tokens[token]]


@kernel
def _weigh(
    walk: Walk,
    cell_offsets: Longs,
    columns: Ints,
    of_first: _Generating,
    of_second: _Generating,
    sums: Singles,
    first_row: int,
    last_row: int,
    first_pair: int,
    last_pair: int,
) -> None:
    """Adds t(e|g) to the sum of each token of e in a range of pairs, for each token of the rows' terms g there."""
    occurrence_offsets, sentences, sentence_offsets, tokens = walk
    counts, totals, _ = of_second
    row = np.empty(len(of_first.totals), np.float32)
    for term in range(first_row, last_row):
        stop = occurrence_offsets[term + 1]
        at = first_at_least(sentences, occurrence_offsets[term], stop, first_pair)
        if at == stop or sentences[at] >= last_pair:
            continue
        inverse_total = 1 / totals[term]
        for cell in range(cell_offsets[term], cell_offsets[term + 1]):
            row[np.uint32(columns[cell])] = counts[cell] * inverse_total
        while at < stop and sentences[at] < last_pair:
            coming = coming_start(sentences, sentence_offsets, at)
            prefetch(tokens, coming)
            prefetch(sums, coming)
            pair = sentences[at]
            times = 1
            while at + times < stop and sentences[at + times] == pair:
                times += 1
            for token in range(sentence_offsets[pair], sentence_offsets[pair + 1]):
                sums[np.uint64(token)] += np.float32(times) * row[np.uint32(tokens[np.uint64(token)])]
            at += times


@kernel
def _count(
    walk: Walk,
    cell_offsets: Longs,
    columns: Ints,
    of_first: _Generating,
    of_second: _Generating,
    inverse_sums: Singles,
    logs: Floats,
    agree: bool,
    first: int,
    last: int,
) -> None:
    """Replaces the counts of both directions in a range of rows.

    count(g, e) = t(g|e) · Σ 1 / (g's total probability), over every meeting of g with e, and likewise the opposite.
    `inverse_sums` has an item for each token of the second side. `logs[g]` gets the log of the product of the total
    probabilities of g's tokens.
    """
    occurrence_offsets, sentences, sentence_offsets, tokens = walk
    counts, totals, null = of_first
    opposite_counts, opposite_totals, _ = of_second
    row = np.zeros(len(totals))
    opposite_row = np.zeros(0 if agree else len(totals))
    probabilities = np.empty(len(totals), np.float32)
    for term in range(first, last):
        at = occurrence_offsets[term]
        stop = occurrence_offsets[term + 1]
        with_null = 0.0
        total = 0.0
        product = 1.0
        for cell in range(cell_offsets[term], cell_offsets[term + 1]):
            probabilities[np.uint32(columns[cell])] = counts[cell] / totals[np.uint32(columns[cell])]
        while at < stop:
            coming = coming_start(sentences, sentence_offsets, at)
            prefetch(tokens, coming)
            prefetch(inverse_sums, coming)
            pair = sentences[at]
            times = 0
            probability = np.float32(null[term])
            for token in range(sentence_offsets[pair], sentence_offsets[pair + 1]):
                probability += probabilities[np.uint32(tokens[np.uint64(token)])]
            while at < stop and sentences[at] == pair:
                at += 1
                times += 1
                product *= float(probability)
                # A log is slow, so one is taken only when the product nears the end of a float's range.
                if not 1e-200 < product < 1e200:
                    logs[term] += math.log(product)
                    product = 1.0
            share = times / np.float64(probability)
            with_null += share
            for token in range(sentence_offsets[pair], sentence_offsets[pair + 1]):
                column = np.uint32(tokens[np.uint64(token)])
                opposite_share = inverse_sums[np.uint64(token)]
                if agree:
                    row[column] += share * opposite_share
                else:
                    row[column] += share
                    opposite_row[column] += times * np.float64(opposite_share)
        logs[term] += math.log(product)
        null[term] *= with_null
        for cell in range(cell_offsets[term], cell_offsets[term + 1]):
            column = np.uint32(columns[cell])
            opposite = opposite_counts[cell] / opposite_totals[term]
            expected = counts[cell] / totals[column] * row[column]
            row[column] = 0
            if agree:
                expected *= opposite
            else:
                opposite_counts[cell] = max(opposite * opposite_row[column], LEAST_COUNT)
                opposite_row[column] = 0
            counts[cell] = max(expected, LEAST_COUNT)
            total += opposite_counts[cell]
        opposite_totals[term] = max(total, LEAST_COUNT)
