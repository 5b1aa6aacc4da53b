"""Finds terms in a long document without reading all of it again, so that a book does not slow every query."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Ints, Longs, places_in

# Reading up to so many words is as quick as looking terms up.
MOST_READ = 1 << 14
_MOST_KEPT = 1 << 25


class _Places(NamedTuple):
    """Of a document's tokens, counted in words from 1. `terms[i]` has the range `offsets[i] : offsets[i + 1]`."""

    terms: Ints
    offsets: Longs
    places: Ints


class LongDocuments:
    """Each is inverted when it is first met, for as long as there is room. Threads may share it."""

    def __init__(self, corpus_of: Callable[[Ints], Corpus]) -> None:
        self._corpus_of, self._kept, self._room = corpus_of, dict[int, _Places](), _MOST_KEPT

    def matches(self, doc: int, terms: Ints) -> tuple[Longs, Longs]:
        """The place and the term of each occurrence of these terms, in order."""
        if not (kept := self._kept.get(doc)):
            tokens = (corpus := self._corpus_of(np.array([doc], np.int32))).flattened().tokens
            places = np.cumsum(corpus.tokens >= 0, dtype=np.int32)
            if len(tokens) > self._room:
                at = np.flatnonzero(np.isin(tokens, terms, kind="table"))
                return _unpacked(np.sort(_packed(places[at], tokens[at])))
            in_order, at = _unpacked(np.sort(_packed(tokens, places)))
            offsets = np.flatnonzero(np.diff(in_order, prepend=-1, append=-1))
            kept = self._kept[doc] = _Places(in_order[offsets[:-1]].astype(np.int32), offsets, at.astype(np.int32))
            self._room -= len(tokens)
        terms = np.unique(terms)
        starts, stops = (kept.offsets[kept.terms.searchsorted(terms, side)] for side in ("left", "right"))
        return _unpacked(np.sort(_packed(kept.places[places_in(starts, stops - starts)], terms.repeat(stops - starts))))


def _packed(high: Ints, low: Ints) -> Longs:
    return high.astype(np.int64) << 32 | low


def _unpacked(pairs: Longs) -> tuple[Longs, Longs]:
    return pairs >> 32, pairs & 0xFFFFFFFF
