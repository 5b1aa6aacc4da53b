"""Joins segments into the arrays of one index, a piece at a time. The result is the same however they were cut."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms, Vocabulary
from clir.index.character_ngrams import CharacterNgrams
from clir.index.postings import Codes, encode
from clir.index.segments import Segment
from clir.index.spellings import Spellings
from clir.runtime.arrays import Ints, Longs, cuts_of, offsets_of
from clir.runtime.kernels import kernel
from clir.runtime.threads import in_order
from clir.storage.arrays import Arrays, ArrayWriter, nest

_PIECE = 1 << 21


def merge_segments(segments: Sequence[Segment], analyser: Analyser, out: ArrayWriter) -> tuple[int, Ints]:
    """Returns the number of terms, and each document's length."""
    terms, renumbering = _all_terms(segments)
    forms = _all_forms(segments, renumbering).in_order()
    vocabulary = Vocabulary(terms, forms.commonest(terms))
    out.add({**vocabulary.arrays(), **forms.arrays()})
    out.add(nest("spellings", Spellings.of(analyser, terms, forms).arrays()))
    del forms
    out.add(nest("pieces", CharacterNgrams.of(_without_joined(vocabulary) if analyser.is_standard else terms).arrays()))

    frequencies, totals = np.zeros(len(terms), np.int64), np.zeros(len(terms), np.int64)
    for segment, numbers in zip(segments, renumbering, strict=True):
        frequencies[numbers] += np.diff(segment.read("postings.offsets"))
        totals[numbers] += segment.read("postings.term_totals")
    offsets, lengths = offsets_of(frequencies), [segment.read("postings.doc_lengths") for segment in segments]
    doc_lengths, first_docs = np.concatenate(lengths), offsets_of(list(map(len, lengths))).tolist()[:-1]
    sizes = np.empty(len(terms), np.int64)
    out.add_in_pieces("postings.codes", np.uint16, _codes(segments, renumbering, offsets, first_docs, sizes))
    columns: Arrays = {
        "document_frequencies": frequencies.astype(np.int32),
        "term_totals": totals,
        "doc_lengths": doc_lengths,
    }
    out.add(nest("postings", {"offsets": offsets_of(sizes), **columns}))

    out.add({"token_offsets": offsets_of(np.concatenate([segment.read("token_counts") for segment in segments]))})
    out.add_in_pieces("tokens", np.int32, _tokens(segments, renumbering))
    return len(terms), doc_lengths


def _without_joined(vocabulary: Vocabulary) -> Strings:
    """The terms, with those such as Wi-Fi's left empty. As a variant of its own part, one would match twice."""
    terms, words = vocabulary.terms, vocabulary.words
    is_joined = np.diff(offsets_of(np.isin(words.data, list(b"-./_&")))[words.offsets]) > 0
    return (terms + Strings.of([""])).take(np.where(is_joined, len(terms), np.arange(len(terms))))


def _all_terms(segments: Sequence[Segment]) -> tuple[Strings, list[Ints]]:
    """Sorted, with the new number of each segment's terms."""
    seen = Interner()
    numbers = [seen.add(segment.strings("terms")) for segment in segments]
    ranks = seen.strings().ranks()
    return seen.strings().take(np.argsort(ranks)), [ranks[of_segment] for of_segment in numbers]


def _all_forms(segments: Sequence[Segment], renumbering: Sequence[Ints]) -> Forms:
    seen, terms, counts = Interner(), np.empty(0, np.int32), np.empty(0, np.int64)
    for segment, new_terms in zip(segments, renumbering, strict=True):
        numbers = seen.add(segment.strings("forms.words"))
        added = 0, len(seen) - len(terms)
        terms, counts = np.pad(terms, added), np.pad(counts, added)
        terms[numbers] = new_terms[segment.read("forms.terms")]
        counts[numbers] += segment.read("forms.counts")
    return Forms(seen.strings(), terms, counts)


def _codes(
    segments: Sequence[Segment], renumbering: Sequence[Ints], offsets: Longs, first_docs: Sequence[int], sizes: Longs
) -> Iterator[Codes]:
    """The postings of a range of terms at a time. It fills in how many codes each term has."""

    def of_range(terms: tuple[int, int]) -> Codes:
        first, last = terms
        own = offsets[first : last + 1] - offsets[first]
        docs, frequencies = np.empty((2, own[-1]), np.int32)
        for name, column in ("docs", docs), ("frequencies", frequencies):
            free = own.copy()
            for segment, numbers, first_doc in zip(segments, renumbering, first_docs, strict=True):
                low, high = np.searchsorted(numbers, np.array(terms, np.int32)).tolist()
                bounds = segment.read("postings.offsets", low, high + 1)
                values = segment.read(f"postings.{name}", int(bounds[0]), int(bounds[-1]))
                _scatter(values, np.diff(bounds), numbers[low:high] - first, first_doc * (column is docs), free, column)
        codes, sizes[first:last] = encode(own, docs, frequencies)
        return codes

    return in_order(of_range, pairwise(cuts_of(offsets, _PIECE)))


def _tokens(segments: Sequence[Segment], renumbering: Sequence[Ints]) -> Iterator[Ints]:
    for segment, numbers in zip(segments, renumbering, strict=True):
        # A multi-word term `~t` counts from the end of this table.
        table, size = np.concatenate([numbers, ~numbers[::-1]]), int(segment.read("token_counts").sum())
        for start in range(0, size, _PIECE):
            yield table[segment.read("tokens", start, min(start + _PIECE, size))]


@kernel
def _scatter(values: Ints, sizes: Longs, rows: Ints, shift: int, free: Longs, out: Ints) -> None:
    """Adds each run of `values` to its row of `out`, whose next place `free` has."""
    taken = 0
    for run, row in enumerate(rows):
        for at in range(sizes[run]):
            out[free[row] + at] = values[taken + at] + shift
        free[row] += sizes[run]
        taken += sizes[run]
