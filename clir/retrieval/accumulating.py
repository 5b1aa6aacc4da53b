"""Walks a query's postings within one tile of documents, and keeps a total for each document.

A total is a product or a sum, which starts from the tile's `base`. Anything lower is left over from an earlier tile and
counts as the base. So totals need no clearing, which would take longer than most queries' postings do.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clir.index.postings import Codes, next_four, next_posting
from clir.retrieval.models.interface import gain, power
from clir.runtime.arrays import Floats, Ints, Longs
from clir.runtime.intrinsics import never_inline, prefetch, usually
from clir.runtime.kernels import leaf_kernel

Places = NDArray[np.uint32]

MULTIPLYING, ADDING_LOGS, SATURATING = range(3)
_LEAST_STEP = 2.0**-52
_TERMS_AHEAD = 6


class QueryWords(NamedTuple):
    """Of some queries. Word `w` has the entries `offsets[w] : offsets[w + 1]`, one for each term."""

    offsets: Longs
    terms: Ints  # of each entry, or -1 if the segment lacks it
    frequencies: Ints  # the same, in the whole index
    weights: Floats
    scales: Floats  # of each word
    heights: Floats


class Tile(NamedTuple):
    """Some documents, and working space with a place for each."""

    first: int
    size: int
    base: float
    floor: float  # a document is listed in `passing` when its total rises above this
    few_pass: bool
    sums: Floats
    totals: Floats
    visited: Places
    passing: Places
    by_count: Floats

    @classmethod
    def empty(cls, size: int, most_postings: int, few_pass: bool) -> "Tile":
        """Returns working space for so many documents, among which a word has at most so many postings."""
        sums, totals = np.zeros((2, size + 1))
        visited = np.empty(most_postings, np.uint32)
        return cls(0, size, 1.0, 1.0, few_pass, sums, totals, visited, np.empty(size + 1, np.uint32), np.empty(16))


@leaf_kernel
def accumulate(
    codes: Codes, cursors: Longs, words: QueryWords, word: int, mode: int, lengths: Ints, factors: Floats,
    is_one_factor: bool, tile: Tile, passed: int,
) -> int:  # fmt: skip
    """Adds one word, and returns how many documents are then `passing`.

    Its counts meet in `sums`, except that its longest entry takes them straight on to a product. An entry's cursor has
    the place of its next code, its end, and the document before.
    """
    start, stop, scale, own = words.offsets[word], words.offsets[word + 1], words.scales[word], lengths[tile.first :]
    direct, listed = (
        _longest_entry(words, word) if mode == MULTIPLYING and words.heights[word] == 1 else -1,
        int(np.int64(0)),
    )
    for entry in range(start, stop):
        if entry + _TERMS_AHEAD < len(cursors):
            prefetch(codes, cursors[entry + _TERMS_AHEAD, 0])
        if entry != direct and cursors[entry, 0] < cursors[entry, 1]:
            listed = _add_counts(codes, cursors[entry], words.weights[entry], tile, listed)
    if direct < 0:
        return _move_sums(listed, scale, words.heights[word], mode, own, factors, tile, passed)
    if is_one_factor and stop - start == 1:
        return _multiply_alone(codes, cursors[direct], words.weights[direct] * scale * factors[0], tile, passed)
    passed = _multiply_with_sums(codes, cursors[direct], words.weights[direct], scale, own, factors, tile, passed)
    return _multiply_by_sums(listed, scale, own, factors, tile, passed)


@leaf_kernel
def _longest_entry(words: QueryWords, word: int) -> int:
    """-1 if the word has none."""
    longest = -1
    for entry in range(words.offsets[word], words.offsets[word + 1]):
        longest = entry if longest < 0 or words.frequencies[entry] > words.frequencies[longest] else longest
    return longest


@leaf_kernel
def _add_counts(codes: Codes, cursor: Longs, weight: float, tile: Tile, listed: int) -> int:
    """A document is `visited` for each posting, because a test for repeats would make each write wait for a read."""
    never_inline()
    at, end, doc = cursor[0], cursor[1], cursor[2] - tile.first
    while True:
        after, following, count = next_posting(codes, at, end, doc)
        if following >= tile.size:
            break
        at, doc = after, following
        tile.sums[np.uint64(doc)] += weight * count
        tile.visited[np.uint64(listed)], listed = doc, listed + 1
    cursor[0], cursor[2] = at, doc + tile.first
    return listed


@leaf_kernel
def _multiply_alone(codes: Codes, cursor: Longs, lift: float, tile: Tile, passed: int) -> int:
    """Where only the count matters. Four postings at a time take a third fewer instructions."""
    never_inline()
    at, end, doc = cursor[0], cursor[1], cursor[2] - tile.first
    for count in range(len(tile.by_count)):
        tile.by_count[count] = 1 + _LEAST_STEP + lift * count
    while True:
        while at + 4 <= end:
            are_whole, distances, counts = next_four(codes, at)
            if not are_whole or doc + (distances >> 48) >= tile.size:
                break
            for lane in range(0, 64, 16):
                place = np.uint64(doc + (distances >> lane & 0xFFFF))
                passed = _multiply(tile, place, tile.by_count[counts >> lane & 15], passed, tile.few_pass)
            at, doc = at + 4, doc + (distances >> 48)
        after, following, count = next_posting(codes, at, end, doc)
        if following >= tile.size:
            break
        at, doc = after, following
        passed = _multiply(tile, np.uint64(doc), 1 + _LEAST_STEP + lift * count, passed, tile.few_pass)
    cursor[0], cursor[2] = at, doc + tile.first
    return passed


@leaf_kernel
def _multiply_with_sums(
    codes: Codes, cursor: Longs, weight: float, scale: float, lengths: Ints, factors: Floats, tile: Tile,
    passed: int,
) -> int:  # fmt: skip
    never_inline()
    at, end, doc = cursor[0], cursor[1], cursor[2] - tile.first
    while True:
        after, following, count = next_posting(codes, at, end, doc)
        if following >= tile.size:
            break
        at, doc, place = after, following, np.uint64(following)
        lift, tile.sums[place] = (weight * count + tile.sums[place]) * (scale * factors[np.uint32(lengths[place])]), 0
        passed = _multiply(tile, place, 1 + _LEAST_STEP + lift, passed, tile.few_pass)
    cursor[0], cursor[2] = at, doc + tile.first
    return passed


@leaf_kernel
def _multiply_by_sums(listed: int, scale: float, lengths: Ints, factors: Floats, tile: Tile, passed: int) -> int:
    """A sum is 0 once it has been moved, so a document may be visited again."""
    never_inline()
    for at in range(listed):
        place = np.uint64(tile.visited[np.uint64(at)])
        weighted, tile.sums[place] = tile.sums[place], 0
        step = _LEAST_STEP if weighted > 0 else 0.0
        passed = _multiply(
            tile, place, 1 + step + weighted * (scale * factors[np.uint32(lengths[place])]), passed, tile.few_pass
        )
    return passed


@leaf_kernel
def _move_sums(
    listed: int, scale: float, height: float, mode: int, lengths: Ints, factors: Floats, tile: Tile,
    passed: int,
) -> int:  # fmt: skip
    """The same for any mode and height."""
    never_inline()
    for at in range(listed):
        place = np.uint64(tile.visited[np.uint64(at)])
        weighted, tile.sums[place] = tile.sums[place], 0
        lift = weighted * (scale * factors[np.uint32(lengths[place])])
        if weighted and mode == MULTIPLYING:
            passed = _multiply(tile, place, power(1 + lift, height) + _LEAST_STEP, passed, tile.few_pass)
        elif weighted:
            old, added = tile.totals[place], height * gain(lift, mode == SATURATING)
            old = old if old > tile.base else tile.base
            tile.totals[place] = new = old + (added if added > _LEAST_STEP else _LEAST_STEP)
            tile.passing[np.uint64(passed)], passed = place, passed + ((new > tile.floor) & (old <= tile.floor))
    return passed


@leaf_kernel
def _multiply(tile: Tile, place: np.uint64, factor: float, passed: int, few_pass: bool) -> int:
    """A branch saves instructions, but only if the processor can guess it."""
    old = tile.totals[place] if tile.totals[place] > tile.base else tile.base
    tile.totals[place] = new = old * factor
    if not (few_pass and usually(new <= tile.floor)):
        tile.passing[np.uint64(passed)], passed = place, passed + ((new > tile.floor) & (old <= tile.floor))
    return passed
