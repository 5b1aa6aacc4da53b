"""Finds where a lattice's terms stand in some documents. Rescoring, explanations and snippets all read these."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clir.index.language_index import LanguageIndex
from clir.index.long_documents import MOST_READ
from clir.index.tokens import next_token
from clir.runtime.arrays import Bytes, Ints, Longs, laid_end_to_end, offsets_of
from clir.runtime.gathered import Gathered
from clir.runtime.intrinsics import prefetch
from clir.runtime.kernels import leaf_kernel
from clir.storage.guard import Guards
from clir.translation.lattice import Lattice

# Of the query words that share a term. Without a bound, a query and a document that repeat it would cost their product.
_MOST_SHARING = 16
_BUCKETS_FOR_A_ROW = 16


class Matches(NamedTuple):
    """Document `d` has the matches `offsets[d] : offsets[d + 1]`, in the order of its text.

    A token that several rows have is a match of each.
    """

    offsets: Longs
    places: Ints  # in words, from 1. A multi-word term has the place of the word before it.
    tokens: Ints  # as in `Corpus`
    rows: Ints  # of the lattice

    def of_documents(self, numbers: Longs) -> "Matches":
        starts = self.offsets[numbers]
        offsets, kept = laid_end_to_end(starts, self.offsets[numbers + 1] - starts)
        return Matches(offsets, self.places[kept], self.tokens[kept], self.rows[kept])


class _Segment(NamedTuple):
    start: int  # the index's number for its first live document
    docs: Ints  # its own numbers for its live documents
    codes: Bytes
    code_offsets: Longs
    table: Ints
    renumbering: Ints  # the index's number for each of its terms; empty if they are the same


class _LookedUp(NamedTuple):
    """A long document is not read. Its occurrences of the lane's terms are looked up, and come in its range here."""

    is_long: Bytes
    offsets: Longs
    places: Ints
    tokens: Ints


class _TermTable(NamedTuple):
    """Chains the rows of one lane by a hash of their terms. Rows count from 1, and 0 ends a chain."""

    heads: Ints
    next_rows: Ints


class Matcher:
    """Holds the index of each language of a lattice."""

    def __init__(self, indexes: Sequence[LanguageIndex]) -> None:
        self._indexes = indexes
        gathered = []
        guards = []
        for lang, index in enumerate(indexes):
            segments = []
            for live in index.live_segments:
                guard, codes, code_offsets, table = live.segment.tokens.coded
                segments.append(_Segment(live.start, live.docs, codes, code_offsets, table, live.renumbering))
                guards.append(((lang, live), guard))
            gathered.append(Gathered[_Segment](_Segment, segments))
        self._segments = Gathered[Gathered[_Segment]](Gathered[_Segment], gathered)
        self._guards = Guards(guards)

    def matches(self, lattice: Lattice, lanes: Longs, docs: Ints, lengths: Ints) -> Matches:
        """Matches each document with the rows of its lane. Those of one lane should come together."""
        for (lang, live), guard in self._guards.pending():
            places = docs[lanes % lattice.lang_count == lang] - live.start
            guard.check(live.docs[places[(places >= 0) & (places < len(live.docs))]])
        rows = lattice.rows
        row_bounds = rows.offsets[lattice.bounds]
        most_rows = int((row_bounds[lanes + 1] - row_bounds[lanes]).max(initial=0))
        heads = np.zeros(_BUCKETS_FOR_A_ROW << most_rows.bit_length(), np.int32)
        table = _TermTable(heads, np.empty(len(rows.terms) + 1, np.int32))
        looked_up = self._looked_up(lattice, lanes, docs, lengths > MOST_READ)
        room = int(np.minimum(lengths, MOST_READ).sum()) + len(looked_up.places)
        while True:
            matches = Matches(np.zeros(len(docs) + 1, np.int64), *np.empty((3, room), np.int32))
            _match(self._segments, lanes, docs, looked_up, row_bounds, rows.terms, table, matches)
            size = matches.offsets[-1]
            if size <= room:
                return Matches(matches.offsets, matches.places[:size], matches.tokens[:size], matches.rows[:size])
            room = size

    def _looked_up(self, lattice: Lattice, lanes: Longs, docs: Ints, is_long: np.ndarray) -> _LookedUp:
        sizes = np.zeros(len(docs), np.int64)
        places = [np.empty(0, np.int32)]
        tokens = [np.empty(0, np.int32)]
        for at in is_long.nonzero()[0].tolist():
            lane = lanes.item(at)
            long_documents = self._indexes[lane % lattice.lang_count].long_documents
            own_places, own_tokens = long_documents.occurrences(
                docs.item(at), lattice.rows.terms[lattice.rows_of(lane)]
            )
            places.append(own_places)
            tokens.append(own_tokens)
            sizes[at] = len(own_places)
        return _LookedUp(is_long.view(np.uint8), offsets_of(sizes), np.concatenate(places), np.concatenate(tokens))


@leaf_kernel
def _match(
    languages: Gathered[Gathered[_Segment]],
    lanes: Longs,
    docs: Ints,
    looked_up: _LookedUp,
    row_bounds: Longs,
    terms: Ints,
    table: _TermTable,
    matches: Matches,
) -> None:
    """Fills all of `matches.offsets`, and its other arrays as far as they have room. `table` is left empty."""
    mask = len(table.heads) - 1
    size = mask - mask  # a literal 0 would have `_add_matches` compiled twice
    for hit in range(len(docs)):
        lane = lanes[hit]
        if hit == 0 or lane != lanes[hit - 1]:
            _chain_rows(terms, row_bounds[lane], row_bounds[lane + 1], table)
        segments = languages[lane % len(languages)]
        number = len(segments) - 1
        while segments[number].start > docs[hit]:
            number -= 1
        segment = segments[number]
        doc = segment.docs[docs[hit] - segment.start]
        at = segment.code_offsets[doc]
        end = at if looked_up.is_long[hit] else segment.code_offsets[doc + 1]
        if hit + 1 < len(docs) and 0 <= docs[hit + 1] - segment.start < len(segment.docs):
            prefetch(segment.codes, segment.code_offsets[segment.docs[docs[hit + 1] - segment.start]])
        place = 0
        while at < end:
            at, token = next_token(segment.codes, segment.table, at)
            joined = token >> 63  # all ones for a multi-word term
            place += 1 + joined
            term = token ^ joined
            if len(segment.renumbering):
                term = segment.renumbering[np.uint64(term)] + 0
            if table.heads[np.uint64(term & mask)]:
                size = _add_matches(terms, table, place, term ^ joined, matches, size)
        for at in range(looked_up.offsets[hit], looked_up.offsets[hit + 1]):
            size = _add_matches(terms, table, looked_up.places[at] + 0, looked_up.tokens[at] + 0, matches, size)
        matches.offsets[hit + 1] = size
        if hit == len(docs) - 1 or lane != lanes[hit + 1]:
            for row in range(row_bounds[lane], row_bounds[lane + 1]):
                table.heads[terms[row] & mask] = 0


@leaf_kernel
def _chain_rows(terms: Ints, first: int, last: int, table: _TermTable) -> None:
    for row in range(first, last):
        bucket = terms[row] & len(table.heads) - 1
        sharing = 0
        other = table.heads[bucket]
        while other:
            sharing += terms[other - 1] == terms[row]
            other = table.next_rows[other]
        if sharing < _MOST_SHARING:
            table.next_rows[row + 1] = table.heads[bucket]
            table.heads[bucket] = row + 1


@leaf_kernel
def _add_matches(terms: Ints, table: _TermTable, place: int, token: int, matches: Matches, size: int) -> int:
    """Adds a match for each row that has this token's term, as far as there is room. Returns the new size."""
    term = token ^ token >> 63
    row = table.heads[np.uint64(term & len(table.heads) - 1)]
    while row:
        if terms[np.uint64(row - 1)] == term:
            if size < len(matches.rows):
                matches.places[np.uint64(size)] = place
                matches.tokens[np.uint64(size)] = token
                matches.rows[np.uint64(size)] = row - 1
            size += 1
        row = table.next_rows[np.uint64(row)]
    return size
