"""A few hashes of each edition, by which those that are worth comparing are found without reading them again."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.runtime.arrays import Bytes, Ints, Longs, Singles, laid_end_to_end, offsets_of


@dataclass(frozen=True)
class Sketches:
    """Row `r` has `hashes[offsets[r] : offsets[r + 1]]`, each with a weight and a place in its text."""

    offsets: Longs
    hashes: Ints
    weights: Singles
    places: Bytes  # from 1 to 255, or 0 if it is not known

    @classmethod
    def blank(cls, count: int) -> "Sketches":
        return cls(np.zeros(count + 1, np.int64), np.empty(0, np.int32), np.empty(0, np.float32), np.empty(0, np.uint8))

    @classmethod
    def joined(cls, parts: Sequence["Sketches"]) -> "Sketches":
        offsets = offsets_of(np.concatenate([part.sizes for part in parts]))
        hashes = np.concatenate([part.hashes for part in parts])
        weights = np.concatenate([part.weights for part in parts])
        return cls(offsets, hashes, weights, np.concatenate([part.places for part in parts]))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def sizes(self) -> Longs:
        return np.diff(self.offsets)

    def take(self, rows: Longs) -> "Sketches":
        offsets, cells = laid_end_to_end(self.offsets[rows], self.sizes[rows])
        return Sketches(offsets, self.hashes[cells], self.weights[cells], self.places[cells])

    def renewed(self, old_rows: Longs, editions: Longs, new: Sequence["Sketches"]) -> "Sketches":
        """Returns a row for each edition: the next of `new` for `editions`, and else its old one, or none for -1."""
        rows = np.where(old_rows < 0, len(self), old_rows)
        rows[editions] = len(self) + 1 + np.arange(len(editions))
        return Sketches.joined([self, Sketches.blank(1), *new]).take(rows)
