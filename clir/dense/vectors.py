"""The vectors that are stored with one language's documents."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clir.dense.encoder import Embedded, EmbeddingRecipe
from clir.runtime.arrays import Ints, Longs, Singles, offsets_of, places_in
from clir.storage.store import Part

Halves = NDArray[np.float16]

# Of the part's metadata, and the prefix of its arrays.
DENSE = "dense"


class StoredVectors:
    """Document `d` has the passages `offsets[d] : offsets[d + 1]`, and at least one."""

    def __init__(self, part: Part) -> None:
        self.origin = part.origin
        self.metadata: Mapping[str, Any] = part.metadata[DENSE]
        self.recipe = EmbeddingRecipe(**{field.name: self.metadata[field.name] for field in fields(EmbeddingRecipe)})
        # Release 0.1.0 left out the prompt of a model that calls it `passage` or `corpus`.
        self.is_prompted: bool = self.metadata.get("prompted", False)
        self._arrays = part.arrays

    @classmethod
    def of(cls, part: Part) -> "StoredVectors | None":
        return cls(part) if DENSE in part.metadata else None

    @property
    def probe(self) -> Singles:
        return self._arrays[f"{DENSE}.probe"]

    @cached_property
    def offsets(self) -> Longs:
        return self._arrays[f"{DENSE}.offsets"]

    @cached_property
    def halves(self) -> Halves:
        return self._arrays[f"{DENSE}.vectors"].reshape(-1, len(self.probe))

    @cached_property
    def lengths(self) -> Singles:
        """Of the sum of each document's passages."""
        return self._arrays[f"{DENSE}.lengths"]

    @cached_property
    def hubness(self) -> Singles:
        return self._arrays[f"{DENSE}.passage_crowding"]

    @property
    def lists(self) -> tuple[Singles, Ints] | None:
        """The centroids and each passage's list in the inverted file, which only a large language has."""
        names = f"{DENSE}.centroids", f"{DENSE}.cells"
        return (self._arrays[names[0]], self._arrays[names[1]]) if names[0] in self._arrays else None

    def passages_of(self, docs: Ints | Longs) -> tuple[Longs, Longs]:
        """Their numbers, and the offset of each document's among those."""
        sizes = self.offsets[docs + 1] - self.offsets[docs]
        return places_in(self.offsets[docs], sizes), offsets_of(sizes)

    def take(self, docs: Ints | Longs) -> Embedded:
        passages, offsets = self.passages_of(docs)
        return Embedded(self.halves[passages].astype(np.float32), self._starts[passages], offsets)

    def release(self) -> None:
        self._arrays.release()

    @cached_property
    def _starts(self) -> Ints:
        return self._arrays[f"{DENSE}.starts"]


def sums_of(vectors: Halves, offsets: Longs, docs: Iterable[int]) -> Iterator[Singles]:
    """Of each document's passages, one at a time, since the vectors may not fit in memory."""
    return (vectors[offsets[doc] : offsets[doc + 1]].sum(axis=0, dtype=np.float32) for doc in docs)
