"""Stored text, compressed in blocks of one size, so that any stretch of any document is quick to read.

The first few blocks are compressed alone. Their text is the dictionary of all the others. The documents' fields and
the spans of their words are stored in the same way.
"""

import sys
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from clir.analysis.strings import Strings
from clir.index.pieces import ArrayPiece
from clir.runtime.arrays import Longs, frozen, offsets_of
from clir.runtime.workers import Workers
from clir.storage.arrays import ArrayWriter, MappedArrays
from clir.storage.compression import zstd

_LEVEL = 3
_STRETCH = 1 << 24


@dataclass(frozen=True)
class Blocks:
    """Says how a stream is cut and compressed."""

    size: int
    in_dictionary: int  # how many blocks the dictionary has; with 0 there is none
    shortest_match: int = 0  # 0 leaves it to zstd


# Unpacking a block is most of what a snippet costs.
TEXT = Blocks(1 << 13, 32)
# Spans seldom repeat, so a dictionary and short matches would only make them larger and slower.
SPANS = Blocks(1 << 12, 0, 7)


@dataclass(frozen=True)
class SpooledTexts:
    """Points to some texts in a spool. Text `i` is the bytes `offsets[i] : offsets[i + 1]` of the file."""

    path: Path
    offsets: Longs

    @property
    def size(self) -> int:
        return int(self.offsets[-1] - self.offsets[0])

    def read(self, first: int, last: int) -> Strings:
        bounds = self.offsets[first : last + 1]
        data = np.frombuffer(_read(self.path, bounds[0], bounds[-1]), np.uint8)
        return Strings(data, frozen(bounds - bounds[0]))


class TextSpool:
    """Keeps texts in a file. Each stretch of it is handed to the workers to compress, as soon as it is full."""

    def __init__(self, path: Path, workers: Workers, blocks: Blocks = TEXT) -> None:
        self._path = path.resolve()
        self._workers = workers
        self._blocks = blocks
        self._count = 0
        self._offsets = array("q", [0])  # as far as the last text that is not empty
        self._compressed: list[Callable[[], ArrayPiece]] = []
        path.touch()

    def __len__(self) -> int:
        return self._count

    @property
    def size(self) -> int:
        """Returns the bytes in all the texts."""
        return self._offsets[-1]

    @property
    def offsets(self) -> Longs:
        return self.range(0, len(self)).offsets

    def add(self, texts: Strings) -> None:
        if len(texts.data):
            with self._path.open("ab") as file:
                file.write(texts.data.data)
            empty_count = self._count + 1 - len(self._offsets)
            self._offsets.extend([self.size] * empty_count)
            self._offsets.frombytes((texts.offsets[1:] + self.size).tobytes())
        self._count += len(texts)
        for number in range(len(self._compressed), self.size // _STRETCH):
            task = self._workers.start(_compress, self._blocks, self._path, number * _STRETCH, self._path)
            self._compressed.append(task)

    def range(self, first: int, last: int) -> SpooledTexts:
        offsets = np.full(last + 1 - first, self.size, np.int64)
        listed = self._offsets[first : last + 1]
        offsets[: len(listed)] = listed
        return SpooledTexts(self._path, offsets)

    def store(self, name: str, out: ArrayWriter) -> None:
        last = _compress(self._blocks, self._path, len(self._compressed) * _STRETCH, None)
        pieces = [result() for result in self._compressed]
        pieces.append(last)
        out.add_in_pieces(f"{name}.blocks", np.uint8, (piece.read("blocks") for piece in pieces))
        sizes = np.concatenate([piece.read("sizes") for piece in pieces])
        out.add_compressed({f"{name}.block_offsets": offsets_of(sizes), f"{name}.offsets": self.offsets})


def _compress(blocks: Blocks, path: Path, start: int, beside: Path | None) -> ArrayPiece:
    """Compresses the stretch of a file that begins at `start`. Returns the frames of its blocks, and their sizes."""
    data = memoryview(_read(path, start, start + _STRETCH))
    dictionary_size = blocks.in_dictionary * blocks.size
    options: dict[int, int] = {
        zstd.CompressionParameter.compression_level: _LEVEL,
        zstd.CompressionParameter.min_match: blocks.shortest_match,
    }
    compressor = zstd.ZstdCompressor(options=options)
    frames = []
    for at in range(0, len(data), blocks.size):
        # The dictionary serves from the first block that is no part of it.
        if dictionary_size and start + at == max(start, dictionary_size):
            dictionary = zstd.ZstdDict(_read(path, 0, dictionary_size), is_raw=True).as_digested_dict
            compressor = zstd.ZstdCompressor(_LEVEL, zstd_dict=dictionary)
        frames.append(compressor.compress(data[at : at + blocks.size], compressor.FLUSH_FRAME))
    sizes = np.array(list(map(len, frames)), np.int64)
    return ArrayPiece.of({"blocks": np.frombuffer(b"".join(frames), np.uint8), "sizes": sizes}, beside)


def _read(path: Path, start: int, stop: int) -> bytes:
    with path.open("rb") as file:
        file.seek(start)
        return file.read(stop - start)


class StoredTexts:
    """Reads compressed texts. Text `i` is the bytes `offsets[i] : offsets[i + 1]` of all the unpacked blocks."""

    def __init__(self, arrays: MappedArrays, name: str, blocks: Blocks = TEXT) -> None:
        self._arrays = arrays
        self._name = name
        self._blocks = blocks
        self.offsets: Longs = arrays[f"{name}.offsets"]
        self._latest = -1, b""

    def __getitem__(self, doc: int) -> str:
        return self.read(doc, 0, sys.maxsize).decode(errors="ignore")

    def read(self, doc: int, start: int, stop: int) -> bytes:
        """Returns a range of a text's bytes, as far as it has them."""
        first = self.offsets.item(doc)
        stop = min(first + stop, self.offsets.item(doc + 1))
        return self._read(first + start, stop) if first + start < stop else b""

    def _read(self, start: int, stop: int) -> bytes:
        size = self._blocks.size
        first, skipped = divmod(start, size)
        if skipped + stop - start <= size:
            data = self._block(first)
        else:
            last = (stop - 1) // size
            data = b"".join(map(self._block, range(first, last + 1)))
        return data[skipped : skipped + stop - start]

    def _block(self, number: int) -> bytes:
        """Returns an unpacked block. The latest is kept, since texts are often read in order."""
        latest_number, block = self._latest
        if latest_number == number:
            return block
        offsets, data = self._frames
        start = offsets.item(number)
        stop = offsets.item(number + 1)
        self._arrays.check_within(f"{self._name}.blocks", start, stop)
        dictionary = self._dictionary.as_digested_dict if 0 < self._blocks.in_dictionary <= number else None
        block = zstd.ZstdDecompressor(dictionary).decompress(data[start:stop])
        # One assignment, so that no other thread sees a number with another's block.
        self._latest = number, block
        return block

    @cached_property
    def _frames(self) -> tuple[Longs, memoryview]:
        return self._arrays[f"{self._name}.block_offsets"], self._arrays.unverified(f"{self._name}.blocks").data

    @cached_property
    def _dictionary(self) -> zstd.ZstdDict:
        return zstd.ZstdDict(self._read(0, self._blocks.in_dictionary * self._blocks.size), is_raw=True)
