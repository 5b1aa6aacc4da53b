"""Turns texts of terms into, for each term, the texts that hold it."""

from dataclasses import dataclass

import numpy as np

from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Ints, Longs, frozen, offsets_of
from clir.runtime.kernels import kernel


@dataclass(frozen=True)
class Inverted:
    """Holds plain postings. Term `t` has the range `offsets[t] : offsets[t + 1]` of `docs` and of `frequencies`.

    A term's documents rise. The two texts of terms [0, 1, 0] and [1] give:

        offsets      0 1 3
        docs         0 0 1
        frequencies  2 1 1
    """

    offsets: Longs
    docs: Ints
    frequencies: Ints
    term_totals: Longs
    doc_lengths: Ints

    @classmethod
    def of(cls, corpus: Corpus) -> "Inverted":
        tokens = frozen(corpus.tokens)
        text_offsets = frozen(corpus.offsets)
        document_frequencies, totals, lengths = _count(tokens, text_offsets, corpus.term_count)
        offsets = offsets_of(document_frequencies)
        docs = np.empty(offsets[-1], np.int32)
        frequencies = np.zeros(offsets[-1], np.int32)
        _invert(tokens, text_offsets, offsets, docs, frequencies)
        return cls(offsets, docs, frequencies, totals, lengths)


@kernel
def _count(tokens: Ints, text_offsets: Longs, term_count: int) -> tuple[Longs, Longs, Ints]:
    """Counts each term's documents and occurrences, and each document's length.

    A multi-word term `t` has the token `~t`, and adds no length. Here and in `_invert`, comparisons are added in place
    of branches, which would often be guessed wrongly.
    """
    document_frequencies = np.zeros(term_count, np.int64)
    totals = np.zeros(term_count, np.int64)
    last_doc = np.full(term_count, -1, np.int32)
    lengths = np.zeros(len(text_offsets) - 1, np.int32)
    for doc in range(len(lengths)):
        for token in tokens[text_offsets[doc] : text_offsets[doc + 1]]:
            term = np.uint32(max(token, ~token))
            document_frequencies[term] += last_doc[term] != doc
            totals[term] += 1
            last_doc[term] = doc
            lengths[doc] += token >= 0
    return document_frequencies, totals, lengths


@kernel
def _invert(tokens: Ints, text_offsets: Longs, offsets: Longs, docs: Ints, frequencies: Ints) -> None:
    """Fills `docs`, and `frequencies`, which must be zeros. Each has a place for each posting."""
    latest = offsets - 1  # the place of each term's latest posting
    last_doc = np.full(len(offsets), -1, np.int32)
    for doc in range(len(text_offsets) - 1):
        for token in tokens[text_offsets[doc] : text_offsets[doc + 1]]:
            term = np.uint32(max(token, ~token))
            at = latest[term] + (last_doc[term] != doc)
            latest[term] = at
            last_doc[term] = doc
            docs[np.uint64(at)] = doc
            frequencies[np.uint64(at)] += 1
