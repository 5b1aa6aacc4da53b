"""Finds the files in a folder or an archive, and decompresses them as they are read."""

import bz2
import gzip
import io
import lzma
import os
import re
import stat
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from tempfile import TemporaryFile
from typing import IO, Any

from clir.errors import ClirError, abridged, over_limit
from clir.formats.reading.binary import converter_for, kind_of, kind_of_zip, unknown_kind
from clir.formats.reading.faults import Faults
from clir.formats.reading.hidden import is_in_view
from clir.formats.reading.sources import STDIN, Source, local_file
from clir.runtime.logs import logger_of
from clir.settings import LimitSettings

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

log = logger_of(__name__)

BLOCK = 1 << 16
# Small files may be as repetitive as they like.
_FREE_OF_RATIO = 32_000_000
_DECOMPRESSORS: dict[tuple[bytes, ...], Callable[..., Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d%b" % (level, mark) for level in range(1, 10) for mark in (b"1AY", b"\x17rE")): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
    (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"): zstd.open,
}
_ZIP = b"PK\x03\x04", b"PK\x05\x06"
_FAILURES = OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError, zipfile.BadZipFile, tarfile.TarError
_NEVER_EMPTY = re.compile(r"\.(gz|bz2|xz|zst|zip|tar|tgz|pdf|docx|xlsx|od[tsp]|epub|parquet)$", re.IGNORECASE)
_NOT_DATA = re.compile(
    r"((?P<readme>readme)|licen[cs]e|copying)(\.(txt|md))?|.*\.dtd|thumbs\.db|desktop\.ini", re.IGNORECASE
)


class BrokenOff(Exception):
    """The rest of a file cannot be read. Whoever counts its lines says where."""


class Stream:
    """Bytes whose `head` can be looked at first. What came before a failure is given before the failure is."""

    def __init__(self, inner: Any, count: Callable[[int], None] = lambda size: None) -> None:
        self._read = getattr(inner, "read1", inner.read)
        self._count = count
        self._failure: BrokenOff | None = None
        self._unread = self.head = self._fetch(tarfile.BLOCKSIZE)

    def read(self, size: int) -> bytes:
        data, self._unread = self._unread[:size], self._unread[size:]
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

    def _fetch(self, size: int) -> bytes:
        pieces = []
        try:
            while size and not self._failure and (piece := self._read(size)):
                self._count(len(piece))
                pieces.append(piece)
                size -= len(piece)
        except (BrokenOff, *_FAILURES) as error:
            self._failure = BrokenOff(error)
        return b"".join(pieces)


@dataclass(frozen=True)
class Member:
    """Its stream is open until the next member is asked for."""

    name: str
    inside: str  # its path in the folder or archive that was given; empty if it was given itself
    stream: Stream
    kind: str | None = None  # if it is a document that is not text
    first_line: int = 1


def members(source: Source, limits: LimitSettings, faults: Faults) -> Iterator[Member]:
    """A folder's and a zip's files come in the order of their names, and a tar's as they are stored."""
    unpacker = Unpacker(limits, faults)
    yield from unpacker.of_source(source)
    report_passed_over(source, unpacker.passed_over)


def report_passed_over(source: Source, paths: list[str]) -> None:
    if paths:
        log.info("left out of %s, as not being data: %s", source, abridged(paths, 5))


def files_in(folder: Path, seen: set[Path] | None = None) -> Iterator[Path]:
    """Links are followed, but no folder is entered twice."""
    seen = seen or set()
    seen.add(folder.resolve())
    for path in sorted(folder.iterdir()):
        if path.is_dir():
            if not path.name.startswith(".") and path.resolve() not in seen:
                yield from files_in(path, seen)
        elif path.is_file() or not path.exists():  # a broken link is reported when it is opened
            yield path


@contextmanager
def _seekable(stream: Stream, on_disk: IO[bytes] | None) -> Iterator[IO[bytes]]:
    """For formats whose table of contents is at the end."""
    with nullcontext(on_disk) if on_disk else TemporaryFile() as file:
        if not on_disk:
            file.writelines(stream.blocks())
        file.seek(0)
        yield file


class _Pieces:
    """Text that is made a piece at a time, as a file of bytes."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self._pieces = (io.BytesIO(piece.encode(errors="replace")) for piece in pieces)
        self._piece: IO[bytes] | None = io.BytesIO()

    def read(self, size: int) -> bytes:
        while self._piece:
            if data := self._piece.read(size):
                return data
            self._piece = next(self._pieces, None)
        return b""


class _StrictHeader(tarfile.TarInfo):
    """tarfile takes a missing or damaged header for the end of the archive."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(error) from None


class Unpacker:
    def __init__(
        self,
        limits: LimitSettings,
        faults: Faults,
        skip: Callable[[str, str, ClirError], None] | None = None,
        is_excluded: Callable[[str], bool] = lambda inside: False,
        keeps_readmes: bool = False,
    ) -> None:
        """A reader of documents can `skip` a file, by its name, its path inside and the error. Such a reader also gets
        the files that are not text."""
        self._limits = limits
        self._faults = faults
        self._skip = skip
        self._is_excluded = is_excluded
        self._keeps_readmes = keeps_readmes
        self.passed_over: list[str] = []

    def of_source(self, source: Source) -> Iterator[Member]:
        if str(source) == STDIN:
            yield from self._top("standard input", "", sys.stdin.buffer)
        elif (path := local_file(source)).is_dir():
            for file in files_in(path):
                if self.wants(inside := file.relative_to(path).as_posix()):
                    yield from self.of_file(file, inside)
        else:
            yield from self.of_file(path, "", str(source))

    def of_file(self, path: Path, inside: str, name: str = "") -> Iterator[Member]:
        with path.open("rb") as stream:
            yield from self._top(name or str(path), inside, stream)

    def of_bytes(self, name: str, data: bytes, depth: int) -> Iterator[Member]:
        """Unpacks a file that lies inside `depth` others, such as an attachment."""
        self._name = name
        self._size = len(data)
        self._unpacked = self._read = 0
        return self._unpack(name, "", Stream(io.BytesIO(data)), depth, io.BytesIO(data))

    def wants(self, path: str) -> bool:
        parts = PurePosixPath(path).parts
        if not is_in_view(path):
            return False
        if parts and (found := _NOT_DATA.fullmatch(parts[-1])) and not (found["readme"] and self._keeps_readmes):
            self.passed_over.append(path)
            return False
        return True

    def _top(self, name: str, inside: str, file: IO[bytes]) -> Iterator[Member]:
        on_disk = file is not getattr(sys.stdin, "buffer", None) and stat.S_ISREG(os.fstat(file.fileno()).st_mode)
        self._name, self._unpacked = name, 0
        self._size, self._read = os.fstat(file.fileno()).st_size if on_disk else 0, 0
        return self._unpack(name, inside, Stream(file, self._count_read), 0, file if on_disk else None)

    def _count_read(self, size: int) -> None:
        self._read += size

    def _count_unpacked(self, size: int) -> None:
        limits = self._limits
        self._unpacked += size
        if self._unpacked > limits.decompressed:
            raise over_limit(f"{self._name} unpacks to", "decompressed", limits.decompressed, "bytes")
        if self._unpacked > max(_FREE_OF_RATIO, limits.compression_ratio * max(self._size, self._read)):
            raise over_limit(
                f"{self._name} unpacks to", "compression_ratio", limits.compression_ratio, "times its size"
            )

    def _unpack(
        self, name: str, inside: str, stream: Stream, depth: int, seekable: IO[bytes] | None = None
    ) -> Iterator[Member]:
        if depth > self._limits.nesting:
            raise over_limit(f"{self._name} is packed in", "nesting", self._limits.nesting, "layers")
        head = stream.head
        if not (head or depth) and inside and self._skip and _NEVER_EMPTY.search(name):
            self._skip(name, inside, ClirError(f"{name} is empty, which no file of its kind is. Get a whole copy."))
            return
        if kind := kind_of(head):
            yield from self._converted(name, inside, kind, _seekable(stream, seekable))
        elif decompress := next((opener for magic, opener in _DECOMPRESSORS.items() if head.startswith(magic)), None):
            with decompress(stream) as plain:
                yield from self._unpack(name, inside, Stream(plain, self._count_unpacked), depth + 1)
        elif head.startswith(_ZIP) or head[257:263] in (b"ustar\x00", b"ustar "):
            yield from self._archive(name, inside, stream, depth, seekable)
        else:
            yield Member(name, inside, stream)

    def _archive(
        self, name: str, inside: str, stream: Stream, depth: int, seekable: IO[bytes] | None
    ) -> Iterator[Member]:
        last = ""
        try:
            with ExitStack() as stack:
                entries = self._tar(stream)
                if stream.head.startswith(_ZIP):
                    file = stack.enter_context(_seekable(stream, seekable))
                    archive = stack.enter_context(zipfile.ZipFile(file))
                    if kind := kind_of_zip(archive):
                        self._count_unpacked(sum(entry.file_size for entry in archive.infolist()))
                        yield from self._converted(name, inside, kind, nullcontext(file))
                        return
                    entries = self._zip(name, archive)
                for path, inner in entries:
                    member = f"{inside}/{path}".lstrip("/")
                    if not self._is_excluded(member) and self.wants(path):
                        last = f" after {path}"
                        yield from self._unpack(f"{name}/{path}", member, inner, depth + 1)
        except (BrokenOff, ValueError, NotImplementedError, *_FAILURES) as error:
            self._faults.reject(ClirError(f"{name} is an archive that breaks off{last} ({error}). Get a whole copy."))

    def _converted(
        self, name: str, inside: str, kind: str, opening: AbstractContextManager[IO[bytes]]
    ) -> Iterator[Member]:
        with ExitStack() as stack:
            try:
                if converter := converter_for(kind, self._count_unpacked):
                    found = [
                        Member(
                            f"{name}/{title}" if title else name, f"{inside}/{title}" if inside and title else inside,
                            Stream(_Pieces(text), self._count_unpacked),
                        )
                        for title, text in list(converter(stack.enter_context(opening), name))
                    ]  # fmt: skip
                elif self._skip:
                    (file := stack.enter_context(opening)).seek(0)
                    found = [Member(name, inside, Stream(file), kind)]
                else:
                    raise unknown_kind(kind, name)
            except (BrokenOff, OSError) as error:
                self._reject(ClirError(f"{name} is unreadable ({error}). Get a whole copy."), name, inside)
            except ClirError as error:
                self._reject(error, name, inside)
            else:
                yield from found

    def _reject(self, error: ClirError, name: str, inside: str) -> None:
        if self._skip and inside:
            self._skip(name, inside, error)
        else:
            self._faults.reject_file(error, inside)

    def _zip(self, name: str, archive: zipfile.ZipFile) -> Iterator[tuple[str, Stream]]:
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename.split("/")):
            if entry.flag_bits & 1:
                self._faults.reject(ClirError(f"{name} needs a password. Unpack it first."))
                return
            if entry.filename and not entry.is_dir():
                with archive.open(entry) as inner:
                    yield entry.filename, Stream(inner, self._count_unpacked)

    def _tar(self, stream: Stream) -> Iterator[tuple[str, Stream]]:
        file: Any = stream
        with tarfile.open(fileobj=file, mode="r|", tarinfo=_StrictHeader) as archive:
            for entry in archive:
                if entry.isfile():
                    inner, path = archive.extractfile(entry), entry.name.removeprefix("./")
                    yield path, Stream(inner, self._count_unpacked) if entry.issparse() else Stream(inner)
                elif entry.islnk() or entry.issym():
                    log.warning("%s has the link %s, which is not followed", self._name, entry.name)
        # A compressed file's checksum comes last.
        for _ in stream.blocks():
            pass
