"""The n-grams of a text as a tree in flat arrays, to which counts and probabilities are attached by node."""

from dataclasses import dataclass

import numpy as np

from clir.kernels import Ints, Longs, kernel
from clir.text.corpus import Corpus


@dataclass(frozen=True)
class Marks:
    """The ids that follow the terms'. All below `start` can be predicted; the start mark is only ever history."""

    term_count: int

    @property
    def unknown(self) -> int:
        return self.term_count

    @property
    def end(self) -> int:
        return self.term_count + 1

    @property
    def start(self) -> int:
        return self.term_count + 2

    def around(self, corpus: Corpus) -> Ints:
        """The sentences end to end, each between a start mark and an end mark."""
        places = np.repeat(corpus.offsets, 2)[1:-1]
        return np.insert(corpus.tokens, places, np.tile([self.start, self.end], len(corpus)))


@dataclass(frozen=True)
class Trie:
    """Node 0 is the empty history and node `w + 1` is the unigram `w`, seen or not. Longer n-grams follow by order.

    The n-grams that extend node `n` are the nodes `children[n] : children[n + 1]`, sorted by their last word.
    Those of order `k` are the nodes `levels[k] : levels[k + 1]`.
    """

    words: Ints
    children: Longs
    levels: Longs

    @property
    def order(self) -> int:
        return len(self.levels) - 2

    @property
    def marks(self) -> Marks:
        return Marks(int(self.children[1]) - 4)

    def level(self, order: int) -> slice:
        return slice(self.levels[order], self.levels[order + 1])

    def windows(self, corpus: Corpus) -> Ints:
        """A row for each predicted token of the corpus: its history, padded with start marks, and then itself."""
        start = self.marks.start
        stream = np.concatenate([np.full(self.order - 1, start, np.int32), self.marks.around(corpus)])
        every = np.lib.stride_tricks.sliding_window_view(stream, self.order)
        rows: Ints = every[every[:, -1] != start]
        for column in range(self.order - 2, 0, -1):
            rows[rows[:, column] == start, column - 1] = start
        return rows

    def match(self, ngrams: Ints) -> tuple[Longs, Longs]:
        """For each row and each order from 1 up, the node of the history and that of the n-gram; -1 if unseen."""
        return _match(self.words, self.children, np.ascontiguousarray(ngrams, np.int32))


@kernel
def _child(words: Ints, children: Longs, node: int, word: int) -> int:
    if node == 0:
        return word + 1
    low, high = children[node], children[node + 1]
    while low < high:
        middle = (low + high) // 2
        if words[middle] == word:
            return int(middle)
        if words[middle] < word:
            low = middle + 1
        else:
            high = middle
    return -1


@kernel
def _match(words: Ints, children: Longs, ngrams: Ints) -> tuple[Longs, Longs]:
    rows, width = ngrams.shape
    histories, nodes = np.full((rows, width), -1, np.int64), np.full((rows, width), -1, np.int64)
    for row in range(rows):
        for length in range(width):
            node = 0
            for column in range(width - 1 - length, width - 1):
                if node >= 0:
                    node = _child(words, children, node, ngrams[row, column])
            if node < 0:
                break
            histories[row, length] = node
            nodes[row, length] = _child(words, children, node, ngrams[row, width - 1])
    return histories, nodes
