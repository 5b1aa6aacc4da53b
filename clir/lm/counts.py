"""Counts the n-grams of a corpus."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clir.kernels import Floats, Ints, Longs, kernel, offsets_of
from clir.lm.trie import Marks, Trie
from clir.text.corpus import Corpus
from clir.text.occurrences import Occurrences


@dataclass(frozen=True)
class Counts:
    """For each node of the trie: its count, the node without its last word, and the node without its first."""

    trie: Trie
    counts: Longs
    histories: Ints
    shorter: Ints

    @classmethod
    def of(cls, corpus: Corpus, order: int) -> "Counts":
        marks = Marks(corpus.term_count)
        stream, size = marks.around(corpus), marks.start + 1
        occurrences = Occurrences.of(Corpus(stream, np.array([0, len(stream)]), size))
        unigrams = np.diff(occurrences.offsets, prepend=0)
        unigrams[marks.start + 1] = 0
        roots = np.zeros(size + 1, np.int32)
        columns = [(np.arange(-1, size, dtype=np.int32), unigrams, roots, roots)]
        levels = [0, 1, size + 1]
        nodes = stream + 1
        for _ in range(1, order):
            nodes, level = _extend(stream, occurrences.positions, nodes, marks.start, levels[-1])
            columns.append(level)
            levels.append(levels[-1] + len(level[0]))
        words, counts, histories, shorter = map(np.concatenate, zip(*columns, strict=True))
        children = offsets_of(np.bincount(histories[1:], minlength=levels[-2])) + 1
        return cls(Trie(words, children, np.array(levels)), counts, histories, shorter)

    @cached_property
    def history_counts(self) -> Floats:
        """c(h) of each node: how often it is followed by a word."""
        return self.sum_by_history(self.counts.astype(np.float64))

    @cached_property
    def maximum_likelihood(self) -> Floats:
        """c(h,w) / c(h) of each node."""
        return self.counts / self.history_counts[self.histories]

    def sum_by_history(self, values: Floats) -> Floats:
        """For each node, the sum of `values` over the n-grams that extend it."""
        return np.bincount(self.histories[1:], values[1:], len(values)).astype(np.float64, copy=False)


@kernel
def _extend(
    stream: Ints, by_word: Ints, nodes: Ints, start_mark: int, first_node: int
) -> tuple[Ints, tuple[Ints, Longs, Ints, Ints]]:
    """From the node that ends at each position (or -1), finds the nodes one word longer, and their four columns.

    `by_word` has the positions sorted by word. A counting sort by history then leaves equal n-grams side by side.
    """
    free = np.zeros(first_node + 1, np.int64)
    for at in by_word:
        if stream[at] != start_mark and nodes[at - 1] >= 0:
            free[nodes[at - 1] + 1] += 1
    free = np.cumsum(free)
    ordered = np.empty(free[-1], np.int32)
    for at in by_word:
        if stream[at] != start_mark and nodes[at - 1] >= 0:
            ordered[free[nodes[at - 1]]] = at
            free[nodes[at - 1]] += 1

    longer, counts = np.full(len(stream), -1, np.int32), np.zeros(len(ordered), np.int64)
    words, histories, shorter = np.empty_like(ordered), np.empty_like(ordered), np.empty_like(ordered)
    size = 0
    for at in ordered:
        if size == 0 or words[size - 1] != stream[at] or histories[size - 1] != nodes[at - 1]:
            words[size], histories[size], shorter[size] = stream[at], nodes[at - 1], nodes[at]
            size += 1
        counts[size - 1] += 1
        longer[at] = first_node + size - 1
    return longer, (words[:size], counts[:size], histories[:size], shorter[:size])
