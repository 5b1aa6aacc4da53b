"""What an index stores about its editions, in one part."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from clir.editions.labels import Labels
from clir.editions.sketches import Sketches
from clir.runtime.arrays import Longs, Singles
from clir.storage.arrays import Arrays, arrays_of, nest, unnest
from clir.storage.store import Part


@dataclass(frozen=True)
class EditionFindings:
    """It lets a later write look only at the editions that have changed. They are in the order of their keys."""

    keys: Longs
    digests: Longs
    copies: Longs  # these two are the same for the editions of one set
    works: Longs
    radii: Singles
    samples: Sketches
    vectors: Sketches
    # The sorted hashes of the sections of books whose text is also a smaller edition's, and the keys of those.
    sections: Longs
    hosts: Longs

    @classmethod
    def blank(cls) -> "EditionFindings":
        none = np.empty(0, np.int64)
        return cls(none, none, none, none, np.empty(0, np.float32), Sketches.blank(0), Sketches.blank(0), none, none)

    @classmethod
    def load(cls, part: Part) -> "EditionFindings":
        values: dict[str, Any] = {}
        for field in fields(cls):
            is_nested = field.type is Sketches
            values[field.name] = Sketches(**unnest(field.name, part.arrays)) if is_nested else part.arrays[field.name]
        return cls(**values)

    def arrays(self) -> Arrays:
        arrays: dict[str, Any] = {}
        for field in fields(self):
            value = getattr(self, field.name)
            arrays.update(nest(field.name, arrays_of(value)) if field.type is Sketches else {field.name: value})
        return arrays


def segment_arrays(name: str, labels: Labels, editions: Longs, works: Longs) -> Arrays:
    """Returns the arrays to store for a segment. A search needs only its documents' editions and works."""
    return {**nest(f"{name}.labels", arrays_of(labels)), f"{name}.editions": editions, f"{name}.works": works}


def stored_labels(part: Part) -> Mapping[str, Labels]:
    return {name: Labels(**unnest(f"{name}.labels", part.arrays)) for name in part.metadata["segments"]}
