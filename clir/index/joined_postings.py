"""The postings of several segments, as those of one collection without the deleted documents."""

from collections.abc import Sequence

import numpy as np

from clir.index.joined_terms import JoinedTerms
from clir.index.postings import Collected, SegmentPostings
from clir.index.segment import Segment
from clir.runtime.arrays import Ints, Longs, frozen, offsets_of, owners_of


class JoinedPostings(Collected):
    def __init__(self, segments: Sequence[Segment], terms: JoinedTerms, numbers: Sequence[Ints]) -> None:
        """`numbers` are those of each segment's documents in the collection."""
        self.document_frequencies, self.term_totals = terms.counts()
        self.doc_lengths = frozen(np.concatenate([each.postings.doc_lengths[each.is_live] for each in segments]))
        self._segments = []
        for segment, renumbering, docs in zip(segments, terms.renumberings, numbers, strict=True):
            own = np.full(len(self.term_totals) + 1, -1, np.int32)
            own[renumbering] = np.arange(len(renumbering))
            self._segments.append(SegmentPostings(segment.postings, own[:-1], docs))

    @property
    def segments(self) -> Sequence[SegmentPostings]:
        return self._segments

    def decode(self, terms: Ints) -> tuple[Longs, Ints, Ints]:
        each = []
        for segment in self._segments:
            own = segment.own_terms(terms)
            held = np.flatnonzero(own >= 0)
            bounds, docs, counts = segment.postings.decode(own[held])
            each.append((held[owners_of(bounds)], segment.numbers[docs], counts))
        owners, docs, counts = map(np.concatenate, zip(*each, strict=True))
        live = np.flatnonzero(docs >= 0)
        order = live[owners[live].argsort(kind="stable")]
        return offsets_of(self.document_frequencies[terms]), docs[order], counts[order]
