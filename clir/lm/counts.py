"""Counts the n-grams of a corpus, into the one structure that every smoothing method reads.

They are found an order at a time, with no sorting and no hashing. The tokens are held grouped by word, so a walk over
them meets each history's followers in the trie's order.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from clir.analysis.corpus import Corpus
from clir.lm.contexts import Marks
from clir.lm.trie import NO_FILLERS, Trie, check_size
from clir.runtime.arrays import Floats, Ints, Longs, offsets_of, tally
from clir.runtime.kernels import kernel
from clir.runtime.threads import over_rows


@dataclass(frozen=True)
class Level:
    """Holds the n-grams of one order. They are numbered from 0, and so are their histories.

    Only a unigram can have a count of 0.
    """

    order: int
    counts: Ints
    shorter: Ints  # each n-gram without its first word, by its number in the level below
    bounds: Ints  # history h has the n-grams from `bounds[h] - bounds[0]` on

    def sum_by_history(self, values: NDArray[np.number] | NDArray[np.bool_]) -> Floats:
        return _sum_rows(values, self.bounds)

    def totals(self) -> Floats:
        """Returns c(h), the total count of each history."""
        return self.sum_by_history(self.counts)

    def followers(self) -> Floats:
        """Returns the number of distinct words after each history."""
        return self.sum_by_history(self.counts > 0)

    def counts_of_counts(self, most: int | None = None) -> Longs:
        """Returns N_r, the number of n-grams that were seen r times, for r from 0 to `most` or to the highest count."""
        if most is None:
            most = int(self.counts.max(initial=0))
        return tally(self.counts, most + 1)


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
        # The start mark is never predicted, so its count is 0.
        counts_by_order = [np.append(unigrams[:-1], 0).astype(np.int32)]
        shorter_by_order = [np.zeros(size, np.int32)]
        tokens = _Tokens(stream, unigrams, fillers)
        del stream
        for _ in range(1, order):
            last_words, fanout, counts, shorter = tokens.extend(len(words[-1]))
            words.append(last_words)
            fanouts.append(fanout)
            counts_by_order.append(counts)
            shorter_by_order.append(shorter)
        del tokens
        trie = Trie.of(words, fanouts, fillers)
        levels = [Level(at + 1, counts_by_order[at], shorter_by_order[at], trie.bounds(at + 1)) for at in range(order)]
        return cls(corpus, trie, tuple(levels))

    @property
    def outcomes(self) -> int:
        """Returns |V|, which counts the terms, the unknown word and the end mark."""
        return self.trie.marks.start

    def as_continuations(self) -> "Counts":
        """Returns counts in which an n-gram below the highest order counts once for each distinct word before it.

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


class _Tokens:
    """Holds a text's tokens grouped by word: word `w` has the tokens `offsets[w] : offsets[w + 1]`.

    The start mark is the last word, and ends no n-gram.

    Large arrays are made outside the kernels, since NumPy asks for huge pages and most reads here are random.
    """

    def __init__(self, stream: Ints, counts: Longs, fillers: Ints) -> None:
        self._offsets = offsets_of(counts)
        # The n-gram that ends at each token, by its number in the latest order; -1 if the sentence is too short.
        self._ngrams = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        self._previous = np.empty(len(stream), np.int32)
        _link(stream, np.isin(np.arange(len(counts)), fillers), self._offsets.copy(), self._previous)

    def extend(self, history_count: int) -> tuple[Ints, Ints, Ints, Ints]:
        """Finds the n-grams that are one word longer than the latest.

        Returns their last words, how many of them each history has, their counts, and the number of each without its
        first word.
        """
        offsets = self._offsets[:-1]
        ngrams = self._ngrams
        histories = np.empty(offsets[-1], np.int32)
        ranks = np.empty(offsets[-1], np.int32)

        def gather(first_word: int, last_word: int) -> None:
            _gather(ngrams, self._previous, offsets[first_word], offsets[last_word], histories)

        over_rows(gather, offsets)
        followers = np.zeros((history_count + 1, 2), np.int32)
        _rank(offsets, histories, followers, ranks)
        fanouts = followers[:-1, 1].copy()
        del followers
        starts = np.cumsum(fanouts, dtype=np.int32) - fanouts
        ngram_count = fanouts.sum()
        words = np.zeros(ngram_count, np.int32)
        counts = np.zeros(ngram_count, np.int32)
        shorter = np.zeros(ngram_count, np.int32)
        over_rows(partial(_number, offsets, histories, ranks, starts, ngrams, words, counts, shorter), offsets)
        ngrams[offsets[-1] :] = -1
        return words, fanouts, counts, shorter


@kernel
def _link(stream: Ints, is_filler: NDArray[np.bool_], free: Longs, previous: Ints) -> None:
    """Points each token to the one before it, passing over fillers."""
    latest = 0
    for word in stream:
        previous[free[word]] = latest
        if not is_filler[word]:
            latest = free[word]
        free[word] += 1


@kernel
def _gather(ngrams: Ints, previous: Ints, first: int, last: int, histories: Ints) -> None:
    for token in range(first, last):
        histories[token] = ngrams[previous[token]]


@kernel
def _rank(offsets: Longs, histories: Ints, followers: Ints, ranks: Ints) -> None:
    """Sets `ranks` to the place of each token's word among its history's followers.

    `followers` has each history's latest follower plus one, and their number. Its spare last row takes the history -1.
    """
    for word in range(len(offsets) - 1):
        for token in range(offsets[word], offsets[word + 1]):
            history = histories[token]
            # Adding the comparison spares the processor a branch that it could not predict.
            followers[history, 1] += followers[history, 0] != word + 1
            followers[history, 0] = word + 1
            ranks[token] = followers[history, 1] - 1


@kernel
def _number(
    offsets: Longs,
    histories: Ints,
    ranks: Ints,
    starts: Ints,
    ngrams: Ints,
    words: Ints,
    counts: Ints,
    shorter: Ints,
    first: int,
    last: int,
) -> None:
    """Numbers the n-grams that end in the words `first : last`, and fills their `words`, `counts` and `shorter`.

    An n-gram's number is `starts[history] + rank`. It replaces that of the shorter n-gram in `ngrams`, by token.
    """
    for token in range(offsets[first], offsets[last]):
        ranks[token] = starts[histories[token]] + ranks[token] if histories[token] >= 0 else -1
    for word in range(first, last):
        for token in range(offsets[word], offsets[word + 1]):
            if ranks[token] >= 0:
                words[ranks[token]] = word
                shorter[ranks[token]] = ngrams[token]
                counts[ranks[token]] += 1
            ngrams[token] = ranks[token]
