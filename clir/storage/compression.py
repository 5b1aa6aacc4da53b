"""Compresses a flat array in pages, so that it can be unpacked whole or a few pages at a time.

A page is a byte that says whether its numbers rise, the first number, and a zstd frame. The frame has every number's
lowest byte, then every next byte, and so on while any is not 0. Numbers that rise are held as gaps. After the pages
come their offsets.
"""

import mmap
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clir.runtime.arrays import Bytes, Longs, frozen, offsets_of, places_in

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

__all__ = ["LARGE_PAGE", "SMALL_PAGE", "CompressedArray", "compressed", "zstd"]

# In items: for an array that is read whole, and for one of which a search needs a few rows.
LARGE_PAGE = 1 << 17
SMALL_PAGE = 1 << 13
_LEVEL = 1
_OFFSET = np.dtype("<i8")
_PRIVATE = {"flags": mmap.MAP_PRIVATE} if hasattr(mmap, "MAP_PRIVATE") else {}


def compressed(pieces: Iterable[NDArray[Any]], page: int, how: dict[str, Any]) -> Iterator[bytes]:
    """Yields the packed pages of an array that comes in at least one piece, and then their offsets.

    It notes in `how` what `CompressedArray` needs.
    """
    compressor = zstd.ZstdCompressor(_LEVEL)
    sizes: list[int] = []
    rest = None
    how["page"] = page
    how["count"] = 0
    for piece in pieces:
        how["dtype"] = piece.dtype.str
        how["count"] += len(piece)
        rest = piece if rest is None or not len(rest) else np.concatenate([rest, piece])
        while len(rest) >= page:
            packed = _packed(rest[:page], compressor)
            sizes.append(len(packed))
            yield packed
            rest = rest[page:]
    if rest is not None and len(rest):
        packed = _packed(rest, compressor)
        sizes.append(len(packed))
        yield packed
    yield offsets_of(sizes).astype(_OFFSET).tobytes()


def _packed(page: NDArray[Any], compressor: zstd.ZstdCompressor) -> bytes:
    rises = page.dtype.kind == "i" and bool(page[0] >= 0 and (page[1:] >= page[:-1]).all())
    numbers = np.diff(page, prepend=page[:1]) if rises else np.ascontiguousarray(page)
    # Plane `i` has byte `i` of every number.
    planes = numbers.view(np.uint8).reshape(len(page), -1).T
    all_bits = int(np.bitwise_or.reduce(numbers.view(f"u{page.itemsize}")))
    used = planes[: (all_bits.bit_length() + 7) // 8]
    # Each plane has its own spread of bytes, and so a block of its own.
    frame = [compressor.compress(plane.tobytes(), compressor.FLUSH_BLOCK) for plane in used]
    return b"".join([bytes([rises]), page[:1].tobytes(), *frame, compressor.flush()])


class CompressedArray:
    """Unpacks a stored array, whole or as its ranges are needed.

    `read` gives a range of its `size` stored bytes. Threads may share it, and may then both unpack a page.
    """

    def __init__(self, read: Callable[[int, int], Bytes], size: int, how: Mapping[str, Any]) -> None:
        self._read = read
        self._dtype = np.dtype(how["dtype"])
        self._count = how["count"]
        self._page = how["page"]
        page_count = -(-self._count // self._page)
        self._is_packed = np.ones(page_count, bool)
        offsets_start = size - _OFFSET.itemsize * (page_count + 1)
        self._offsets = read(offsets_start, size).view(_OFFSET).tolist()

    def whole(self) -> NDArray[Any]:
        """Unpacks all of it into a new array."""
        array = np.zeros(self._count, self._dtype)
        for page in range(len(self._is_packed)):
            self._unpack(page, page + 1, array)
        return frozen(array)

    @property
    def array(self) -> NDArray[Any]:
        """Returns the array that `fill` unpacks into. Elsewhere it has zeros, which take no memory."""
        return frozen(self._array)

    def fill(self, starts: Longs, stops: Longs) -> None:
        """Unpacks the pages that hold these ranges, unless that has been done."""
        first_pages = starts // self._page
        last_pages = (stops - 1) // self._page
        pages = places_in(first_pages, np.where(stops > starts, last_pages + 1 - first_pages, 0))
        # With a spare place at either end, each run of wanted pages has two edges.
        is_wanted = np.zeros(len(self._is_packed) + 2, bool)
        is_wanted[pages + 1] = self._is_packed[pages]
        edges = (is_wanted[1:] != is_wanted[:-1]).nonzero()[0]
        for first, last in edges.reshape(-1, 2).tolist():
            self._unpack(first, last, self._array)
            self._is_packed[first:last] = False

    @cached_property
    def _array(self) -> NDArray[Any]:
        # NumPy would ask for huge pages, of which each write would take a whole one.
        memory = mmap.mmap(-1, self._count * self._dtype.itemsize or 1, **_PRIVATE)
        return np.frombuffer(memory, self._dtype, self._count)

    def _unpack(self, first: int, last: int, array: NDArray[Any]) -> None:
        """Writes some pages into `array`, which must have zeros there, or those same pages."""
        offsets = self._offsets[first : last + 1]
        size = array.itemsize
        stored = self._read(offsets[0], offsets[-1]).data
        whole = array.view(np.uint8)
        spans = pairwise(offset - offsets[0] for offset in offsets)
        for page, (start, stop) in enumerate(spans, first):
            out = whole[page * self._page * size : (page + 1) * self._page * size]
            rises = stored[start]
            frame = stored[start + 1 + size : stop]
            planes = np.frombuffer(zstd.ZstdDecompressor().decompress(frame), np.uint8)
            numbers = np.zeros_like(out) if rises else out
            for byte, plane in enumerate(planes.reshape(-1, len(out) // size)):
                numbers[byte::size] = plane
            if rises:
                numbers[:size] = stored[start + 1 : start + 1 + size]
                numbers.view(self._dtype).cumsum(dtype=self._dtype, out=out.view(self._dtype))
