"""Some of a language's documents, to which a search is confined."""

import numpy as np
from numpy.typing import NDArray

from clir.index.postings import SegmentPostings
from clir.runtime.arrays import Flags

Bits = NDArray[np.uint8]


class Selection:
    def __init__(self, flags: Flags) -> None:
        self.flags = flags
        self._bits: dict[int, Bits] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return _unpacked, (np.packbits(self.flags), len(self.flags))

    def bits(self, segment: SegmentPostings, start: int) -> Bits:
        """For the segment whose live documents are numbered from `start`."""
        if start not in self._bits:
            own = self.flags[start : start + len(segment.numbers)]
            if segment.has_deletions:
                live, own = own[: np.count_nonzero(segment.is_live)], np.zeros(len(segment.numbers), bool)
                own[segment.is_live] = live
            self._bits[start] = packed(own)
        return self._bits[start]


def packed(flags: Flags) -> Bits:
    return np.packbits(flags, bitorder="little")


def _unpacked(bits: NDArray[np.uint8], count: int) -> Selection:
    return Selection(np.unpackbits(bits, count=count).view(bool))
