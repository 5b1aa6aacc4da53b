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
        counts = (TermCounts(texts.document_frequencies, texts.term_totals) if texts else None for texts in collections)
        self.term_counts = Gathered[TermCounts](TermCounts, counts)
        self.document_frequencies = Columns(
            np.int32, (texts.document_frequencies if texts else None for texts in collections)
        )
        self.term_totals = Columns(np.int64, (texts.term_totals if texts else None for texts in collections))
        self.doc_lengths = Columns(np.int32, (texts.doc_lengths if texts else None for texts in collections))
        self.doc_counts = np.array([texts.doc_count if texts else 0 for texts in collections])
        self.token_counts = np.array([max(texts.token_count, 1) if texts else 1 for texts in collections])
        segments = [(lang, segment) for lang, texts in enumerate(collections) if texts for segment in texts.segments]
        self.largest_segment = max((len(segment.numbers) for _, segment in segments), default=0)
        self.deleted_count = sum(len(segment.numbers) for _, segment in segments) - int(self.doc_counts.sum())
        self._guards = Guards(((lang, segment), segment.postings.guard) for lang, segment in segments)

    def check(self, langs: Longs, terms: Ints) -> None:
        """Makes the postings of these terms safe for a kernel to read."""
        for (lang, segment), guard in self._guards.pending():
            guard.check(segment.own_terms(terms[(langs == lang) & (terms >= 0)]))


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
