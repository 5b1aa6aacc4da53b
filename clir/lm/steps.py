"""Scores n-grams a word at a time from inside a kernel, as a decoder must."""

from typing import NamedTuple

import numpy as np

from clir.lm.ngrams import Ngrams
from clir.lm.trie import child
from clir.runtime.arrays import Floats, Ints, Longs, Singles, frozen
from clir.runtime.kernels import kernel, leaf_kernel


class Steps(NamedTuple):
    """Holds the arrays of `Ngrams` for a kernel.

    A history is an array with the node of its last word, that of its last two and so on, or -1 where that n-gram is
    unseen.
    """

    words: Ints
    children: Ints
    logs: Singles
    backoffs: Singles
    order: int
    end: int

    @classmethod
    def of(cls, ngrams: Ngrams) -> "Steps":
        """Takes the arrays of a model that backs off, and has no fillers."""
        trie = ngrams.trie
        return cls(
            words=frozen(trie.words),
            children=frozen(trie.children),
            logs=frozen(ngrams.logs),
            backoffs=frozen(ngrams.backoffs),
            order=trie.order,
            end=trie.marks.end,
        )

    def opening(self) -> Longs:
        """Returns the history at the start of a sentence."""
        # The start mark follows the end mark, and a word's node is its id plus one.
        start_node = self.end + 2
        return np.array([start_node] + [-1] * (self.order - 2))


@leaf_kernel
def step(lm: Steps, history: Longs, word: int) -> float:
    """Returns log₁₀ p(word | history), and adds the word to the history in place."""
    log = 0.0
    is_found = False
    for used in range(len(history), -1, -1):
        before = history[used - 1] if used else 0
        node = child(lm.words, lm.children, before, word)
        if not is_found and before >= 0:
            is_found = node >= 0
            log += lm.logs[node] if is_found else lm.backoffs[before]
        if used < len(history):
            history[used] = node
    return log


@kernel
def phrase_logs(lm: Steps, words: Ints, sizes: Longs) -> Floats:
    """Returns the log probability of the first `sizes[row]` words of each row, after no history."""
    logs = np.zeros(len(sizes))
    for row, size in enumerate(sizes):
        history = np.full(lm.order - 1, -1)
        for at in range(size):
            logs[row] += step(lm, history, words[row, at])
    return logs
