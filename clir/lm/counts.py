"""Counts the n-grams of a corpus, into the one structure that every smoothing method reads."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from clir.analysis.corpus import Corpus
from clir.lm.contexts import Marks
from clir.lm.tokens import Tokens
from clir.lm.trie import NO_FILLERS, Trie, check_size
from clir.runtime.arrays import Floats, Ints, Longs, tally
from clir.runtime.kernels import kernel


@dataclass(frozen=True)
class Level:
    """The n-grams of one order, and their histories, each numbered from 0. Only a unigram can have a count of 0."""

    order: int
    counts: Ints
    shorter: Ints  # each n-gram without its first word, by its number in the level below
    bounds: Ints  # history h has the n-grams from `bounds[h] - bounds[0]` on

    def sum_by_history(self, values: NDArray[np.number] | NDArray[np.bool_]) -> Floats:
        return _sum_rows(values, self.bounds)

    def totals(self) -> Floats:
        """c(h)."""
        return self.sum_by_history(self.counts)

    def followers(self) -> Floats:
        """The number of distinct words after each history."""
        return self.sum_by_history(self.counts > 0)

    def counts_of_counts(self, most: int | None = None) -> Longs:
        """N_r, for r from 0 to `most` or to the highest count."""
        return tally(self.counts, 1 + (int(self.counts.max(initial=0)) if most is None else most))


@dataclass(frozen=True)
class Counts:
    corpus: Corpus
    trie: Trie
    levels: tuple[Level, ...]  # from the unigrams up

    @classmethod
    def of(cls, corpus: Corpus, order: int, fillers: Ints = NO_FILLERS) -> "Counts":
        marks = Marks(corpus.term_count)
        check_size(len(corpus.tokens) + 2 * len(corpus), "words")
        stream = marks.around(corpus)
        size = marks.start + 1
        unigrams = tally(stream, size)
        words = [np.arange(size, dtype=np.int32)]
        fanouts = [np.full(1, size, np.int32)]
        columns = [(np.append(unigrams[:-1], 0).astype(np.int32), np.zeros(size, np.int32))]
        tokens = Tokens(stream, unigrams, fillers)
        del stream
        for _ in range(1, order):
            last, fanout, counts, shorter = tokens.extend(len(words[-1]))
            words.append(last)
            fanouts.append(fanout)
            columns.append((counts, shorter))
        del tokens
        trie = Trie.of(words, fanouts, fillers)
        return cls(corpus, trie, tuple(Level(n, *both, trie.bounds(n)) for n, both in enumerate(columns, 1)))

    @property
    def outcomes(self) -> int:
        """|V|: the terms, the unknown word and the end mark."""
        return self.trie.marks.start

    def as_continuations(self) -> "Counts":
        """Below the highest order, an n-gram counts once for each distinct word before it.

        Nothing comes before the start mark, so n-grams that begin with it keep their counts.
        """
        levels = []
        for level, longer in zip(self.levels, self.levels[1:], strict=False):
            counts = tally(longer.shorter, len(level.counts)).astype(np.int32)
            opening = self.trie.first_opening(level.order) - self.trie.levels[level.order]
            counts[opening:] = level.counts[opening:]
            levels.append(replace(level, counts=counts))
        return replace(self, levels=(*levels, self.levels[-1]))


@kernel
def _sum_rows(values: NDArray[np.number] | NDArray[np.bool_], bounds: Ints) -> Floats:
    sums = np.zeros(len(bounds) - 1)
    for row in range(len(sums)):
        for at in range(bounds[row] - bounds[0], bounds[row + 1] - bounds[0]):
            sums[row] += values[at]
    return sums
