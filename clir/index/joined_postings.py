"""Shows the postings of several segments as those of one collection without the deleted documents."""

from collections.abc import Sequence

import numpy as np

from clir.index.joined_terms import JoinedTerms
from clir.index.postings import Collected, SegmentPostings
from clir.index.segment import Segment
from clir.runtime.arrays import Ints, Longs, frozen, offsets_of, owners_of


class JoinedPostings(Collected):
    def __init__(self, segments: Sequence[Segment], terms: JoinedTerms, numbers: Sequence[Ints]) -> None:
        """Joins the postings of some segments.

        `numbers` are those of each segment's documents in the collection.
        """
        self.document_frequencies, self.term_totals = terms.counts()
        lengths = [segment.postings.doc_lengths[segment.is_live] for segment in segments]
        self.doc_lengths = frozen(np.concatenate(lengths))
        self._segments = []
        for segment, renumbering, docs in zip(segments, terms.renumberings, numbers, strict=True):
            # The spare last place takes the terms that no live document has, whose number is -1.
            local_terms = np.full(len(self.term_totals) + 1, -1, np.int32)
            local_terms[renumbering] = np.arange(len(renumbering))
            self._segments.append(SegmentPostings(segment.postings, local_terms[:-1], docs))

    @property
    def segments(self) -> Sequence[SegmentPostings]:
        return self._segments

    def decode(self, terms: Ints) -> tuple[Longs, Ints, Ints]:
        owners = []
        doc_parts = []
        count_parts = []
        for segment in self._segments:
            local_terms = segment.local_terms(terms)
            held = np.flatnonzero(local_terms >= 0)
            bounds, local_docs, local_counts = segment.postings.decode(local_terms[held])
            owners.append(held[owners_of(bounds)])
            doc_parts.append(segment.numbers[local_docs])
            count_parts.append(local_counts)
        docs = np.concatenate(doc_parts)
        counts = np.concatenate(count_parts)
        live = np.flatnonzero(docs >= 0)
        order = live[np.concatenate(owners)[live].argsort(kind="stable")]
        return offsets_of(self.document_frequencies[terms]), docs[order], counts[order]
