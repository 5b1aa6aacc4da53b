"""A list of strings in two flat arrays, which can be memory-mapped and, if sorted, searched."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain

import numpy as np

from clir.runtime.arrays import Bytes, Flags, Ints, Longs, frozen, offsets_of
from clir.runtime.intrinsics import prefetch
from clir.runtime.kernels import kernel, leaf_kernel
from clir.storage.arrays import Arrays

_BATCH = 4096


class Strings:
    """Holds strings as UTF-8, end to end. ["a", "öl"] has the `data` 61 C3 B6 6C and the `offsets` [0, 1, 4]."""

    def __init__(self, data: Bytes, offsets: Longs) -> None:
        self.data = data
        self.offsets = offsets
        # Indexing a memoryview is several times as fast as indexing an array.
        self._bytes = data.data
        self._bounds = offsets.data

    @classmethod
    def of(cls, strings: Iterable[str]) -> "Strings":
        encoded = [string.encode(errors="replace") for string in strings]
        return cls(np.frombuffer(b"".join(encoded), np.uint8), frozen(offsets_of(list(map(len, encoded)))))

    @classmethod
    def blank(cls, count: int) -> "Strings":
        """Returns so many empty strings."""
        return cls(np.frombuffer(b"", np.uint8), frozen(np.zeros(count + 1, np.int64)))

    @classmethod
    def of_lines(cls, lines: list[str]) -> "Strings":
        """Does as `of` in less time, but each line gains a line feed, and must hold no other."""
        data = np.frombuffer("\n".join([*lines, ""]).encode(errors="replace"), np.uint8)
        line_ends = np.flatnonzero(data == ord("\n")) + 1
        return cls(data, frozen(np.append(0, line_ends)))

    @classmethod
    def joined(cls, lists: Sequence["Strings"]) -> "Strings":
        """Returns the lists end to end."""
        starts = accumulate((len(strings.data) for strings in lists), initial=0)
        ends = [strings.offsets[1:] + start for strings, start in zip(lists, starts, strict=False)]
        offsets = np.concatenate([[0], *ends])
        data = np.concatenate([strings.data for strings in lists])
        return cls(frozen(data), frozen(offsets))

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickled, (self.data, self.offsets)

    def arrays(self) -> Arrays:
        return {"data": self.data, "offsets": self.offsets}

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, position: int) -> str:
        return str(self._bytes[self._bounds[position] : self._bounds[position + 1]], "utf-8")

    def __iter__(self) -> Iterator[str]:
        batches = (np.arange(first, min(first + _BATCH, len(self))) for first in range(0, len(self), _BATCH))
        return chain.from_iterable(map(self.at, batches))

    def __contains__(self, string: object) -> bool:
        return any(held == string for held in self)

    def __add__(self, other: "Strings") -> "Strings":
        return Strings.joined([self, other])

    def take(self, positions: Longs | Ints) -> "Strings":
        data, offsets = _gather(self.data, self.offsets, positions.astype(np.int64), 0)
        return Strings(frozen(data), frozen(offsets))

    def at(self, positions: Longs | Ints) -> list[str]:
        """Returns some of the strings, several times as fast as asking for each."""
        # They are decoded as one, with a zero byte after each.
        data, _ = _gather(self.data, self.offsets, positions.astype(np.int64), 1)
        strings = str(data.data, "utf-8").split("\0")[:-1]
        if len(strings) == len(positions):
            return strings
        # Some string holds a zero byte itself.
        return list(map(self.__getitem__, positions.tolist()))

    def ranks(self) -> Ints:
        """Returns the place that each string would have if they were sorted."""
        ranks = np.empty(len(self), np.int32)
        ranks[_sorted_order(self.data, self.offsets)] = np.arange(len(self), dtype=np.int32)
        return ranks

    def in_order(self) -> tuple["Strings", Ints]:
        """Returns the strings sorted, and their `ranks`."""
        ranks = self.ranks()
        order = np.empty(len(self), np.int64)
        order[ranks] = np.arange(len(self))
        return self.take(order), ranks

    def find(self, string: str) -> int:
        """Returns the position of a string in this sorted list, or -1."""
        wanted = np.frombuffer(string.encode(errors="replace"), np.uint8)
        return int(place_of(self.data, self.offsets, wanted, 0, len(wanted)))

    def find_all(self, other: "Strings") -> Ints:
        return self.find_spans(other.data, other.offsets[:-1], other.offsets[1:])

    def find_from(self, other: "Strings", positions: Ints) -> Ints:
        """Returns the position in this sorted list of each of `other[positions]`, or -1."""
        return self.find_spans(other.data, other.offsets[positions], other.offsets[positions + 1])

    def find_spans(self, data: Bytes, starts: Longs, ends: Longs) -> Ints:
        return _search_each(self.data, self.offsets, data, frozen(starts), frozen(ends))

    def places_in(self, other: "Strings") -> Ints:
        """Returns the place of each of these strings in another list, or -1. Both lists must be sorted."""
        if other is self:
            return frozen(np.arange(len(self), dtype=np.int32))
        places = np.empty(len(self), np.int32)
        _align(self.data, self.offsets, other.data, other.offsets, places)
        return frozen(places)


def _unpickled(data: Bytes, offsets: Longs) -> Strings:
    return Strings(frozen(data), frozen(offsets))


def union(lists: Sequence[Strings], wanted: Sequence[Flags]) -> tuple[Strings, list[Ints]]:
    """Merges the `wanted` strings of some sorted lists. Also returns where each list's strings went, or -1."""
    merged = Strings.of([])
    places = list[Ints]()
    # The shortest come last, and are copied most often.
    for strings, flags in zip(lists[::-1], wanted[::-1], strict=True):
        data, offsets, new_places, moved = _merge(
            strings.data, strings.offsets, frozen(flags), merged.data, merged.offsets
        )
        merged = Strings(frozen(data), frozen(offsets))
        places = [new_places, *(moved[earlier] for earlier in places)]
    return merged, list(map(frozen, places))


@kernel
def _merge(
    data: Bytes, offsets: Longs, wanted: Flags, other_data: Bytes, other_offsets: Longs
) -> tuple[Bytes, Longs, Ints, Ints]:
    """Merges the wanted strings of a sorted list with all those of another.

    Returns the data and the offsets of the result, and the place there of each list's strings, or -1. The other list's
    places end in an extra -1, so that looking up -1 in them gives -1.
    """
    merged = np.empty(len(data) + len(other_data), np.uint8)
    ends = np.zeros(len(offsets) + len(other_offsets), np.int64)
    places = np.full(len(wanted), -1, np.int32)
    other_places = np.full(len(other_offsets), -1, np.int32)
    at = 0
    other = 0
    count = 0
    while at < len(wanted) or other < len(other_places) - 1:
        if at < len(wanted) and not wanted[at]:
            at += 1
            continue
        start = other_offsets[other]
        if other == len(other_places) - 1:
            order = -1
        elif at == len(wanted):
            order = 1
        else:
            end = other_offsets[other + 1]
            order = _compare(data, offsets[at], offsets[at + 1], other_data, start, end)
        if order <= 0:
            ends[count + 1] = copy_bytes(data, offsets[at], offsets[at + 1], merged, ends[count])
            places[at] = count
            at += 1
        if order >= 0:
            ends[count + 1] = copy_bytes(other_data, start, other_offsets[other + 1], merged, ends[count])
            other_places[other] = count
            other += 1
        count += 1
    return merged[: ends[count]], ends[: count + 1], places, other_places


@leaf_kernel
def copy_bytes(data: Bytes, start: int, end: int, out: Bytes, place: int) -> int:
    """Copies `data[start:end]` to a place in `out`, and returns the place after it."""
    for at in range(end - start):
        out[np.uint64(place + at)] = data[np.uint64(start + at)]
    return place + end - start


@leaf_kernel
def _align(data: Bytes, offsets: Longs, other_data: Bytes, other_offsets: Longs, places: Ints) -> None:
    """Fills `places` with the position of each string of a sorted list in another such list, or -1."""
    other = 0
    for at in range(len(places)):
        places[at] = -1
        while other < len(other_offsets) - 1:
            order = _compare(
                data, offsets[at], offsets[at + 1], other_data, other_offsets[other], other_offsets[other + 1]
            )
            if order == 0:
                places[at] = other
            if order <= 0:
                break
            other += 1


@kernel
def _gather(data: Bytes, offsets: Longs, positions: Longs, gap: int) -> tuple[Bytes, Longs]:
    """Returns the data and the offsets of some of the strings, with `gap` zero bytes after each."""
    ends = np.zeros(len(positions) + 1, np.int64)
    for string, position in enumerate(positions):
        ends[string + 1] = ends[string] + offsets[position + 1] - offsets[position] + gap
    gathered = np.zeros(ends[-1], np.uint8)
    for string, position in enumerate(positions):
        copy_bytes(data, offsets[position], offsets[position + 1], gathered, ends[string])
    return gathered, ends


@leaf_kernel
def _compare(data: Bytes, start: int, end: int, other: Bytes, other_start: int, other_end: int) -> int:
    """Returns a number below zero if the first string comes first, and zero if they are equal.

    UTF-8 bytes sort as Python sorts strings.
    """
    for at in range(min(end - start, other_end - other_start)):
        if data[start + at] != other[other_start + at]:
            return -1 if data[start + at] < other[other_start + at] else 1
    return (end - start) - (other_end - other_start)


@kernel
def _sorted_order(data: Bytes, offsets: Longs) -> Ints:
    """Returns the positions of the strings in sorted order, by a merge sort from runs of one upwards.

    Each string's first seven bytes move with it as a number, its head, which settles most comparisons.
    """
    count = len(offsets) - 1
    width = 1
    order = np.empty(count, np.int32)
    merged = np.empty(count, np.int32)
    heads = np.zeros(count, np.int64)
    merged_heads = np.empty(count, np.int64)
    for string in range(count):
        order[string] = string
        for at in range(min(offsets[string + 1] - offsets[string], 7)):
            heads[string] |= np.int64(data[offsets[string] + at]) << (48 - 8 * at)
    while width < count:
        for low in range(0, count, 2 * width):
            middle = min(low + width, count)
            high = min(low + 2 * width, count)
            left = low
            right = middle
            for at in range(low, high):
                from_left = right == high
                if left < middle and right < high:
                    from_left = heads[np.uint64(left)] < heads[np.uint64(right)]
                    if heads[np.uint64(left)] == heads[np.uint64(right)]:
                        a = order[left]
                        b = order[right]
                        from_left = _compare(data, offsets[a], offsets[a + 1], data, offsets[b], offsets[b + 1]) <= 0
                taken = np.uint64(left if from_left else right)
                merged[np.uint64(at)] = order[taken]
                merged_heads[np.uint64(at)] = heads[taken]
                # Adding the flag spares the processor a branch that it could not predict.
                left += from_left
                right += 1 - from_left
        order, merged = merged, order
        heads, merged_heads = merged_heads, heads
        width *= 2
    return order


@leaf_kernel
def place_of(data: Bytes, offsets: Longs, wanted: Bytes, start: int, end: int) -> int:
    """Returns the position of `wanted[start:end]` in a sorted list, or -1, by binary search.

    `below` and `above` count the bytes that it shares with the strings at the two ends of the range. Those that it
    shares with both need not be compared again.
    """
    low = 0
    high = len(offsets) - 1
    below = 0
    above = 0
    while low < high:
        middle = (low + high) >> 1
        same = min(below, above)
        first = offsets[np.uint64(middle)]
        # Either half may come next, and asking for both is quicker than waiting for one.
        prefetch(offsets, (low + middle) >> 1)
        prefetch(offsets, (middle + 1 + high) >> 1)
        size = offsets[np.uint64(middle + 1)] - first
        most = min(size, end - start)
        while same < most and data[np.uint64(first + same)] == wanted[np.uint64(start + same)]:
            same += 1
        if same == size == end - start:
            return middle
        if same == size or (same < most and data[np.uint64(first + same)] < wanted[np.uint64(start + same)]):
            low = middle + 1
            below = same
        else:
            high = middle
            above = same
    return -1


@kernel
def _search_each(data: Bytes, offsets: Longs, other_data: Bytes, starts: Longs, ends: Longs) -> Ints:
    places = np.empty(len(starts), np.int32)
    for at, start in enumerate(starts):
        places[at] = place_of(data, offsets, other_data, start, ends[at])
    return places
