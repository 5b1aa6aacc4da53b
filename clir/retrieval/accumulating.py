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

# A document's place in its tile.
Places = NDArray[np.uint32]

MULTIPLYING, ADDING_LOGS, SATURATING = range(3)
_LEAST_STEP = 2.0**-52
_TERMS_AHEAD = 6


class QueryWords(NamedTuple):
    """Holds some columns of a lattice. Word `w` has the rows `offsets[w] : offsets[w + 1]`."""

    offsets: Longs
    terms: Ints  # these three by row
    frequencies: Ints
    weights: Floats
    scales: Floats  # these two by word, as in `Weighting`
    heights: Floats


class Space(NamedTuple):
    """The working space of a tile."""

    sums: Floats  # by document: the weighted counts of the current word
    totals: Floats
    passing: Places  # the documents whose totals have risen above the floor
    visited: Places  # the documents that have a sum
    by_count: Floats  # the factor of each count that fits in one code

    @classmethod
    def of(cls, size: int, most_postings: int) -> "Space":
        """Returns the space for so many documents, among which a word has at most so many postings."""
        sums, totals = np.zeros((2, size + 1))
        return cls(sums, totals, np.empty(size + 1, np.uint32), np.empty(most_postings, np.uint32), np.empty(16))


class Tile(NamedTuple):
    first: int
    size: int
    base: float
    floor: float  # a document is listed in `passing` when its total rises above this
    few_pass: bool
    lengths: Ints  # of its documents, as places in `factors`
    factors: Floats
    is_one_factor: bool


@leaf_kernel
def accumulate(
    codes: Codes, cursors: Longs, words: QueryWords, word: int, mode: int, tile: Tile, space: Space, passed: int
) -> int:
    """Adds one word, and returns how many documents are then `passing`.

    Its counts meet in `sums`, except that its longest row takes them straight on to a product. A row's cursor has the
    place of its next code, its end, and the document before.
    """
    start = words.offsets[word]
    stop = words.offsets[word + 1]
    scale = words.scales[word]
    longest = -1
    if mode == MULTIPLYING and words.heights[word] == 1:
        longest = _longest_row(words, word)
    listed = start - start  # a literal 0 would have the kernels that take it compiled twice
    for row in range(start, stop):
        if row + _TERMS_AHEAD < len(cursors):
            prefetch(codes, cursors[row + _TERMS_AHEAD, 0])
        if row != longest and cursors[row, 0] < cursors[row, 1]:
            listed = _add_counts(codes, cursors[row], words.weights[row], tile, space, listed)
    if longest < 0:
        return _move_sums(listed, scale, words.heights[word], mode, tile, space, passed)
    weight = words.weights[longest]
    if tile.is_one_factor and stop - start == 1:
        return _multiply_alone(codes, cursors[longest], weight * scale * tile.factors[0], tile, space, passed)
    passed = _multiply_with_sums(codes, cursors[longest], weight, scale, tile, space, passed)
    return _multiply_by_sums(listed, scale, tile, space, passed)


@leaf_kernel
def _longest_row(words: QueryWords, word: int) -> int:
    """Returns -1 if the word has none."""
    longest = -1
    for row in range(words.offsets[word], words.offsets[word + 1]):
        if longest < 0 or words.frequencies[row] > words.frequencies[longest]:
            longest = row
    return longest


@leaf_kernel
def _add_counts(codes: Codes, cursor: Longs, weight: float, tile: Tile, space: Space, listed: int) -> int:
    """Adds one term's weighted counts in the tile to the sums, and returns the new length of `visited`.

    A document is `visited` for each posting, because a test for repeats would make each write wait for a read.
    """
    never_inline()
    at = cursor[0]
    end = cursor[1]
    doc = cursor[2] - tile.first
    while True:
        after, following, count = next_posting(codes, at, end, doc)
        if following >= tile.size:
            break
        at = after
        doc = following
        space.sums[np.uint64(doc)] += weight * count
        space.visited[np.uint64(listed)] = doc
        listed += 1
    cursor[0] = at
    cursor[2] = doc + tile.first
    return listed


@leaf_kernel
def _multiply_alone(codes: Codes, cursor: Longs, lift: float, tile: Tile, space: Space, passed: int) -> int:
    """Serves a word of one row, where only the count matters. Four postings at a time take fewer instructions."""
    never_inline()
    for count in range(len(space.by_count)):
        space.by_count[count] = 1 + _LEAST_STEP + lift * count
    at = cursor[0]
    end = cursor[1]
    doc = cursor[2] - tile.first
    while True:
        while at + 4 <= end:
            are_whole, distances, counts = next_four(codes, at)
            if not are_whole or doc + (distances >> 48) >= tile.size:
                break
            for lane in range(0, 64, 16):
                place = np.uint64(doc + (distances >> lane & 0xFFFF))
                passed = _multiply(place, space.by_count[counts >> lane & 15], tile, space, passed)
            at += 4
            doc += distances >> 48
        after, following, count = next_posting(codes, at, end, doc)
        if following >= tile.size:
            break
        at = after
        doc = following
        passed = _multiply(np.uint64(doc), 1 + _LEAST_STEP + lift * count, tile, space, passed)
    cursor[0] = at
    cursor[2] = doc + tile.first
    return passed


@leaf_kernel
def _multiply_with_sums(
    codes: Codes, cursor: Longs, weight: float, scale: float, tile: Tile, space: Space, passed: int
) -> int:
    never_inline()
    at = cursor[0]
    end = cursor[1]
    doc = cursor[2] - tile.first
    while True:
        after, following, count = next_posting(codes, at, end, doc)
        if following >= tile.size:
            break
        at = after
        doc = following
        place = np.uint64(doc)
        lift = (weight * count + space.sums[place]) * _lift_of_a_match(place, scale, tile)
        space.sums[place] = 0
        passed = _multiply(place, 1 + _LEAST_STEP + lift, tile, space, passed)
    cursor[0] = at
    cursor[2] = doc + tile.first
    return passed


@leaf_kernel
def _multiply_by_sums(listed: int, scale: float, tile: Tile, space: Space, passed: int) -> int:
    """Moves the sums of the visited documents into their totals, as factors. Returns the new `passed`.

    A sum is 0 once it has been moved, so a document may be visited again.
    """
    never_inline()
    for at in range(listed):
        place = np.uint64(space.visited[np.uint64(at)])
        weighted = space.sums[place]
        space.sums[place] = 0
        step = _LEAST_STEP if weighted > 0 else 0.0
        passed = _multiply(place, 1 + step + weighted * _lift_of_a_match(place, scale, tile), tile, space, passed)
    return passed


@leaf_kernel
def _move_sums(listed: int, scale: float, height: float, mode: int, tile: Tile, space: Space, passed: int) -> int:
    """Does what `_multiply_by_sums` does, for any mode and height."""
    never_inline()
    for at in range(listed):
        place = np.uint64(space.visited[np.uint64(at)])
        weighted = space.sums[place]
        if not weighted:
            continue
        space.sums[place] = 0
        lift = weighted * _lift_of_a_match(place, scale, tile)
        if mode == MULTIPLYING:
            passed = _multiply(place, power(1 + lift, height) + _LEAST_STEP, tile, space, passed)
        else:
            old = _total(place, tile, space)
            added = height * gain(lift, mode == SATURATING)
            passed = _raise(place, old, old + (added if added > _LEAST_STEP else _LEAST_STEP), tile, space, passed)
    return passed


@leaf_kernel
def _lift_of_a_match(place: np.uint64, scale: float, tile: Tile) -> float:
    return float(scale * tile.factors[np.uint32(tile.lengths[place])])


@leaf_kernel
def _total(place: np.uint64, tile: Tile, space: Space) -> float:
    return float(space.totals[place] if space.totals[place] > tile.base else tile.base)


@leaf_kernel
def _multiply(place: np.uint64, factor: float, tile: Tile, space: Space, passed: int) -> int:
    old = _total(place, tile, space)
    return _raise(place, old, old * factor, tile, space, passed)


@leaf_kernel
def _raise(place: np.uint64, old: float, new: float, tile: Tile, space: Space, passed: int) -> int:
    """Sets a document's total, and lists it if that takes it past the floor. Returns the new `passed`.

    A branch saves instructions, but only if the processor can guess it.
    """
    space.totals[place] = new
    if not (tile.few_pass and usually(new <= tile.floor)):
        space.passing[np.uint64(passed)] = place
        passed += (new > tile.floor) & (old <= tile.floor)
    return passed
