"""Scores n-grams a word at a time from inside a kernel, as a decoder must."""

from typing import NamedTuple

import numpy as np

from clir.lm.ngrams import Ngrams
from clir.lm.trie import child
from clir.runtime.arrays import Floats, Ints, Longs, Singles, frozen
from clir.runtime.kernels import kernel, leaf_kernel


class Steps(NamedTuple):
    """A history is the node of its last word, that of its last two and so on, or -1 where that n-gram is unseen."""

    words: Ints
    children: Ints
    logs: Singles
    backoffs: Singles
    order: int
    end: int

    @classmethod
    def of(cls, ngrams: Ngrams) -> "Steps":
        """They must back off, and have no fillers."""
        trie = ngrams.trie
        arrays = frozen(trie.words), frozen(trie.children), frozen(ngrams.logs), frozen(ngrams.backoffs)
        return cls(*arrays, trie.order, trie.marks.end)

    def opening(self) -> Longs:
        """The history at the start of a sentence, whose mark follows the end mark."""
        return np.array([self.end + 2, *[-1] * (self.order - 2)])


@leaf_kernel
def step(lm: Steps, history: Longs, word: int) -> float:
    """log₁₀ p(word | history). The word then joins the history."""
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
    """Of the first `sizes` words of each row, after no history."""
    logs = np.zeros(len(sizes))
    for row, size in enumerate(sizes):
        history = np.full(lm.order - 1, -1)
        for at in range(size):
            logs[row] += step(lm, history, words[row, at])
    return logs
