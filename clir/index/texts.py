"""Stored text, compressed in blocks of one size, so that any stretch of any document is quick to read.

The first few blocks are compressed alone. Their text is the dictionary of all the others.
"""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from clir.analysis.strings import Strings
from clir.index.pieces import Piece
from clir.runtime.arrays import Bytes, Longs, frozen, offsets_of
from clir.storage.arrays import ArrayWriter, MappedArrays
from clir.storage.compression import zstd

_BLOCK = 1 << 14
_DICTIONARY_BLOCKS = 16
_LEVEL = 3
_STRETCH = 1024 * _BLOCK


class TextSpool:
    """Texts wait in a file. Each stretch of it is handed to `start` to compress, as soon as it is full."""

    def __init__(self, path: Path, start: Callable[[Callable[[], Piece]], Callable[[], Piece]]) -> None:
        self._path, self._start, self._sizes, self._size = path.resolve(), start, [np.empty(0, np.int64)], 0
        self._compressed: list[Callable[[], Piece]] = []
        path.touch()

    def add(self, texts: Strings) -> None:
        with self._path.open("ab") as file:
            self._size += file.write(texts.data.data)
        self._sizes.append(np.diff(texts.offsets))
        for number in range(len(self._compressed), self._size // _STRETCH):
            self._compressed.append(self._start(partial(_compress, self._path, number * _STRETCH, self._path)))

    @cached_property
    def offsets(self) -> Longs:
        """Nothing can be added afterwards."""
        return offsets_of(np.concatenate(self._sizes))

    def between(self, first: int, last: int) -> Strings:
        bounds = self.offsets[first : last + 1]
        data = np.frombuffer(_read(self._path, bounds[0], bounds[-1]), np.uint8)
        return Strings(data, frozen(bounds - bounds[0]))

    def store(self, name: str, out: ArrayWriter) -> None:
        last = _compress(self._path, len(self._compressed) * _STRETCH, None)
        pieces = [*(result() for result in self._compressed), last]
        out.add_in_pieces(f"{name}.blocks", np.uint8, (piece.read("blocks") for piece in pieces))
        sizes = np.concatenate([piece.read("sizes") for piece in pieces])
        out.add_compressed({f"{name}.block_offsets": offsets_of(sizes), f"{name}.offsets": self.offsets})


def _compress(path: Path, start: int, beside: Path | None) -> Piece:
    data, opening = memoryview(_read(path, start, start + _STRETCH)), _DICTIONARY_BLOCKS * _BLOCK
    compressor, blocks = zstd.ZstdCompressor(_LEVEL), []
    for at in range(0, len(data), _BLOCK):
        if start + at == max(start, opening):
            dictionary = zstd.ZstdDict(_read(path, 0, opening), is_raw=True).as_digested_dict
            compressor = zstd.ZstdCompressor(_LEVEL, zstd_dict=dictionary)
        blocks.append(compressor.compress(data[at : at + _BLOCK], compressor.FLUSH_FRAME))
    sizes = np.array(list(map(len, blocks)), np.int64)
    return Piece.of({"blocks": np.frombuffer(b"".join(blocks), np.uint8), "sizes": sizes}, beside)


def _read(path: Path, start: int, stop: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(stop - start)


class StoredTexts:
    """Text `i` is the bytes `offsets[i] : offsets[i + 1]` of all the text."""

    def __init__(self, arrays: MappedArrays, name: str) -> None:
        self._arrays, self._name = arrays, name
        self.offsets: Longs = arrays[f"{name}.offsets"]
        self._latest = -1, b""

    def __getitem__(self, doc: int) -> str:
        return self.stretch(doc, 0, None)

    def stretch(self, doc: int, start: int, stop: int | None) -> str:
        """Between two of a text's bytes."""
        first, last = self.offsets[doc : doc + 2].tolist()
        start, stop = first + start, last if stop is None else min(first + stop, last)
        return str(self._read(start, stop), "utf-8", "ignore") if start < stop else ""

    def _read(self, start: int, stop: int) -> bytes | memoryview:
        blocks = range(start // _BLOCK, -(-stop // _BLOCK))
        return memoryview(b"".join(map(self._block, blocks)))[start % _BLOCK :][: stop - start]

    def _block(self, number: int) -> bytes:
        """The latest is kept, since texts are often read in order."""
        if (latest := self._latest)[0] != number:
            offsets, data = self._blocks
            start, stop = offsets[number : number + 2].tolist()
            self._arrays.check_within(f"{self._name}.blocks", start, stop)
            dictionary = self._dictionary.as_digested_dict if number >= _DICTIONARY_BLOCKS else None
            self._latest = latest = number, zstd.ZstdDecompressor(dictionary).decompress(data[start:stop].data)
        return latest[1]

    @cached_property
    def _blocks(self) -> tuple[Longs, Bytes]:
        return self._arrays[f"{self._name}.block_offsets"], self._arrays.unverified(f"{self._name}.blocks")

    @cached_property
    def _dictionary(self) -> zstd.ZstdDict:
        return zstd.ZstdDict(bytes(self._read(0, _DICTIONARY_BLOCKS * _BLOCK)), is_raw=True)


class PlainTexts(StoredTexts):
    """As format 1 has them."""

    def _read(self, start: int, stop: int) -> memoryview:
        self._arrays.check_within(f"{self._name}.data", start, stop)
        return self._arrays.unverified(f"{self._name}.data")[start:stop].data
