"""Finds the n-grams of a text, an order at a time, with no sorting and no hashing.

The tokens are held grouped by word. A walk over them then meets each history's followers in the trie's order.
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from clir.runtime.arrays import Ints, Longs, offsets_of
from clir.runtime.kernels import kernel
from clir.runtime.threads import over_rows


class Tokens:
    """Word `w` has the tokens `offsets[w] : offsets[w + 1]`. The start mark is the last word, and ends no n-gram.

    Large arrays are made outside the kernels, since NumPy asks for huge pages and most reads here are random.
    """

    def __init__(self, stream: Ints, counts: Longs, fillers: Ints) -> None:
        self._offsets = offsets_of(counts)
        # The n-gram that ends at each token, by its number in the latest order; -1 if the sentence is too short.
        self._ngrams = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        self._previous = np.empty(len(stream), np.int32)
        _link(stream, np.isin(np.arange(len(counts)), fillers), self._offsets.copy(), self._previous)

    def extend(self, history_count: int) -> tuple[Ints, Ints, Ints, Ints]:
        """The n-grams one word longer: their last words, how many each history has, their counts and shorter forms."""
        offsets = self._offsets[:-1]
        ngrams = self._ngrams
        histories = np.empty(offsets[-1], np.int32)
        ranks = np.empty(offsets[-1], np.int32)
        over_rows(
            lambda first, last: _gather(ngrams, self._previous, offsets[first], offsets[last], histories), offsets
        )
        followers = np.zeros((history_count + 1, 2), np.int32)
        _rank(offsets, histories, followers, ranks)
        fanouts = followers[:-1, 1].copy()
        del followers
        starts = np.cumsum(fanouts, dtype=np.int32) - fanouts
        words, counts, shorter = (np.zeros(fanouts.sum(), np.int32) for _ in range(3))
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
    """The place of each token's word among its history's followers.

    `followers` has each history's latest follower plus one, and their number. Its spare last row takes the history -1.
    """
    for word in range(len(offsets) - 1):
        for token in range(offsets[word], offsets[word + 1]):
            history = histories[token]
            followers[history, 1] += followers[history, 0] != word + 1
            followers[history, 0] = word + 1
            ranks[token] = followers[history, 1] - 1


@kernel
def _number(
    offsets: Longs, histories: Ints, ranks: Ints, starts: Ints, ngrams: Ints, words: Ints, counts: Ints, shorter: Ints,
    first: int, last: int,
) -> None:  # fmt: skip
    for token in range(offsets[first], offsets[last]):
        ranks[token] = starts[histories[token]] + ranks[token] if histories[token] >= 0 else -1
    for word in range(first, last):
        for token in range(offsets[word], offsets[word + 1]):
            if ranks[token] >= 0:
                words[ranks[token]] = word
                shorter[ranks[token]] = ngrams[token]
                counts[ranks[token]] += 1
            ngrams[token] = ranks[token]
