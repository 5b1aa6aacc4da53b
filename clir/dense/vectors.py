"""The vectors that are stored with one language's documents."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clir.dense.encoder import Embedded, EmbeddingRecipe
from clir.index.segment import Segment, segments_of
from clir.runtime.arrays import Flags, Ints, Longs, Singles, offsets_of, places_in
from clir.storage.store import Part

Halves = NDArray[np.float16]

# This is the key in the part's metadata, and the prefix of its arrays.
DENSE = "dense"


class JoinedVectors:
    """Shows some rows of several arrays as if they were one. The rows are copied only when they are asked for."""

    def __init__(self, arrays: Sequence[Halves], rows: Sequence[Longs]) -> None:
        self._arrays = arrays
        self._rows = np.concatenate(rows)
        self._starts = offsets_of(list(map(len, rows)))
        self.shape = len(self._rows), arrays[0].shape[1]

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, wanted: slice | Longs) -> Halves:
        places = np.arange(*wanted.indices(len(self))) if isinstance(wanted, slice) else wanted
        owners = self._starts.searchsorted(places, "right") - 1
        vectors = np.empty((len(places), self.shape[1]), np.float16)
        for number, array in enumerate(self._arrays):
            is_here = owners == number
            vectors[is_here] = array[self._rows[places[is_here]]]
        return vectors


Vectors = Halves | JoinedVectors


@dataclass(frozen=True)
class SegmentVectors:
    """Document `d` has the passages `offsets[d] : offsets[d + 1]`, and at least one."""

    vectors: Halves
    offsets: Longs
    is_live: Flags

    @classmethod
    def of(cls, segment: Segment) -> "SegmentVectors":
        offsets = segment.arrays[f"{DENSE}.offsets"]
        return cls(segment.arrays[f"{DENSE}.vectors"].reshape(offsets[-1], -1), offsets, segment.is_live)

    @property
    def live_passages(self) -> Longs:
        return np.flatnonzero(self.is_live.repeat(np.diff(self.offsets)))


def joined(segments: Sequence[SegmentVectors]) -> tuple[Vectors, Longs]:
    """Returns the vectors of the live documents, and their offsets."""
    if len(segments) == 1 and segments[0].is_live.all():
        return segments[0].vectors, segments[0].offsets
    offsets = offsets_of(np.concatenate([np.diff(segment.offsets)[segment.is_live] for segment in segments]))
    arrays = [segment.vectors for segment in segments]
    rows = [segment.live_passages for segment in segments]
    return JoinedVectors(arrays, rows), offsets


class StoredVectors:
    """Reads the vectors of a language's live documents.

    What depends on them all, such as hubness, is stored with the newest segment.
    """

    def __init__(self, part: Part, segments: Sequence[Segment] | None = None) -> None:
        """Opens the vectors of one language.

        `segments` are those of an open index, which may show fewer documents than are stored.
        """
        self.origin = part.origin
        self.metadata: Mapping[str, Any] = part.metadata[DENSE]
        self.recipe = EmbeddingRecipe(**{field.name: self.metadata[field.name] for field in fields(EmbeddingRecipe)})
        # Whether the passages were embedded with the model's prompt for documents.
        self.is_prompted: bool = self.metadata["prompted"]
        self._part = part
        self._arrays = part.arrays
        self._shown_segments = segments

    @classmethod
    def of(cls, part: Part) -> "StoredVectors | None":
        return cls(part) if DENSE in part.metadata else None

    @property
    def probe(self) -> Singles:
        return self._arrays[f"{DENSE}.probe"]

    @property
    def halves(self) -> Vectors:
        return self._joined[0]

    @property
    def offsets(self) -> Longs:
        return self._joined[1]

    @cached_property
    def lengths(self) -> Singles:
        """Returns the length of the sum of each document's passages."""
        return np.concatenate([segment.arrays[f"{DENSE}.lengths"][segment.is_live] for segment in self._segments])

    @cached_property
    def hubness(self) -> Singles:
        return self._arrays[f"{DENSE}.passage_crowding"][self._shown_passages]

    @property
    def lists(self) -> tuple[Singles, Ints] | None:
        """Returns the centroids and each passage's list in the inverted file, which only a large language has."""
        if f"{DENSE}.centroids" not in self._arrays:
            return None
        return self._arrays[f"{DENSE}.centroids"], self._arrays[f"{DENSE}.cells"][self._shown_passages]

    def passages_of(self, docs: Ints | Longs) -> tuple[Longs, Longs]:
        """Returns the numbers of the documents' passages, and the offset of each document's among those."""
        sizes = self.offsets[docs + 1] - self.offsets[docs]
        return places_in(self.offsets[docs], sizes), offsets_of(sizes)

    def take(self, docs: Ints | Longs) -> Embedded:
        passages, offsets = self.passages_of(docs)
        return Embedded(self.halves[passages].astype(np.float32), self._starts[passages], offsets)

    def release(self) -> None:
        for segment in self._segments:
            segment.arrays.release()

    @cached_property
    def _segments(self) -> Sequence[Segment]:
        return self._shown_segments or segments_of(self._part)

    @cached_property
    def _shown_passages(self) -> Flags | slice:
        """Chooses among the passages that were live when the language was last written."""
        if not self._shown_segments:
            return slice(None)
        is_shown = []
        for stored, shown in zip(segments_of(self._part), self._shown_segments, strict=True):
            sizes = np.diff(stored.arrays[f"{DENSE}.offsets"])
            is_shown.append(shown.is_live[stored.is_live].repeat(sizes[stored.is_live]))
        return np.concatenate(is_shown)

    @cached_property
    def _joined(self) -> tuple[Vectors, Longs]:
        return joined(list(map(SegmentVectors.of, self._segments)))

    @cached_property
    def _starts(self) -> Ints:
        starts = []
        for segment in self._segments:
            live_passages = SegmentVectors.of(segment).live_passages
            starts.append(segment.arrays[f"{DENSE}.starts"][live_passages])
        return np.concatenate(starts)


def sums_of(vectors: Vectors, offsets: Longs, docs: Iterable[int]) -> Iterator[Singles]:
    """Yields the sum of each document's passages, one at a time, since the vectors may not fit in memory."""
    return (vectors[offsets[doc] : offsets[doc + 1]].sum(axis=0, dtype=np.float32) for doc in docs)
