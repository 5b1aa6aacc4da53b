"""Turns texts of terms into, for each term, the texts that hold it."""

from dataclasses import dataclass

import numpy as np

from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Ints, Longs, frozen, offsets_of
from clir.runtime.kernels import kernel


@dataclass(frozen=True)
class Inverted:
    """Term `t` has the range `offsets[t] : offsets[t + 1]` of `docs`, which rises, and of `frequencies`."""

    offsets: Longs
    docs: Ints
    frequencies: Ints
    term_totals: Longs
    doc_lengths: Ints

    @classmethod
    def of(cls, corpus: Corpus) -> "Inverted":
        texts = frozen(corpus.tokens), frozen(corpus.offsets)
        holding, totals, lengths = _count(*texts, corpus.term_count)
        offsets = offsets_of(holding)
        docs = np.empty(offsets[-1], np.int32)
        frequencies = np.zeros(offsets[-1], np.int32)
        _invert(*texts, offsets, docs, frequencies)
        return cls(offsets, docs, frequencies, totals, lengths)


@kernel
def _count(tokens: Ints, text_offsets: Longs, term_count: int) -> tuple[Longs, Longs, Ints]:
    """Each term's documents and occurrences, and each document's length. Multi-word terms add no length."""
    holding = np.zeros(term_count, np.int64)
    totals = np.zeros(term_count, np.int64)
    last_doc = np.full(term_count, -1, np.int32)
    lengths = np.zeros(len(text_offsets) - 1, np.int32)
    for doc in range(len(lengths)):
        for token in tokens[text_offsets[doc] : text_offsets[doc + 1]]:
            term = np.uint32(max(token, ~token))
            holding[term] += last_doc[term] != doc
            totals[term] += 1
            last_doc[term] = doc
            lengths[doc] += token >= 0
    return holding, totals, lengths


@kernel
def _invert(tokens: Ints, text_offsets: Longs, offsets: Longs, docs: Ints, frequencies: Ints) -> None:
    latest = offsets - 1
    last_doc = np.full(len(offsets), -1, np.int32)
    for doc in range(len(text_offsets) - 1):
        for token in tokens[text_offsets[doc] : text_offsets[doc + 1]]:
            term = np.uint32(max(token, ~token))
            latest[term] = at = latest[term] + (last_doc[term] != doc)
            last_doc[term] = docs[np.uint64(at)] = doc
            frequencies[np.uint64(at)] += 1
