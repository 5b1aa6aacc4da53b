"""Walks a query's postings within one tile of documents, and keeps a total for each document.

A total is a product, or one more than a sum. It is 1 until the document has a match.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clir.index.postings import Codes, next_posting
from clir.retrieval.models.interface import gain
from clir.runtime.arrays import Floats, Ints, Longs
from clir.runtime.intrinsics import prefetch
from clir.runtime.kernels import kernel, leaf_kernel

Places = NDArray[np.uint32]

MULTIPLYING, ADDING_LOGS, SATURATING = range(3)
_LEAST_STEP = 2.0**-52
_TERMS_AHEAD = 6


class QueryWords(NamedTuple):
    """Of some queries. Word `w` has the entries `term_offsets[w] : term_offsets[w + 1]`, one for each term."""

    cursors: Longs  # of each entry: its next code's place, its end, and the document before
    longest: Longs  # each word's entry with the most postings, or -1
    term_offsets: Longs
    weights: Floats  # of each entry
    scales: Floats
    heights: Floats


class Tile(NamedTuple):
    """Working space, with a place for each document."""

    sums: Floats
    totals: Floats
    visited: Places


@kernel
def cursors_of(offsets: Longs, frequencies: Ints, term_offsets: Longs, terms: Ints) -> tuple[Longs, Longs]:
    """The first two fields of `QueryWords`. `frequencies` are by entry, and the term -1 has no postings."""
    cursors, longest = np.zeros((len(terms), 3), np.int64), np.empty(len(term_offsets) - 1, np.int64)
    for word in range(len(longest)):
        longest[word] = -1
        for entry in range(term_offsets[word], term_offsets[word + 1]):
            if terms[entry] >= 0:
                cursors[entry, 0], cursors[entry, 1] = offsets[terms[entry]], offsets[terms[entry] + 1]
            if longest[word] < 0 or frequencies[entry] > frequencies[longest[word]]:
                longest[word] = entry
    return cursors, longest


@leaf_kernel
def accumulate(
    codes: Codes, words: QueryWords, first_word: int, last_word: int, mode: int, first: int, lengths: Ints,
    factors: Floats, space: Tile,
) -> int:  # fmt: skip
    """Returns how many postings `visited` lists, or the size of the tile if that is less. `lengths` are the tile's.

    A word's counts meet in `sums`, except that its longest entry takes them straight on to a product. A document is
    listed for each of its postings, because a test for repeats would make each write wait for a read.
    """
    (cursors, longest, term_offsets, weights, scales, heights), (sums, totals, visited) = words, space
    listed, tile = 0, len(totals)
    for word in range(first_word, last_word):
        before, scale, direct = listed, scales[word], longest[word] if mode == MULTIPLYING else -1
        for entry in range(term_offsets[word], term_offsets[word + 1]):
            prefetch(codes, cursors[min(entry + _TERMS_AHEAD, len(cursors) - 1), 0])
            if entry != direct:
                at, end, doc, weight = cursors[entry, 0], cursors[entry, 1], cursors[entry, 2] - first, weights[entry]
                while True:
                    after, following, count = next_posting(codes, at, end, doc)
                    if following >= tile:
                        break
                    at, doc = after, following
                    sums[np.uint64(doc)] += weight * count
                    visited[np.uint64(listed)], listed = doc, listed + 1
                cursors[entry, 0], cursors[entry, 2] = at, doc + first
        summed, is_alone = listed, term_offsets[word + 1] - term_offsets[word] == 1
        if direct >= 0:
            at, end, doc, weight = cursors[direct, 0], cursors[direct, 1], cursors[direct, 2] - first, weights[direct]
            if is_alone and len(factors) == 1:
                lift = weight * scale * factors[0]
                while True:
                    after, following, count = next_posting(codes, at, end, doc)
                    if following >= tile:
                        break
                    at, doc = after, following
                    totals[np.uint64(doc)] *= 1 + _LEAST_STEP + lift * count
                    visited[np.uint64(listed)], listed = doc, listed + 1
            else:
                while True:
                    after, following, count = next_posting(codes, at, end, doc)
                    if following >= tile:
                        break
                    at, doc, place = after, following, np.uint64(following)
                    weighted, sums[place] = weight * count + sums[place], 0
                    totals[place] *= 1 + _LEAST_STEP + weighted * scale * _factor(lengths, factors, place)
                    visited[np.uint64(listed)], listed = doc, listed + 1
            cursors[direct, 0], cursors[direct, 2] = at, doc + first
        _move_sums(visited, before, summed, scale, heights[word], mode, lengths, factors, sums, totals)
        listed = min(listed, tile)
    return listed


@leaf_kernel
def _move_sums(
    visited: Places, start: int, stop: int, scale: float, height: float, mode: int, lengths: Ints, factors: Floats,
    sums: Floats, totals: Floats,
) -> None:  # fmt: skip
    """A sum is 0 once it has been moved, so a document may be listed again."""
    for at in range(start, stop):
        place = np.uint64(visited[np.uint64(at)])
        weighted, sums[place] = sums[place], 0
        lift = weighted * scale * _factor(lengths, factors, place)
        if mode == MULTIPLYING:
            totals[place] *= 1 + (_LEAST_STEP if weighted > 0 else 0) + lift
        elif weighted:
            totals[place] += max(height * gain(lift, mode == SATURATING), _LEAST_STEP)


@leaf_kernel
def _factor(lengths: Ints, length_factors: Floats, doc: np.unsignedinteger) -> float:
    """A lone factor holds for every length."""
    return float(length_factors[0] if len(length_factors) == 1 else length_factors[np.uint32(lengths[doc])])
