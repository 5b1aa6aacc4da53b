"""Lists the documents that meet enough of a query's needs, by walking the postings of its trusted terms."""

from typing import NamedTuple

import numpy as np

from clir.index.collections import Collections, SegmentArrays, codes_of
from clir.index.postings import Codes, next_four, next_posting
from clir.retrieval.needs import Needs
from clir.runtime.arrays import Ints, Longs
from clir.runtime.gathered import Gathered
from clir.runtime.intrinsics import bits_of, never_inline, usually
from clir.runtime.kernels import leaf_kernel

# A document's size is the whole part of the binary logarithm of its length.
SIZES = 32
# So many documents are worked on at once, which keeps their sums in the processor's cache.
_TILE = 1 << 14


class Listed(NamedTuple):
    """Lane `l` has the documents `offsets[l] : offsets[l + 1]`, in no order."""

    offsets: Longs
    docs: Ints


class _Space(NamedTuple):
    """The working space of a tile. The first two are by document, and are left all zeros."""

    sums: Ints
    last_needs: Ints  # the last need that the document has met, counted from 1
    candidates: Ints  # those that have a sum, some of them repeated
    cursors: Longs  # by entry: the place of its next code, its end, and the document before


def documents_meeting(needs: Needs, least_sums: Longs, collections: Collections) -> Listed:
    """Lists the documents that meet enough of each lane's needs.

    `least_sums` has a row for each lane, with the least sum of gains that a document of each size must reach.
    """
    lanes = np.arange(len(least_sums)).repeat(np.diff(needs.offsets[needs.bounds]))
    collections.check(lanes, needs.terms)
    tile = min(_TILE, collections.largest_segment)
    sums, last_needs = np.zeros((2, tile), np.int32)
    # Deleted documents still have their postings.
    most_postings = collections.document_frequencies.at(lanes, needs.terms) + collections.deleted_count
    candidates = np.empty(np.minimum(most_postings, tile).sum() + 1, np.int32)
    space = _Space(sums, last_needs, candidates, np.empty((len(needs.terms), 3), np.int64))
    listed = Listed(np.zeros(len(least_sums) + 1, np.int64), np.empty(collections.doc_counts.sum() + 1, np.int32))
    _list_documents(collections.segments, needs, least_sums, space, listed)
    return Listed(listed.offsets, listed.docs[: listed.offsets[-1]])


@leaf_kernel
def size_of(length: int) -> int:
    return (bits_of(float(max(length, 1))) >> 52) - 1023


@leaf_kernel
def _list_documents(
    languages: Gathered[Gathered[SegmentArrays]], needs: Needs, least_sums: Longs, space: _Space, listed: Listed
) -> None:
    size = listed.offsets[0]
    for lane in range(len(least_sums)):
        first_need = needs.bounds[lane]
        last_need = needs.bounds[lane + 1]
        essential_end = _essential_end(needs, first_need, last_need, least_sums[lane, 0])
        segments = languages[lane]
        for number in range(len(segments) if essential_end > first_need else 0):
            segment = segments[number]
            for entry in range(needs.offsets[first_need], needs.offsets[last_need]):
                space.cursors[entry, 0], space.cursors[entry, 1] = codes_of(segment, needs.terms[entry])
                space.cursors[entry, 2] = 0
            for first_doc in range(0, len(segment.docs), _TILE):
                count = size - size  # a literal 0 would have `_add_gain` compiled twice
                for need in range(first_need, last_need):
                    if need >= essential_end and not count:
                        break
                    for entry in range(needs.offsets[need], needs.offsets[need + 1]):
                        step = _Step(first_doc, need + 1, needs.gains[entry] + 0, need < essential_end)
                        count = _add_gain(segment.codes, space.cursors[entry], step, space, count)
                size = _move_candidates(segment, first_doc, count, least_sums[lane], space, listed.docs, size)
        listed.offsets[lane + 1] = size


@leaf_kernel
def _essential_end(needs: Needs, first: int, last: int, least_sum: int) -> int:
    """Returns the end of a lane's essential needs.

    A document must meet one of the needs before this one, since all the others together are too little.
    """
    rest = 0
    for need in range(last - 1, first - 1, -1):
        if needs.offsets[need] < needs.offsets[need + 1]:
            rest += needs.gains[needs.offsets[need]]
        if rest >= least_sum:
            return need + 1
    return first


class _Step(NamedTuple):
    """Says what one term's postings add to the documents of one tile."""

    first_doc: int
    need: int
    gain: int
    is_essential: bool  # and so may make a document a candidate


@leaf_kernel
def _add_gain(codes: Codes, cursor: Longs, step: _Step, space: _Space, count: int) -> int:
    """Returns how many candidates there then are. The cursor may still be in an earlier tile."""
    never_inline()
    at = cursor[0]
    end = cursor[1]
    doc = cursor[2] - step.first_doc
    while True:
        while at + 4 <= end:
            are_whole, distances, _ = next_four(codes, at)
            if not are_whole or doc + (distances >> 48) >= _TILE:
                break
            for lane in range(0, 64, 16):
                count = _meet(doc + (distances >> lane & 0xFFFF), step, space, count)
            at += 4
            doc += distances >> 48
        after, following, _ = next_posting(codes, at, end, doc)
        if following >= _TILE:
            break
        at = after
        doc = following
        count = _meet(doc, step, space, count)
    cursor[0] = at
    cursor[2] = doc + step.first_doc
    return count


@leaf_kernel
def _meet(doc: int, step: _Step, space: _Space, count: int) -> int:
    """Adds a need's gain to a document's sum, and returns the new number of candidates.

    A need counts once for a document, by the first of its terms that the document has.

    A document is listed for each essential posting, because a test for repeats would make each write wait for a read.
    """
    place = np.uint64(doc)
    if doc < 0 or (not step.is_essential and usually(space.sums[place] == 0)):
        return count
    space.candidates[np.uint64(count)] = doc
    count += step.is_essential
    space.sums[place] += step.gain * (space.last_needs[place] != step.need)
    space.last_needs[place] = step.need
    return count


@leaf_kernel
def _move_candidates(
    segment: SegmentArrays, first_doc: int, count: int, least_sums: Longs, space: _Space, docs: Ints, size: int
) -> int:
    """Adds to `docs` the live candidates whose sums are enough, and clears the tile. Returns the new size."""
    for at in range(count):
        place = np.uint64(space.candidates[at])
        total = space.sums[place]
        space.sums[place] = 0
        space.last_needs[place] = 0
        if total < least_sums[0]:
            continue
        doc = np.uint64(first_doc) + place
        if total >= least_sums[SIZES - 1] or total >= least_sums[size_of(segment.doc_lengths[doc] + 0)]:
            docs[np.uint64(size)] = segment.docs[doc]
            size += segment.docs[doc] >= 0
    return size
