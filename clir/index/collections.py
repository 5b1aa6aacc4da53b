"""The postings of several languages, gathered for the kernels that read them all in one call."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clir.index.postings import Codes, Collected
from clir.runtime.arrays import Ints, Longs
from clir.runtime.gathered import Columns, Gathered
from clir.runtime.kernels import leaf_kernel
from clir.storage.guard import Guards


class SegmentArrays(NamedTuple):
    offsets: Longs
    codes: Codes
    doc_lengths: Ints
    terms: Ints  # the segment's number for each of the collection's terms, or -1; empty if they are the same
    docs: Ints  # the collection's number for each of the segment's documents, or -1 if it is deleted


class TermCounts(NamedTuple):
    document_frequencies: Ints
    totals: Longs


class Collections:
    """Holds a collection for each language, or None. Terms and documents have their collections' numbers."""

    def __init__(self, collections: Sequence[Collected | None]) -> None:
        self.segments = Gathered[Gathered[SegmentArrays]](Gathered[SegmentArrays], map(_segment_arrays, collections))
        counts = (
            TermCounts(postings.document_frequencies, postings.term_totals) if postings else None
            for postings in collections
        )
        self.term_counts = Gathered[TermCounts](TermCounts, counts)

        frequencies = [postings.document_frequencies if postings else None for postings in collections]
        totals = [postings.term_totals if postings else None for postings in collections]
        lengths = [postings.doc_lengths if postings else None for postings in collections]
        self.document_frequencies = Columns(np.int32, frequencies)
        self.term_totals = Columns(np.int64, totals)
        self.doc_lengths = Columns(np.int32, lengths)
        self.doc_counts = np.array([postings.doc_count if postings else 0 for postings in collections])
        self.token_counts = np.array([max(postings.token_count, 1) if postings else 1 for postings in collections])

        segment_sizes = []
        guards = []
        for lang, postings in enumerate(collections):
            if not postings:
                continue
            for segment in postings.segments:
                segment_sizes.append(len(segment.numbers))
                guards.append(((lang, segment), segment.postings.guard))
        self.largest_segment = max(segment_sizes, default=0)
        self.deleted_count = sum(segment_sizes) - int(self.doc_counts.sum())
        self._guards = Guards(guards)

    def check(self, langs: Longs, terms: Ints) -> None:
        """Makes the postings of these terms safe for a kernel to read."""
        for (lang, segment), guard in self._guards.pending():
            guard.check(segment.local_terms(terms[(langs == lang) & (terms >= 0)]))


def _segment_arrays(collection: Collected | None) -> Gathered[SegmentArrays]:
    records = []
    for segment in collection.segments if collection else ():
        postings = segment.postings
        terms = np.empty(0, np.int32) if segment.terms is None else segment.terms
        records.append(SegmentArrays(postings.offsets, postings.codes, postings.doc_lengths, terms, segment.numbers))
    return Gathered(SegmentArrays, records)


@leaf_kernel
def codes_of(segment: SegmentArrays, term: int) -> tuple[int, int]:
    """Returns where the codes of one of the collection's terms start and end in a segment."""
    if len(segment.terms):
        term = segment.terms[term]
    if term < 0:
        return 0, 0
    return segment.offsets[term], segment.offsets[term + 1]
