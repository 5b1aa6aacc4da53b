"""A file of named arrays, which ends in a checksum for each of its blocks.

The arrays share one file, since each mapping holds a file open and systems allow as few as 256.
"""

import math
import mmap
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
_BLOCK = _RELEASED = 1 << 16
_CHECKSUM = np.dtype("<u8")
# Up to these sizes, checking all at once is quick enough: a file when it is opened, and rows when one is needed.
_SMALL_FILE = 1 << 23
_SMALL_ROWS = 1 << 27
# More than one search makes. After so many reads of some rows, unpacking all of them pays.
_MANY_READS = 40


def arrays_of(record: Any) -> Arrays:
    """The arrays among the fields of a dataclass, by name."""
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def nest(prefix: str, arrays: Arrays) -> Arrays:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def unnest(prefix: str, arrays: Arrays) -> Arrays:
    return {name.removeprefix(f"{prefix}."): arrays[name] for name in arrays if name.startswith(f"{prefix}.")}


class ArrayWriter:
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
        """A flat array then cannot be mapped, and is unpacked whenever it is asked for. Any other stays as it is."""
        for name, array in arrays.items():
            self.add_compressed_in_pieces(name, [array], page) if array.ndim == 1 else self.add({name: array})

    def add_compressed_in_pieces(self, name: str, pieces: Iterable[NDArray[Any]], page: int = LARGE_PAGE) -> None:
        how: dict[str, Any] = {}
        self.add_in_pieces(name, np.uint8, (np.frombuffer(each, np.uint8) for each in compressed(pieces, page, how)))
        self.layouts[name]["compressed"] = how

    def copy(self, stored: "MappedArrays", names: Iterable[str]) -> None:
        """As they are stored there."""
        for name in names:
            self.add({name: stored.as_stored(name)})
            self.layouts[name] = {**stored.layouts[name], **self.layouts[name]}

    def add_in_pieces(self, name: str, dtype: DTypeLike, pieces: Iterable[NDArray[Any]]) -> None:
        """For an array that is too large to hold."""
        self._write(memoryview(bytes(-self._size % _ALIGNMENT)))
        offset = self._size
        for piece in pieces:
            self._write(np.ascontiguousarray(piece, dtype).reshape(-1).view(np.uint8).data)
        self._file.flush()
        shape = [(self._size - offset) // np.dtype(dtype).itemsize]
        self.layouts[name] = {"offset": offset, "dtype": np.dtype(dtype).str, "shape": shape}

    def finish(self) -> dict[str, Any]:
        """Returns what `MappedArrays` needs to know of the file."""
        self._write(memoryview(bytes(-self._size % _ALIGNMENT)))
        table = np.array(self._checksums + [self._block.intdigest()] * bool(self._size % _BLOCK), _CHECKSUM).tobytes()
        self._file.write(table)
        return {"size": self._size, "checksum": xxh3_64_hexdigest(table), "arrays": self.layouts}

    def _write(self, data: memoryview) -> None:
        if data:
            self._file.write(data)
        while data:
            part = data[: _BLOCK - self._size % _BLOCK]
            data = data[_BLOCK - self._size % _BLOCK :]
            self._block.update(part)
            self._size += len(part)
            if not self._size % _BLOCK:
                self._checksums.append(self._block.intdigest())
                self._block.reset()


def read_range(path: Path, layout: Mapping[str, Any], start: int = 0, stop: int | None = None) -> NDArray[Any]:
    """Part of an array that was just written. Unlike a mapping, it leaves memory when it is dropped."""
    dtype = np.dtype(layout["dtype"])
    count = (layout["shape"][0] if stop is None else stop) - start
    return np.fromfile(path, dtype, count, offset=layout["offset"] + start * dtype.itemsize)


class MappedArrays(Mapping[str, NDArray[Any]]):
    """Kernels check no bounds, so no byte is handed out before its block has matched its checksum."""

    def __init__(
        self, path: Path, entry: Mapping[str, Any], damaged: Callable[[str], ClirError], further: int = 0
    ) -> None:
        """The file has `further` bytes after its checksums."""
        self.path = path.absolute()
        self.checksum = entry["checksum"]
        self._damaged = damaged
        self.layouts: Mapping[str, Mapping[str, Any]] = entry["arrays"]
        size = entry["size"]
        end = size + _CHECKSUM.itemsize * -(-size // _BLOCK)
        written = end + further
        with path.open("rb") as file:
            found = file.seek(0, 2)
            if found != written:
                raise damaged(f"has {found:,} bytes where {written:,} were written")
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
        self.check_within(name, 0, (array := self.unverified(name)).nbytes)
        return array

    def in_rows(self, offsets: Longs, *names: str) -> tuple[Guard, list[NDArray[Any]]]:
        """Arrays of which a search needs a few rows, and the guard to call before reading a row."""
        arrays, fills = self.unread(*names)
        is_small = sum(array.nbytes for array in arrays) <= _SMALL_ROWS
        wants_all = self.is_much_used if "compressed" in self.layouts[names[0]] else lambda: is_small
        return Guard(offsets, fills, wants_all), arrays

    def unread(self, *names: str) -> tuple[list[NDArray[Any]], list[Fill]]:
        """Flat arrays, each with the function to call on its ranges before reading them."""
        if "compressed" in self.layouts[names[0]]:
            each = list(map(self._compressed, names))
            return [packed.array for packed in each], [packed.fill for packed in each]
        return list(map(self.unverified, names)), [partial(self._check_ranges, name) for name in names]

    def is_much_used(self) -> bool:
        """It counts one more read."""
        self._reads += 1
        return self._reads > _MANY_READS

    def check(self, start: int, stop: int) -> None:
        for block in filter(self._unchecked.__getitem__, range(start // _BLOCK, -(-stop // _BLOCK))):
            if xxh3_64_intdigest(self._bytes[block * _BLOCK : (block + 1) * _BLOCK]) != self._checksums[block]:
                raise self._damaged(f"is damaged in the {_BLOCK:,} bytes from byte {block * _BLOCK:,}")
            self._unchecked[block] = False

    def check_within(self, name: str, start: int, stop: int) -> None:
        """Some bytes of an array."""
        self.check(self.layouts[name]["offset"] + start, self.layouts[name]["offset"] + stop)

    def check_all(self) -> None:
        for start in range(0, len(self._bytes), _SMALL_ROWS):
            self.check(start, min(start + _SMALL_ROWS, len(self._bytes)))
            self.release()

    def release(self, start: int = 0, size: int = sys.maxsize) -> None:
        """Lets go of the pages that have been read. They come back when they are next needed."""
        if hasattr(mmap, "MADV_DONTNEED"):
            self._map.madvise(mmap.MADV_DONTNEED, start, min(size, len(self._map) - start))

    def unverified(self, name: str) -> NDArray[Any]:
        """Check what you read of it."""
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
        """What has been unpacked need not stay in memory as well."""
        self.check(offset + start, offset + stop)
        data = np.frombuffer(self._map[offset + start : offset + stop], np.uint8)
        # The system maps the pages around any that is read.
        self.release(max((offset + start) // _RELEASED - 1, 0) * _RELEASED, stop - start + 3 * _RELEASED)
        return data
