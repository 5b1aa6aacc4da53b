"""A file of named arrays, which ends in a checksum for each of its blocks.

The arrays share one file, since each mapping holds a file open and systems allow as few as 256.
"""

import math
import mmap
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import fields
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray
from xxhash import xxh3_64, xxh3_64_hexdigest, xxh3_64_intdigest

from clir.errors import ClirError
from clir.runtime.arrays import Longs
from clir.storage.compression import compressed, decompressed

Arrays = Mapping[str, NDArray[Any]]

HEADER = b"clir arrays\n"
_ALIGNMENT = 64
_BLOCK = 1 << 16
_CHECKSUM = np.dtype("<u8")
# Up to these sizes, checking all at once is quick enough: a file when it is opened, and rows when one is needed.
_SMALL_FILE = 1 << 23
_SMALL_ROWS = 1 << 27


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

    def add_compressed(self, arrays: Arrays) -> None:
        """For flat arrays of whole numbers. They cannot be mapped, so each is unpacked whenever it is asked for."""
        for name, array in arrays.items():
            self.add_compressed_in_pieces(name, [array].copy)

    def add_compressed_in_pieces(self, name: str, pieces: Callable[[], Iterable[NDArray[Any]]]) -> None:
        data, how = compressed(pieces)
        self.add_in_pieces(name, np.uint8, (np.frombuffer(each, np.uint8) for each in data))
        self.layouts[name]["compressed"] = how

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
            part, data = data[: _BLOCK - self._size % _BLOCK], data[_BLOCK - self._size % _BLOCK :]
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
        self.path, self.checksum = path.absolute(), entry["checksum"]
        self._damaged = damaged
        self._layouts: Mapping[str, Mapping[str, Any]] = entry["arrays"]
        size = entry["size"]
        end = size + _CHECKSUM.itemsize * -(-size // _BLOCK)
        written = end + further
        with path.open("rb") as file:
            if (found := file.seek(0, 2)) != written:
                raise damaged(f"has {found:,} bytes where {written:,} were written")
            self._map = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self._bytes = memoryview(self._map)[:size]
        if xxh3_64_hexdigest(self._map[size:end]) != entry["checksum"]:
            raise damaged("is damaged at its end")
        self._checksums = np.frombuffer(self._map[size:end], _CHECKSUM)
        self._unchecked = np.ones(len(self._checksums), bool)
        self.size = written
        if size <= _SMALL_FILE:
            self.check(0, size)

    def __iter__(self) -> Iterator[str]:
        return iter(self._layouts)

    def __len__(self) -> int:
        return len(self._layouts)

    def __getitem__(self, name: str) -> NDArray[Any]:
        array, start = self.unverified(name), self._layouts[name]["offset"]
        self.check(start, start + array.nbytes)
        how = self._layouts[name].get("compressed")
        return decompressed(array.data, how) if how else array

    def __contains__(self, name: object) -> bool:
        return name in self._layouts

    def in_rows(self, offsets: Longs, *names: str) -> tuple["Guard", list[NDArray[Any]]]:
        """Arrays of which a search needs a few rows, unchecked, and the guard to call before reading a row."""
        arrays = list(map(self.unverified, names))
        spans = [(self._layouts[name]["offset"], array.itemsize) for name, array in zip(names, arrays, strict=True)]
        return Guard(self, offsets, spans), arrays

    def check(self, start: int, stop: int) -> None:
        first = start // _BLOCK
        for block in (first + np.flatnonzero(self._unchecked[first : -(-stop // _BLOCK)])).tolist():
            if xxh3_64_intdigest(self._bytes[block * _BLOCK : (block + 1) * _BLOCK]) != self._checksums[block]:
                raise self._damaged(f"is damaged in the {_BLOCK:,} bytes from byte {block * _BLOCK:,}")
            self._unchecked[block] = False

    def check_within(self, name: str, start: int, stop: int) -> None:
        """Some bytes of an array."""
        self.check(self._layouts[name]["offset"] + start, self._layouts[name]["offset"] + stop)

    def check_all(self) -> None:
        for start in range(0, len(self._bytes), _SMALL_ROWS):
            self.check(start, min(start + _SMALL_ROWS, len(self._bytes)))
            self.release()

    def release(self) -> None:
        """Lets go of the pages that have been read. They come back when they are next needed."""
        if hasattr(mmap, "MADV_DONTNEED"):
            self._map.madvise(mmap.MADV_DONTNEED)

    def unverified(self, name: str) -> NDArray[Any]:
        """Check what you read of it."""
        layout = self._layouts[name]
        array = np.frombuffer(self._bytes, layout["dtype"], math.prod(layout["shape"]), layout["offset"])
        return array.reshape(layout["shape"])


class Guard:
    """Row `r` is the range `offsets[r] : offsets[r + 1]` of each array. `spans` has their starts and item sizes."""

    def __init__(self, file: MappedArrays, offsets: Longs, spans: list[tuple[int, int]]) -> None:
        self._file = file
        self._offsets = offsets
        self._spans = spans
        self._is_small = int(offsets[-1]) * sum(size for _, size in spans) <= _SMALL_ROWS
        self._unchecked: NDArray[np.bool_] | None = np.ones(1 if self._is_small else len(offsets) - 1, bool)

    def check(self, rows: NDArray[np.integer] | list[int]) -> None:
        if (unchecked := self._unchecked) is None:
            return
        if self._is_small:
            self.check_all()
            return
        for row in np.asarray(rows, np.int64)[unchecked[rows]].tolist():
            self._check_range(row, row + 1)
            unchecked[row] = False

    def check_all(self) -> None:
        self._check_range(0, len(self._offsets) - 1)
        self._unchecked = None

    def _check_range(self, first: int, last: int) -> None:
        for start, size in self._spans:
            self._file.check(start + size * int(self._offsets[first]), start + size * int(self._offsets[last]))
