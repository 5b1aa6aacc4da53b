"""Some of a language's documents, to which a search is confined."""

import numpy as np

from clir.index.postings import Collected
from clir.runtime.arrays import Bytes, Flags
from clir.runtime.gathered import Gathered


class Selection:
    def __init__(self, flags: Flags) -> None:
        self.flags = flags
        self._bits: Gathered[Bytes] | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return _unpacked, (np.packbits(self.flags), len(self.flags))

    def bits(self, postings: Collected) -> Gathered[Bytes]:
        """Returns a bit for each document of each segment of the language's postings."""
        if self._bits is None:
            flags = (self.flags[segment.numbers] & segment.is_live for segment in postings.segments)
            self._bits = Gathered(Bytes, map(packed, flags))
        return self._bits


def packed(flags: Flags) -> Bytes:
    return np.packbits(flags, bitorder="little")


def _unpacked(bits: Bytes, count: int) -> Selection:
    return Selection(np.unpackbits(bits, count=count).view(bool))
