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
_AT_ONCE = 1 << 20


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
    """Of the direction that generates one side."""

    counts: Singles
    totals: Floats
    null: Floats


class Ibm1:
    """With agreement (Liang, Taskar and Klein, 2006), a link counts as the product of its two posteriors."""

    def __init__(
        self, first: Corpus, second: Corpus, agreement: bool, spill: Spill, has_null: bool = True,
        cluster: ClusterRows | None = None,
    ) -> None:  # fmt: skip
        self._agreement = agreement
        self._cluster = cluster
        self._walk = walk_of(first, second, spill)
        cells = Cooccurrences.cooccurring(self._walk, second.term_count, spill, 8 if agreement else 12)
        counts = [cells.spill.array(len(cells.given), np.float32) for _ in range(2 - agreement)]
        for start, stop in (cells.offsets[list(rows)] for rows in cells.blocks()):
            counts[0][start:stop] = counts[-1][start:stop] = 1
        sizes = first.term_count, second.term_count
        totals = np.full(sizes[1], float(sizes[0])), np.full(sizes[0], float(sizes[1]))
        null = np.full(sizes[0], has_null / sizes[0]), np.full(sizes[1], has_null / sizes[1])
        self.tables = BothWays(cells, (counts[0], counts[-1]), totals, null)
        own, other = map(_Generating, self.tables.counts, totals, null)
        self._table = self._walk, frozen(cells.offsets), frozen(cells.given), own, other
        # The total probability of each token of the second side, and then its inverse.
        self._sums = np.empty(len(second.tokens), np.float32)
        self._alignments = [a.lengths @ np.log(b.lengths + has_null) for a, b in ((first, second), (second, first))]

    def iterate(self) -> tuple[float, float]:
        """One round of EM. Returns each side's log likelihood under the tables that it began with."""
        tables = self.tables
        sums = self._sums
        tokens = self._walk.tokens
        self._weigh()
        second = 0.0
        for some in np.split(sums, range(_AT_ONCE, len(sums), _AT_ONCE)):
            second += float(np.log(some).sum(dtype=np.float64))
            np.reciprocal(some, out=some)
        first, by_second, with_null = self._count(), *np.zeros((2, len(tables.null[1])))
        for rows in tables.cells.blocks():
            cells = slice(*tables.cells.offsets[list(rows)])
            add_by(frozen(tables.cells.given[cells]), tables.counts[0][cells], by_second)
        np.maximum(by_second, LEAST_COUNT, out=tables.totals[0])
        add_by(tokens, sums, with_null)
        np.multiply(tables.null[1], with_null, out=tables.null[1])
        for null in tables.null:
            null /= null.sum() or 1
        return first - float(self._alignments[0]), second - float(self._alignments[1])

    def _weigh(self) -> None:
        """Pairs are shared out."""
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

    def _count(self) -> float:
        """Terms are shared out. Returns the log of the product of the first side's total probabilities."""
        tables = self.tables
        cells = self.tables.cells
        terms = self._walk.occurrence_offsets
        work = partial(_count, *self._table, self._sums, logs := np.zeros(len(terms) - 1), self._agreement)
        if self._cluster:
            outputs = [(counts, cells.offsets) for counts in tables.counts[self._agreement :]]
            by_term = [(each, np.arange(len(terms))) for each in (tables.null[0], tables.totals[1], logs)]
            self._cluster.over_rows(work, terms, [*outputs, *by_term], cells.spill.release)
        else:
            for rows in cells.blocks():
                over_rows(work, terms, rows)
        return float(logs.sum())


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
    walk: Walk, cell_offsets: Longs, columns: Ints, own: _Generating, other: _Generating, sums: Singles, first_row: int,
    last_row: int, first_pair: int, last_pair: int,
) -> None:  # fmt: skip
    """Within some pairs, adds t(e|g) to each token of e, for each token of the rows' terms g."""
    (occurrence_offsets, sentences, sentence_offsets, tokens) = walk
    (counts, totals, _) = other
    row = np.empty(len(own.totals), np.float32)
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
    walk: Walk, cell_offsets: Longs, columns: Ints, own: _Generating, other: _Generating, inverse_sums: Singles,
    logs: Floats, agree: bool, first: int, last: int,
) -> None:  # fmt: skip
    """count(g, e) = t(g|e) · Σ 1 / (g's total probability), over every meeting of g with e; and the opposite."""
    occurrence_offsets, sentences, sentence_offsets, tokens = walk
    (counts, totals, null) = own
    (opposite_counts, opposite_totals, _) = other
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
                at = at + 1
                times = times + 1
                product = product * float(probability)
                if not 1e-200 < product < 1e200:
                    logs[term] = logs[term] + math.log(product)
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
