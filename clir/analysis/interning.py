"""Numbers distinct byte strings in the order they are first seen, in a few flat arrays."""

from collections.abc import Sequence

import numpy as np

from clir.analysis.strings import Strings
from clir.runtime.arrays import Bytes, Ints, Longs, frozen
from clir.runtime.kernels import leaf_kernel


class Interner:
    """Numbers strings with a hash table that is probed linearly. Adding "b", "a" and "b" gives 0, 1 and 0."""

    _count: int

    def __init__(self) -> None:
        self._make_room(1 << 10, 1 << 13)

    def __len__(self) -> int:
        return self._count

    @property
    def size(self) -> int:
        """Returns how many bytes the table and its strings take."""
        return self._slots.nbytes + 8 * self._count + self._offsets.item(self._count)

    def in_order(self) -> tuple[Strings, Ints]:
        """Returns the strings seen so far, sorted, and the place there of each number."""
        return self.strings().in_order()

    def strings(self) -> Strings:
        """Returns the strings seen so far, by number."""
        offsets = self._offsets[: self._count + 1]
        return Strings(frozen(self._data[: offsets[-1]]), frozen(offsets))

    def add(self, strings: Strings) -> Ints:
        return self.add_spans(strings.data, strings.offsets[:-1], strings.offsets[1:])

    def add_spans(self, data: Bytes, starts: Longs, ends: Longs) -> Ints:
        """Returns the number of each `data[start:end]`."""
        spans = frozen(data), frozen(starts), frozen(ends)
        numbers = np.empty(len(starts), np.int32)
        done = 0
        while True:
            done, self._count = _intern(*spans, done, numbers, self._data, self._offsets, self._slots, self._count)
            if done == len(starts):
                return numbers
            held = self.strings()
            slot_count = len(self._slots)
            if 2 * (self._count + 1) > slot_count:
                slot_count *= 2
            self._make_room(slot_count, 2 * len(held.data) + int(ends[done] - starts[done]))
            self.add(held)

    def _make_room(self, slots: int, size: int) -> None:
        self._slots = np.zeros(slots, np.int32)  # a number plus one, so that zero is a free slot
        self._offsets = np.zeros(slots // 2 + 1, np.int64)
        self._data = np.empty(size, np.uint8)
        self._count = 0


def united(lists: Sequence[Strings]) -> tuple[Strings, list[Ints]]:
    """Returns the distinct strings of some lists, sorted, and the places there of each list's strings."""
    seen = Interner()
    numbers = list(map(seen.add, lists))
    strings, ranks = seen.in_order()
    return strings, [ranks[list_numbers] for list_numbers in numbers]


@leaf_kernel
def _intern(
    data: Bytes,
    starts: Longs,
    ends: Longs,
    first: int,
    numbers: Ints,
    held: Bytes,
    offsets: Longs,
    slots: Ints,
    count: int,
) -> tuple[int, int]:
    """Fills `numbers` from `first` on, until there is no room. Returns how far it got, and the count of strings."""
    mask = len(slots) - 1
    for span in range(first, len(starts)):
        start = starts[span]
        length = ends[span] - starts[span]
        head = _eight_bytes(data, start, length)
        code = head
        for at in range(8, length, 8):
            code = _mixed(code) ^ _eight_bytes(data, start + at, length - at)
        slot = _mixed(_mixed(code) + length) & mask
        while slots[np.uint64(slot)]:
            number = np.uint64(slots[np.uint64(slot)])
            other = offsets[number - np.uint64(1)]
            if offsets[number] - other == length and _eight_bytes(held, other, length) == head:
                same = 8
                while same < length and (
                    _eight_bytes(held, other + same, length - same) == _eight_bytes(data, start + same, length - same)
                ):
                    same += 8
                if same >= length:
                    break
            slot = (slot + 1) & mask
        if not slots[slot]:
            if 2 * (count + 1) > len(slots) or offsets[count] + length > len(held):
                return span, count
            for at in range(length):
                held[offsets[count] + at] = data[start + at]
            offsets[count + 1] = offsets[count] + length
            count += 1
            slots[slot] = count
        numbers[span] = slots[slot] - 1
    return len(starts), count


@leaf_kernel
def _eight_bytes(data: Bytes, start: int, length: int) -> int:
    """Returns the first eight bytes of a string as a number, with zeros past its end."""
    number = 0
    if start + 8 > len(data):
        for at in range(min(length, 8)):
            number |= int(data[start + at] + 0) << 8 * at
        return number
    # The compiler makes this a single read.
    for at in range(8):
        number |= int(data[np.uint64(start) + np.uint64(at)] + 0) << 8 * at
    # One shift by all 64 bits would be undefined, so the mask is made with two.
    half = 4 * min(length, 8)
    return number & ((1 << half << half) - 1)


@leaf_kernel
def _mixed(code: int) -> int:
    product = np.uint64(code ^ (code >> 32)) * np.uint64(0x2545F4914F6CDD1D)
    folded = product ^ (product >> np.uint64(29))
    return int(np.int64(folded >> np.uint64(2)))
