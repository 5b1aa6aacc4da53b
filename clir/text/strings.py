"""A list of strings in two flat arrays, which can be memory-mapped and, if sorted, searched."""

from collections.abc import Iterable, Iterator

import numpy as np

from clir.kernels import Bytes, Ints, Longs, kernel, offsets_of
from clir.storage import Arrays


class Strings:
    def __init__(self, data: Bytes, offsets: Longs) -> None:
        self.data = data
        self.offsets = offsets
        # Indexing a memoryview is several times as fast as indexing an array.
        self._bytes = data.data
        self._bounds = offsets.data

    @classmethod
    def of(cls, strings: Iterable[str]) -> "Strings":
        encoded = [string.encode(errors="replace") for string in strings]
        offsets = offsets_of([len(string) for string in encoded])
        offsets.flags.writeable = False  # as when mapped, so that kernels compile for one type only
        return cls(np.frombuffer(b"".join(encoded), np.uint8), offsets)

    def arrays(self) -> Arrays:
        return {"data": self.data, "offsets": self.offsets}

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, position: int) -> str:
        return str(self._bytes[self._bounds[position] : self._bounds[position + 1]], "utf-8")

    def __iter__(self) -> Iterator[str]:
        return map(self.__getitem__, range(len(self)))

    def find(self, string: str) -> int:
        """The position of a string in this sorted list, or -1."""
        return int(_search(self.data, self.offsets, np.frombuffer(string.encode(errors="replace"), np.uint8)))

    def find_from(self, other: "Strings", positions: Ints) -> Ints:
        """The position in this sorted list of each of `other[positions]`, or -1."""
        return _search_each(self.data, self.offsets, other.data, other.offsets, positions)


@kernel
def _search(data: Bytes, offsets: Longs, wanted: Bytes) -> int:
    """Binary search. UTF-8 bytes sort as Python sorts strings."""
    low, high = 0, len(offsets) - 1
    while low < high:
        middle = (low + high) // 2
        start, length = offsets[middle], offsets[middle + 1] - offsets[middle]
        order = length - len(wanted)
        for at in range(min(length, len(wanted))):
            if data[start + at] != wanted[at]:
                order = -1 if data[start + at] < wanted[at] else 1
                break
        if order == 0:
            return middle
        if order < 0:
            low = middle + 1
        else:
            high = middle
    return -1


@kernel
def _search_each(data: Bytes, offsets: Longs, other_data: Bytes, other_offsets: Longs, positions: Ints) -> Ints:
    found = np.empty(len(positions), np.int32)
    for at, position in enumerate(positions):
        found[at] = _search(data, offsets, other_data[other_offsets[position] : other_offsets[position + 1]])
    return found
