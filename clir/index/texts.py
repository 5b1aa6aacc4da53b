"""Stored text, compressed in blocks of one size, so that any stretch of any document is quick to read.

The first few blocks are compressed alone. Their text is the dictionary of all the others.
"""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import numpy as np

from clir.analysis.strings import Strings
from clir.runtime.arrays import Bytes, Longs, frozen, offsets_of
from clir.runtime.threads import in_order
from clir.storage.arrays import ArrayWriter, MappedArrays
from clir.storage.compression import zstd

_BLOCK = 1 << 14
_DICTIONARY_BLOCKS = 16
_LEVEL = 3
_BLOCKS_AT_ONCE = 256


class TextSpool:
    """Texts wait in a file. Compressing them as they come would wait for the interpreter's lock at every block."""

    def __init__(self, path: Path) -> None:
        self._path, self._sizes = path, [np.empty(0, np.int64)]
        path.touch()

    def add(self, texts: Strings) -> None:
        with self._path.open("ab") as file:
            file.write(texts.data.data)
        self._sizes.append(np.diff(texts.offsets))

    @cached_property
    def offsets(self) -> Longs:
        """Nothing can be added afterwards."""
        return offsets_of(np.concatenate(self._sizes))

    def between(self, first: int, last: int) -> Strings:
        bounds = self.offsets[first : last + 1]
        return Strings(np.frombuffer(self._read(bounds[0], bounds[-1]), np.uint8), frozen(bounds - bounds[0]))

    def store(self, name: str, out: ArrayWriter) -> None:
        size, opening, sizes = int(self.offsets[-1]), _DICTIONARY_BLOCKS * _BLOCK, list[int]()
        dictionary = zstd.ZstdDict(self._read(0, opening), is_raw=True).as_digested_dict if size > opening else None

        def blocks_from(start: int) -> list[bytes]:
            compressor = zstd.ZstdCompressor(_LEVEL, zstd_dict=dictionary if start else None)
            data = memoryview(self._read(start, start + _BLOCKS_AT_ONCE * _BLOCK if start else opening))
            pieces = (data[at : at + _BLOCK] for at in range(0, len(data), _BLOCK))
            return [compressor.compress(piece, compressor.FLUSH_FRAME) for piece in pieces]

        def pieces() -> Iterator[Bytes]:
            for blocks in in_order(blocks_from, [0, *range(opening, size, _BLOCKS_AT_ONCE * _BLOCK)]):
                sizes.extend(map(len, blocks))
                yield np.frombuffer(b"".join(blocks), np.uint8)

        out.add_in_pieces(f"{name}.blocks", np.uint8, pieces())
        out.add_compressed({f"{name}.block_offsets": offsets_of(sizes), f"{name}.offsets": self.offsets})

    def _read(self, start: int, stop: int) -> bytes:
        with self._path.open("rb") as file:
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
