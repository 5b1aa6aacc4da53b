"""Stores which texts hold each term, and how often, in about two bytes a posting.

A code has the gap from the document before in its high 12 bits, and a count in its low 4. A count of 0 only moves on,
by 4,096 times the gap. A count above 15 goes on in further codes, with a gap of 0.

    document  count  codes, as (gap, count)
    3         2      (3, 2)
    10        20     (7, 15) (0, 5)
    9,000     1      (2, 0) (798, 1)
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from clir.analysis.corpus import Corpus
from clir.index.inverted import Inverted
from clir.runtime.arrays import Flags, Ints, Longs, cuts_of, frozen, offsets_of
from clir.runtime.intrinsics import usually
from clir.runtime.kernels import kernel, leaf_kernel
from clir.storage.arrays import MappedArrays
from clir.storage.guard import Guard

Codes = NDArray[np.uint16]

_TOKENS_AT_ONCE = 1 << 23

PAST_THE_END = 1 << 62

_COUNT_BITS = 4
_GAP_BITS = 12
_HIGHEST_COUNT = (1 << _COUNT_BITS) - 1
_WIDEST_GAP = (1 << _GAP_BITS) - 1
# A number times this is that number in each of the four 16-bit lanes of a word.
_LANES = 0x0001_0001_0001_0001


class Collected(ABC):
    """Gives what scoring needs of a collection's postings, in however many segments they lie."""

    document_frequencies: Ints
    term_totals: Longs
    doc_lengths: Ints

    @property
    @abstractmethod
    def segments(self) -> Sequence["SegmentPostings"]: ...

    @abstractmethod
    def decode(self, terms: Ints) -> tuple[Longs, Ints, Ints]:
        """Returns the offsets of the terms' postings, and the document and the count of each."""

    @property
    def doc_count(self) -> int:
        return len(self.doc_lengths)

    @cached_property
    def token_count(self) -> int:
        return int(self.doc_lengths.sum(dtype=np.int64))

    @property
    def mean_length(self) -> float:
        return self.token_count / self.doc_count

    def holders(self, terms: Ints) -> Flags:
        """Flags the documents that have any of the terms."""
        live_flags = []
        for segment in self.segments:
            offsets, codes, local_terms = segment.postings.coded(segment.local_terms(np.unique(terms)))
            flags = np.zeros(segment.postings.doc_count, bool)
            _flag(offsets, codes, local_terms, flags)
            live_flags.append(flags[segment.is_live] if segment.has_deletions else flags)
        return np.concatenate(live_flags)

    @cached_property
    def probability_of_a_posting(self) -> float:
        """Gives p(term | collection) with each term counted once in a document, so that a few cannot make it common."""
        # Multi-word terms take no place, so the probabilities of all terms may sum to more than one.
        total = self.term_totals.sum() / max(self.token_count, 1)
        return float(total / max(self.document_frequencies.sum(dtype=np.int64), 1))


@dataclass(frozen=True)
class Postings(Collected):
    """Holds the postings of one segment. Term `t` has the range `offsets[t] : offsets[t + 1]` of `codes`."""

    offsets: Longs
    codes: Codes
    document_frequencies: Ints
    term_totals: Longs
    doc_lengths: Ints
    guard: Guard | None = None

    @classmethod
    def load(cls, arrays: MappedArrays, name: str) -> "Postings":
        offsets = arrays[f"{name}.offsets"]
        guard, (codes,) = arrays.in_rows(offsets, f"{name}.codes")
        document_frequencies = arrays[f"{name}.document_frequencies"]
        totals = arrays[f"{name}.term_totals"]
        return cls(offsets, codes, document_frequencies, totals, arrays[f"{name}.doc_lengths"], guard)

    @classmethod
    def of(cls, corpus: Corpus) -> "Postings":
        """Inverts a corpus a range of terms at a time, since plain postings take four times the room of coded ones."""
        flat = corpus.flattened()
        totals = flat.term_frequencies()
        cuts = cuts_of(offsets_of(totals + 1), _TOKENS_AT_ONCE) if len(totals) else [0, 0]
        codes = []
        sizes = []
        document_frequencies = []
        for first, last in pairwise(cuts):
            other_terms = np.r_[:first, last : len(totals)]
            plain = Inverted.of(flat.without(other_terms))
            offsets = plain.offsets[first : last + 1]
            range_codes, range_sizes = encode(offsets, plain.docs, plain.frequencies)
            codes.append(range_codes)
            sizes.append(range_sizes)
            document_frequencies.append(np.diff(offsets).astype(np.int32))
        return cls(
            offsets=frozen(offsets_of(np.concatenate(sizes))),
            codes=frozen(np.concatenate(codes)),
            document_frequencies=frozen(np.concatenate(document_frequencies)),
            term_totals=totals,
            doc_lengths=frozen(corpus.without_multiword().lengths.astype(np.int32)),
        )

    @cached_property
    def segments(self) -> Sequence["SegmentPostings"]:
        return [SegmentPostings(self, None, np.arange(self.doc_count, dtype=np.int32))]

    def decode(self, terms: Ints) -> tuple[Longs, Ints, Ints]:
        bounds = offsets_of(self.document_frequencies[terms])
        offsets, codes, terms = self.coded(terms)
        docs, counts = _decode(offsets, codes, terms, bounds)
        return bounds, docs, counts

    def coded(self, terms: Ints) -> tuple[Longs, Codes, Ints]:
        """Returns the offsets, the codes and these terms, whose codes a kernel may then read."""
        if self.guard:
            self.guard.check(terms)
        return self.offsets, self.codes, terms


@dataclass(frozen=True)
class SegmentPostings:
    postings: Postings
    terms: Ints | None  # its number for each of the collection's terms, or -1; None if they are the same
    numbers: Ints  # the collection's number for each of its documents, or -1 if that is deleted

    @cached_property
    def is_live(self) -> Flags:
        return self.numbers >= 0

    @cached_property
    def has_deletions(self) -> bool:
        return not self.is_live.all()

    def local_terms(self, terms: Ints) -> Ints:
        """Returns the segment's numbers for some of the collection's terms."""
        return terms if self.terms is None else self.terms[terms]


def encode(offsets: Longs, docs: Ints, frequencies: Ints) -> tuple[Codes, Longs]:
    """Returns the codes of some terms' postings, and how many each term has."""
    offsets = frozen(offsets)
    docs = frozen(docs)
    frequencies = frozen(frequencies)
    sizes = np.empty(len(offsets) - 1, np.int64)
    codes = np.empty(len(docs) + len(docs) // 4, np.uint16)
    size = _encode(offsets, docs, frequencies, codes, sizes)
    if size > len(codes):
        codes = np.empty(size, np.uint16)
        _encode(offsets, docs, frequencies, codes, sizes)
    return codes[:size], sizes


@kernel
def _encode(offsets: Longs, docs: Ints, frequencies: Ints, codes: Codes, sizes: Longs) -> int:
    """Fills `codes` as far as they reach, and returns how many are needed."""
    size = 0
    for term in range(len(sizes)):
        first = size
        doc = 0
        for at in range(offsets[term], offsets[term + 1]):
            gap = docs[at] - doc
            count = frequencies[at] + 0  # adding 0 widens it to 64 bits
            doc = docs[at]
            while count:
                if gap > _WIDEST_GAP:
                    code = min(gap >> _GAP_BITS, _WIDEST_GAP) << _COUNT_BITS
                    gap -= (code >> _COUNT_BITS) << _GAP_BITS
                else:
                    code = (gap << _COUNT_BITS) | min(count, _HIGHEST_COUNT)
                    gap = 0
                    count = count - (code & _HIGHEST_COUNT)
                if size < len(codes):
                    codes[size] = code
                size += 1
        sizes[term] = size - first
    return size


@kernel
def _decode(offsets: Longs, codes: Codes, terms: Ints, bounds: Longs) -> tuple[Ints, Ints]:
    """Returns the documents and the counts of some terms. `terms[i]` gets the range `bounds[i] : bounds[i + 1]`."""
    docs = np.empty(bounds[-1], np.int32)
    counts = np.empty(bounds[-1], np.int32)
    for number, term in enumerate(terms):
        at = offsets[term]
        doc = bounds[0]  # which is 0
        for posting in range(bounds[number], bounds[number + 1]):
            at, doc, counts[posting] = next_posting(codes, at, offsets[term + 1], doc)
            docs[posting] = doc
    return docs, counts


@leaf_kernel
def _flag(offsets: Longs, codes: Codes, terms: Ints, flags: Flags) -> None:
    """Sets the flag of each document that has any of the terms. The term -1 has none."""
    for term in terms:
        end = offsets[term + 1] if term >= 0 else 0
        at, doc, count = next_posting(codes, offsets[max(term, 0)], end, 0)
        while count:
            flags[np.uint64(doc)] = True
            at, doc, count = next_posting(codes, at, end, doc)


@leaf_kernel
def next_posting(codes: Codes, at: int, end: int, doc: int) -> tuple[int, int, int]:
    """Decodes the posting whose codes begin at `at`. Returns the place after them, the document and the count.

    `doc` is the document of the posting before, or 0 for a term's first. The term's codes stop at `end`, and after its
    last posting the document is `PAST_THE_END`.
    """
    if usually(at < end):
        code = codes[np.uint64(at)] + 0
        # Any count but 0 and the highest is a whole posting.
        if usually((code + 1) & (_HIGHEST_COUNT - 1) != 0):
            return at + 1, doc + (code >> _COUNT_BITS), code & _HIGHEST_COUNT
    while at < end:
        code = codes[np.uint64(at)] + 0
        at = at + 1
        count = code & _HIGHEST_COUNT
        if count:
            while count >= _HIGHEST_COUNT and at < end and codes[at] <= _HIGHEST_COUNT:
                count += codes[at]
                at += 1
            return at, doc + (code >> _COUNT_BITS), count
        doc += (code >> _COUNT_BITS) << _GAP_BITS
    return at, PAST_THE_END, 0


@leaf_kernel
def next_four(codes: Codes, at: int) -> tuple[bool, int, int]:
    """Returns whether the next four codes are whole postings, how far each is past the last document, and the counts.

    The last two have 16 bits for each, the first lowest, so that one instruction works on all four.
    """
    four = 0
    # The compiler makes this a single read.
    for step in range(4):
        code = codes[np.uint64(at) + np.uint64(step)] + 0
        four |= code << (16 * step)
    counts = four & (_HIGHEST_COUNT * _LANES)
    # Only the counts 0 and 15 leave a lane of this at 0. Adding 15 then carries into the fifth bit of any other lane.
    middle_bits = (counts + _LANES) & (14 * _LANES)
    carries = (middle_bits + 15 * _LANES) & (16 * _LANES)
    are_whole = carries == 16 * _LANES
    gaps = (four >> _COUNT_BITS) & (_WIDEST_GAP * _LANES)
    # The product gives each lane the sum of the gaps up to its own.
    return are_whole, gaps * _LANES, counts
