"""A file of named arrays, which ends in a checksum for each of its blocks.

The arrays share one file, since each mapping holds a file open and systems allow as few as 256.
"""

import math
import mmap
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray
from xxhash import xxh3_64, xxh3_64_hexdigest, xxh3_64_intdigest

from clir.errors import ClirError
from clir.runtime.arrays import Bytes, Longs, places_in
from clir.storage.compression import LARGE_PAGE, CompressedArray, compressed
from clir.storage.guard import Fill, Guard

Arrays = Mapping[str, NDArray[Any]]

HEADER = b"clir arrays\n"
_ALIGNMENT = 64
_BLOCK = 1 << 16  # bytes that share a checksum
_RELEASED = 1 << 16  # bytes that are given back to the system together
_CHECKSUM = np.dtype("<u8")
# Up to these sizes, checking all at once is quick enough: a file when it is opened, and rows when one is needed.
_SMALL_FILE = 1 << 23
_SMALL_ROWS = 1 << 27
# More than one search makes. After so many reads of some rows, unpacking all of them pays.
_MANY_READS = 40


def arrays_of(record: Any) -> Arrays:
    """Returns the arrays among the fields of a dataclass, by name."""
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def nest(prefix: str, arrays: Arrays) -> Arrays:
    """Puts a prefix and a dot before each name, so that `offsets` becomes `postings.offsets`."""
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def unnest(prefix: str, arrays: Arrays) -> Arrays:
    """Returns the arrays that were nested under a prefix, with their names as they were before."""
    return {name.removeprefix(f"{prefix}."): arrays[name] for name in arrays if name.startswith(f"{prefix}.")}


class ArrayWriter:
    """Writes arrays one after another, and notes in `layouts` where each lies.

    A flat array of three 32-bit numbers, written first, has `{"offset": 64, "dtype": "<i4", "shape": [3]}`.
    """

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._size = 0
        self._block = xxh3_64()
        self._checksums: list[int] = []
        self.layouts: dict[str, dict[str, Any]] = {}
        self._write(memoryview(HEADER))

    def add(self, arrays: Arrays) -> None:
        for name, array in arrays.items():
            self.add_in_pieces(name, array.dtype, [array])
            self.layouts[name]["shape"] = list(array.shape)

    def add_compressed(self, arrays: Arrays, page: int = LARGE_PAGE) -> None:
        """Compresses each flat array, which must then be unpacked whenever it is asked for. Others stay as they are."""
        for name, array in arrays.items():
            if array.ndim == 1:
                self.add_compressed_in_pieces(name, [array], page)
            else:
                self.add({name: array})

    def add_compressed_in_pieces(self, name: str, pieces: Iterable[NDArray[Any]], page: int = LARGE_PAGE) -> None:
        how: dict[str, Any] = {}
        pages = (np.frombuffer(packed, np.uint8) for packed in compressed(pieces, page, how))
        self.add_in_pieces(name, np.uint8, pages)
        self.layouts[name]["compressed"] = how

    def copy(self, stored: "MappedArrays", names: Iterable[str]) -> None:
        """Adds some arrays of another file just as they are stored there, without unpacking them."""
        for name in names:
            self.add({name: stored.as_stored(name)})
            self.layouts[name] = {**stored.layouts[name], **self.layouts[name]}

    def add_in_pieces(self, name: str, dtype: DTypeLike, pieces: Iterable[NDArray[Any]]) -> None:
        """Adds a flat array that is too large to hold at once."""
        self._align()
        offset = self._size
        for piece in pieces:
            flat = np.ascontiguousarray(piece, dtype).reshape(-1)
            self._write(flat.view(np.uint8).data)
        self._file.flush()
        shape = [(self._size - offset) // np.dtype(dtype).itemsize]
        self.layouts[name] = {"offset": offset, "dtype": np.dtype(dtype).str, "shape": shape}

    def finish(self) -> dict[str, Any]:
        """Returns what `MappedArrays` needs to know of the file."""
        self._align()
        checksums = list(self._checksums)
        if self._size % _BLOCK:
            checksums.append(self._block.intdigest())
        table = np.array(checksums, _CHECKSUM).tobytes()
        self._file.write(table)
        return {"size": self._size, "checksum": xxh3_64_hexdigest(table), "arrays": self.layouts}

    def _align(self) -> None:
        self._write(memoryview(bytes(-self._size % _ALIGNMENT)))

    def _write(self, data: memoryview) -> None:
        if data:
            self._file.write(data)
        while data:
            room = _BLOCK - self._size % _BLOCK
            part = data[:room]
            data = data[room:]
            self._block.update(part)
            self._size += len(part)
            if not self._size % _BLOCK:
                self._checksums.append(self._block.intdigest())
                self._block.reset()


def read_range(path: Path, layout: Mapping[str, Any], start: int = 0, stop: int | None = None) -> NDArray[Any]:
    """Reads part of an array that was just written. Unlike a mapping, it leaves memory when it is dropped."""
    dtype = np.dtype(layout["dtype"])
    count = (layout["shape"][0] if stop is None else stop) - start
    return np.fromfile(path, dtype, count, offset=layout["offset"] + start * dtype.itemsize)


class MappedArrays(Mapping[str, NDArray[Any]]):
    """Maps a file of arrays into memory.

    Kernels check no bounds, so no byte is handed out before its block has matched its checksum.
    """

    def __init__(
        self, path: Path, entry: Mapping[str, Any], damaged: Callable[[str], ClirError], further: int = 0
    ) -> None:
        """Maps a file of arrays.

        The file has `further` bytes after its checksums.
        """
        self.path = path.absolute()
        self.checksum = entry["checksum"]
        self._damaged = damaged
        self.layouts: Mapping[str, Mapping[str, Any]] = entry["arrays"]
        size = entry["size"]
        block_count = -(-size // _BLOCK)
        end = size + _CHECKSUM.itemsize * block_count
        written = end + further
        with path.open("rb") as file:
            file_size = file.seek(0, os.SEEK_END)
            if file_size != written:
                raise damaged(f"has {file_size:,} bytes where {written:,} were written")
            self._map = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self._bytes = memoryview(self._map)[:size]
        if xxh3_64_hexdigest(self._map[size:end]) != entry["checksum"]:
            raise damaged("is damaged at its end")
        self._checksums = np.frombuffer(self._map[size:end], _CHECKSUM)
        self._unchecked = bytearray([True]) * len(self._checksums)
        self.size = written
        self._reads = 0
        if size <= _SMALL_FILE:
            self.check(0, size)

    def __iter__(self) -> Iterator[str]:
        return iter(self.layouts)

    def __len__(self) -> int:
        return len(self.layouts)

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self._compressed(name).whole() if "compressed" in self.layouts[name] else self.as_stored(name)

    def __contains__(self, name: object) -> bool:
        return name in self.layouts

    def as_stored(self, name: str) -> NDArray[Any]:
        array = self.unverified(name)
        self.check_within(name, 0, array.nbytes)
        return array

    def in_rows(self, offsets: Longs, *names: str) -> tuple[Guard, list[NDArray[Any]]]:
        """Returns the guard to call before reading a row, and the arrays, of which a search needs only a few rows."""
        arrays, fills = self.unread(*names)
        if "compressed" in self.layouts[names[0]]:
            return Guard(offsets, fills, wants_all=self.is_much_used), arrays
        is_small = sum(array.nbytes for array in arrays) <= _SMALL_ROWS
        return Guard(offsets, fills, wants_all=lambda: is_small), arrays

    def unread(self, *names: str) -> tuple[list[NDArray[Any]], list[Fill]]:
        """Returns some flat arrays, and for each the function to call on its ranges before reading them."""
        if "compressed" in self.layouts[names[0]]:
            packed_arrays = list(map(self._compressed, names))
            return [packed.array for packed in packed_arrays], [packed.fill for packed in packed_arrays]
        arrays = [self.unverified(name) for name in names]
        return arrays, [partial(self._check_ranges, name) for name in names]

    def is_much_used(self) -> bool:
        """Counts one more read, and tells whether there have been so many that unpacking all rows pays."""
        self._reads += 1
        return self._reads > _MANY_READS

    def check(self, start: int, stop: int) -> None:
        """Checks the blocks that hold a range of the file's bytes, unless that has been done."""
        blocks = range(start // _BLOCK, -(-stop // _BLOCK))
        for block in filter(self._unchecked.__getitem__, blocks):
            if xxh3_64_intdigest(self._bytes[block * _BLOCK : (block + 1) * _BLOCK]) != self._checksums[block]:
                raise self._damaged(f"is damaged in the {_BLOCK:,} bytes from byte {block * _BLOCK:,}")
            self._unchecked[block] = False

    def check_within(self, name: str, start: int, stop: int) -> None:
        """Checks a range of one array's bytes."""
        offset = self.layouts[name]["offset"]
        self.check(offset + start, offset + stop)

    def check_all(self) -> None:
        for start in range(0, len(self._bytes), _SMALL_ROWS):
            self.check(start, min(start + _SMALL_ROWS, len(self._bytes)))
            self.release()

    def release(self, start: int = 0, size: int = sys.maxsize) -> None:
        """Lets go of the pages that have been read. They come back when they are next needed."""
        if hasattr(mmap, "MADV_DONTNEED"):
            self._map.madvise(mmap.MADV_DONTNEED, start, min(size, len(self._map) - start))

    def unverified(self, name: str) -> NDArray[Any]:
        """Returns an array whose bytes may not have been checked. The caller must check those that it reads."""
        layout = self.layouts[name]
        array = np.frombuffer(self._bytes, layout["dtype"], math.prod(layout["shape"]), layout["offset"])
        return array.reshape(layout["shape"])

    def _check_ranges(self, name: str, starts: Longs, stops: Longs) -> None:
        size = np.dtype(self.layouts[name]["dtype"]).itemsize
        offset = self.layouts[name]["offset"]
        first_blocks = (offset + size * starts) // _BLOCK
        last_blocks = (offset + size * stops - 1) // _BLOCK
        for block in np.unique(places_in(first_blocks, last_blocks + 1 - first_blocks)).tolist():
            self.check(block * _BLOCK, block * _BLOCK + 1)

    def _compressed(self, name: str) -> CompressedArray:
        layout = self.layouts[name]
        return CompressedArray(partial(self._copy_of, layout["offset"]), layout["shape"][0], layout["compressed"])

    def _copy_of(self, offset: int, start: int, stop: int) -> Bytes:
        """Copies some bytes of a compressed array and releases their pages, which are not needed once unpacked."""
        self.check(offset + start, offset + stop)
        data = np.frombuffer(self._map[offset + start : offset + stop], np.uint8)
        # The system maps the pages around any that is read.
        first_released = max((offset + start) // _RELEASED - 1, 0) * _RELEASED
        self.release(first_released, stop - start + 3 * _RELEASED)
        return data
