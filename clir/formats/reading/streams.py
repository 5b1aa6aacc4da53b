"""Reads bytes as a stream that can be looked into, and that gives all it has before it fails."""

import io
import lzma
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from tempfile import TemporaryFile
from typing import IO, Any

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd


BLOCK = 1 << 16
FAILURES = OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError, zipfile.BadZipFile, tarfile.TarError


class BrokenOff(Exception):
    """The rest of a file cannot be read. Whoever counts its lines says where."""


class Stream:
    """Reads bytes whose `head` can be looked at first. What came before a failure is given before the failure is."""

    def __init__(self, inner: Any, count: Callable[[int], None] = lambda size: None) -> None:
        self._read = getattr(inner, "read1", inner.read)
        self._count = count
        self._failure: BrokenOff | None = None
        self.head = self._fetch(tarfile.BLOCKSIZE)
        self._unread = self.head

    def read(self, size: int) -> bytes:
        data = self._unread[:size]
        self._unread = self._unread[size:]
        data += self._fetch(size - len(data))
        if self._failure and size and not data:
            raise self._failure
        return data

    def peek(self, size: int) -> bytes:
        """Returns up to `size` of the next bytes, which stay to be read."""
        self._unread += self._fetch(max(0, size - len(self._unread)))
        return self._unread[:size]

    def blocks(self) -> Iterator[bytes]:
        return iter(lambda: self.read(BLOCK), b"")

    def lines(self) -> Iterator[bytes]:
        unfinished: list[bytes] = []
        for block in self.blocks():
            end = block.rfind(b"\n") + 1
            if end:
                yield from io.BytesIO(b"".join([*unfinished, block[:end]]))
                unfinished = []
            unfinished.append(block[end:])
        last_line = b"".join(unfinished)
        if last_line:
            yield last_line

    def _fetch(self, size: int) -> bytes:
        pieces = []
        try:
            while size and not self._failure:
                piece = self._read(size)
                if not piece:
                    break
                self._count(len(piece))
                pieces.append(piece)
                size -= len(piece)
        except (BrokenOff, *FAILURES) as error:
            self._failure = BrokenOff(error)
        return b"".join(pieces)


@contextmanager
def as_seekable(stream: Stream, on_disk: IO[bytes] | None) -> Iterator[IO[bytes]]:
    """Gives a stream's bytes as a file that can seek, for formats whose table of contents is at the end."""
    with nullcontext(on_disk) if on_disk else TemporaryFile() as file:
        if not on_disk:
            file.writelines(stream.blocks())
        file.seek(0)
        yield file


class TextPieces:
    """Reads text that is made a piece at a time as a file of bytes."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces = (io.BytesIO(piece.encode(errors="replace")) for piece in pieces)
        self._piece: IO[bytes] | None = io.BytesIO()

    def read(self, size: int) -> bytes:
        while self._piece:
            data = self._piece.read(size)
            if data:
                return data
            self._piece = next(self._pieces, None)
        return b""
