"""Some of a language's documents, to which a search is confined."""

import numpy as np
from numpy.typing import NDArray

from clir.index.postings import SegmentPostings
from clir.retrieval.pruning import GROUP
from clir.runtime.arrays import Flags

Bits = NDArray[np.uint32]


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
    """A number for each group of documents, with a bit for each."""
    bits = np.packbits(flags, bitorder="little")
    return np.concatenate([bits, np.zeros(-len(bits) % (GROUP // 8), np.uint8)]).view("<u4")


def _unpacked(bits: NDArray[np.uint8], count: int) -> Selection:
    return Selection(np.unpackbits(bits, count=count).view(bool))
