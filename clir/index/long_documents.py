"""Finds terms in a long document without reading all of it again, so that a book does not slow every query."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Ints, Longs, places_in

# Reading up to so many words is as quick as looking terms up.
MOST_READ = 1 << 14
_MOST_KEPT = 1 << 25


class _Inverted(NamedTuple):
    """Lists where one document has each token. `tokens[i]` has the range `offsets[i] : offsets[i + 1]` of `places`."""

    tokens: Ints
    offsets: Longs
    places: Ints


class LongDocuments:
    """Inverts each long document when it is first met, for as long as there is room. Threads may share it."""

    def __init__(self, corpus_of: Callable[[Ints], Corpus]) -> None:
        self._corpus_of = corpus_of
        self._kept: dict[int, _Inverted] = {}
        self._room = _MOST_KEPT

    def occurrences(self, doc: int, terms: Ints) -> tuple[Ints, Ints]:
        """Returns the place and the token of each occurrence of these terms, in order. Places count words from 1."""
        wanted = np.unique(np.concatenate([terms, ~terms]))
        inverted = self._kept.get(doc) or self._inverted(doc, wanted)
        starts = inverted.offsets[inverted.tokens.searchsorted(wanted, "left")]
        sizes = inverted.offsets[inverted.tokens.searchsorted(wanted, "right")] - starts
        places = inverted.places[places_in(starts, sizes)]
        order = places.argsort(kind="stable")
        return places[order], wanted.repeat(sizes)[order]

    def _inverted(self, doc: int, wanted: Ints) -> _Inverted:
        """Inverts a document. If there is no room to keep the result, it has only the wanted tokens."""
        tokens = self._corpus_of(np.array([doc], np.int32)).tokens
        places = np.cumsum(tokens >= 0, dtype=np.int32)
        has_room = len(tokens) <= self._room
        if not has_room:
            is_wanted = np.isin(tokens, wanted)
            tokens = tokens[is_wanted]
            places = places[is_wanted]
        # With the token in the high half and its place in the low half, one sort orders both.
        pairs = np.sort((tokens.astype(np.int64) << 32) | places)
        in_order = (pairs >> 32).astype(np.int32)
        starts = np.flatnonzero(np.diff(in_order, prepend=in_order[:1] - 1))
        inverted = _Inverted(in_order[starts], np.append(starts, len(pairs)), pairs.astype(np.int32))
        if has_room:
            self._kept[doc] = inverted
            self._room -= len(tokens)
        return inverted
