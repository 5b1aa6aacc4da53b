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
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from clir.errors import ClirError, abridged, over_limit
from clir.formats.reading import binary
from clir.formats.reading.catalogues import mo_as_po
from clir.formats.reading.decoding import NotText, decode
from clir.formats.reading.faults import Faults
from clir.formats.reading.hidden import is_in_view
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import STDIN, Source, local_file
from clir.formats.reading.streams import FAILURES, BrokenOff, Stream, TextPieces, as_seekable
from clir.formats.reading.tabular import Sheet, parquet_sheets, workbook_sheets
from clir.runtime.logs import logger_of, recording
from clir.settings import LimitSettings

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

log = logger_of(__name__)

# Small files may be as repetitive as they like.
_FREE_OF_RATIO = 32_000_000
_DECOMPRESSORS: dict[tuple[bytes, ...], Callable[..., Any]] = {
    (b"\x1f\x8b",): gzip.open,
    tuple(b"BZh%d%b" % (level, mark) for level in range(1, 10) for mark in (b"1AY", b"\x17rE")): bz2.open,
    (b"\xfd7zXZ\x00",): lzma.open,
    (b"\x28\xb5\x2f\xfd", b"\x50\x2a\x4d\x18"): zstd.open,
}
_ZIP = b"PK\x03\x04", b"PK\x05\x06"
_ENCRYPTED = 0x1
_NAME_IS_UTF8 = 0x800
# With fewer bytes outside ASCII, a name is taken to be in DOS's Western code page, as the format has it.
_FEWEST_TELLING_BYTES = 4
_NEVER_EMPTY = re.compile(r"\.(gz|bz2|xz|zst|zip|tar|tgz|pdf|docx?|xlsx?|pptx?|od[tsp]|epub|parquet)$", re.IGNORECASE)
_NOT_DATA = re.compile(
    r"((?P<readme>readme)|licen[cs]e|copying)(\.(txt|md))?|.*\.dtd|thumbs\.db|desktop\.ini", re.IGNORECASE
)


@dataclass(frozen=True)
class Conversion:
    """Says which table of a Parquet file or a workbook a member's text was made from."""

    type: str  # as the field `type` has it
    name: str  # of the whole file, as a member's
    inside: str
    sheet: Sheet


@dataclass(frozen=True)
class Member:
    """Holds one file of a source, unpacked. Its stream is open until the next member is asked for."""

    name: str
    inside: str  # its path in the folder or archive that was given; empty if it was given itself
    stream: Stream
    kind: str | None = None  # if it is a document that is not text
    first_line: int = 1
    is_on_disk: bool = False  # whether its bytes are those of the file that was opened
    conversion: Conversion | None = None


def members(source: Source, limits: LimitSettings, faults: Faults) -> Iterator[Member]:
    """Yields a source's files: a folder's and a zip's in the order of their names, and a tar's as they are stored."""
    unpacker = Unpacker(ReadOptions(limits=limits), faults)
    yield from unpacker.of_source(source)
    report_passed_over(source, unpacker.passed_over)


def report_passed_over(source: Source, paths: list[str]) -> None:
    if paths:
        log.info("left out of %s, as not being data: %s", source, abridged(paths, 5))


def files_in(folder: Path, seen: set[Path] | None = None) -> Iterator[Path]:
    """Yields the files under a folder in order. Links are followed, but no folder is entered twice."""
    seen = seen or set()
    seen.add(folder.resolve())
    for path in sorted(folder.iterdir()):
        if path.is_dir():
            if not path.name.startswith(".") and path.resolve() not in seen:
                yield from files_in(path, seen)
        elif path.is_file() or not path.exists():  # a broken link is reported when it is opened
            yield path


class _StrictHeader(tarfile.TarInfo):
    """Raises an error for a missing or damaged header, which tarfile would take for the end of the archive."""

    @classmethod
    def fromtarfile(cls, archive: tarfile.TarFile) -> Any:
        try:
            return super().fromtarfile(archive)
        except tarfile.HeaderError as error:
            if type(error).__name__ == "EOFHeaderError":
                raise
            raise tarfile.ReadError(error) from None


class Unpacker:
    """Yields the files inside a file, however it is compressed and packed, within the limits.

    A reader of documents can `skip` a file, by its name, its path inside and the error. Such a reader also gets the
    files that are not text and, if it `is_archive`, each README.
    """

    def __init__(
        self,
        how: ReadOptions,
        faults: Faults,
        skip: Callable[[str, str, ClirError], None] | None = None,
        is_excluded: Callable[[str], bool] = lambda inside: False,
        is_archive: bool = False,
        converts_workbooks: bool = True,
    ) -> None:
        self._how = how
        self._limits = how.limits
        self._faults = faults
        self._skip = skip
        self._is_excluded = is_excluded
        self._is_archive = is_archive
        self._converts_workbooks = converts_workbooks
        self.passed_over: list[str] = []
        self._begin("", 0)

    def of_source(self, source: Source) -> Iterator[Member]:
        if str(source) == STDIN:
            yield from self.of_open_file(sys.stdin.buffer, "", "standard input")
            return
        path = local_file(source)
        if not path.is_dir():
            yield from self.of_file(path, "", str(source))
            return
        for file in files_in(path):
            inside = file.relative_to(path).as_posix()
            if self.wants(inside):
                yield from self.of_file(file, inside)

    def of_file(self, path: Path, inside: str, name: str = "") -> Iterator[Member]:
        with path.open("rb") as stream:
            yield from self.of_open_file(stream, inside, name or str(path))

    def of_open_file(self, file: IO[bytes], inside: str, name: str) -> Iterator[Member]:
        status = None if file is getattr(sys.stdin, "buffer", None) else os.fstat(file.fileno())
        if status and stat.S_ISREG(status.st_mode):
            self._begin(name, status.st_size)
            return self._unpack(name, inside, Stream(file, self._count_read), 0, file)
        self._begin(name, 0)
        return self._unpack(name, inside, Stream(file, self._count_read), 0)

    def of_bytes(self, name: str, inside: str, data: bytes, depth: int = 0) -> Iterator[Member]:
        """Unpacks a file that is in memory. `depth` is the number of files around it."""
        self._begin(name, len(data))
        return self._unpack(name, inside, Stream(io.BytesIO(data)), depth, io.BytesIO(data))

    def wants(self, path: str) -> bool:
        if not is_in_view(path):
            return False
        not_data = _NOT_DATA.fullmatch(path.rpartition("/")[2])
        if not_data and not (not_data["readme"] and self._is_archive):
            self.passed_over.append(path)
            return False
        return True

    def _begin(self, name: str, size: int) -> None:
        self._name = name
        self._size = size  # of the file as it is stored, if that is known
        self._read = 0
        self._unpacked = 0

    def _count_read(self, size: int) -> None:
        self._read += size

    def _count_unpacked(self, size: int) -> None:
        limits = self._limits
        subject = f"{self._name} unpacks to"
        self._unpacked += size
        if self._unpacked > limits.decompressed:
            raise over_limit(subject, "decompressed", limits.decompressed, "bytes")
        if self._unpacked > max(_FREE_OF_RATIO, limits.compression_ratio * max(self._size, self._read)):
            raise over_limit(subject, "compression_ratio", limits.compression_ratio, "times its size")

    def _unpack(
        self, name: str, inside: str, stream: Stream, depth: int, seekable: IO[bytes] | None = None
    ) -> Iterator[Member]:
        if depth > self._limits.nesting:
            raise over_limit(f"{self._name} is packed in", "nesting", self._limits.nesting, "layers")
        head = stream.head
        if not (head or depth) and inside and self._skip and _NEVER_EMPTY.search(name):
            self._skip(name, inside, ClirError(f"{name} is empty, which no file of its kind is. Get a whole copy."))
            return
        member = Member(name, inside, stream, binary.kind_of(head, name), is_on_disk=seekable is not None)
        decompress = next((opener for magic, opener in _DECOMPRESSORS.items() if head.startswith(magic)), None)
        if member.kind:
            yield from self._binary(member, seekable)
        elif decompress:
            with decompress(stream) as plain:
                yield from self._unpack(name, inside, Stream(plain, self._count_unpacked), depth + 1)
        elif head.startswith(_ZIP) or head[257:263] in (b"ustar\x00", b"ustar "):
            yield from self._archive(member, depth, seekable)
        else:
            yield member

    def _archive(self, member: Member, depth: int, seekable: IO[bytes] | None) -> Iterator[Member]:
        last = ""
        try:
            with ExitStack() as stack:
                entries = self._tar(member.stream)
                if member.stream.head.startswith(_ZIP):
                    file = stack.enter_context(as_seekable(member.stream, seekable))
                    archive = stack.enter_context(zipfile.ZipFile(file))
                    kind = binary.kind_of_zip(archive)
                    if kind:
                        self._count_unpacked(sum(entry.file_size for entry in archive.infolist()))
                        file.seek(0)
                        yield from self._binary(replace(member, stream=Stream(file), kind=kind), file)
                        return
                    entries = self._zip(member, archive)
                for path, stream in entries:
                    inside = f"{member.inside}/{path}".lstrip("/")
                    if not self._is_excluded(inside) and self.wants(path):
                        last = f" after {path}"
                        yield from self._unpack(f"{member.name}/{path}", inside, stream, depth + 1)
        except (BrokenOff, ValueError, RuntimeError, *FAILURES) as error:
            message = f"{member.name} is an archive that breaks off{last} ({error}). Get a whole copy."
            self._reject_archive(ClirError(message), member)

    def _binary(self, member: Member, seekable: IO[bytes] | None) -> Iterator[Member]:
        """Yields a file's tables as text or, for a reader of documents, any other file as it is."""
        kind = member.kind or ""
        is_workbook = kind in binary.WORKBOOK_TYPES and self._converts_workbooks
        if not (is_workbook or kind in (binary.PARQUET, binary.CATALOGUE)):
            if self._skip:
                yield member
            else:
                self._reject(binary.unknown_kind(kind, member.name, " here"), member)
            return
        with ExitStack() as stack:
            try:
                file = stack.enter_context(as_seekable(member.stream, seekable))
                if is_workbook:
                    sheets = workbook_sheets(file, member.name, kind)
                elif kind == binary.PARQUET:
                    sheets = parquet_sheets(file, member.name, self._count_unpacked)
                else:
                    sheets = [Sheet(mo_as_po(file))]
            except (BrokenOff, OSError) as error:
                self._reject(ClirError(f"{member.name} is unreadable ({error}). Get a whole copy."), member)
            except ClirError as error:
                self._reject(error, member)
            else:
                yield from (self._converted(member, sheet) for sheet in sheets)

    def _converted(self, member: Member, sheet: Sheet) -> Member:
        """Returns a sheet as a member of text. One of several is named as if its workbook were a folder."""
        name = member.name
        inside = member.inside
        if not sheet.is_only_one:
            name = f"{name}/{sheet.name}"
            if inside:
                inside = f"{inside}/{sheet.name}"
        stream = Stream(TextPieces(sheet.lines), self._count_unpacked)
        if member.kind == binary.CATALOGUE:
            return Member(name, inside, stream)
        file_type = binary.WORKBOOK_TYPES.get(member.kind or "", "parquet")
        conversion = Conversion(file_type, member.name, member.inside, sheet._replace(lines=iter(())))
        return Member(name, inside, stream, conversion=conversion)

    def _reject(self, error: ClirError, member: Member) -> None:
        if self._skip and member.inside:
            self._skip(member.name, member.inside, error)
        else:
            self._faults.reject_file(error, member.inside)

    def _reject_archive(self, error: ClirError, member: Member) -> None:
        """Refuses or skips a broken zip or tar.

        A test collection must not lose a part in silence. In a user's archive, a broken zip costs only itself.
        """
        if self._skip and self._is_archive and member.inside:
            self._skip(member.name, member.inside, error)
        else:
            self._faults.reject(error)

    def _zip(self, member: Member, archive: zipfile.ZipFile) -> Iterator[tuple[str, Stream]]:
        entries = zip(_names_in(archive, self._how), archive.infolist(), strict=True)
        for path, entry in sorted(entries, key=lambda named: named[0].split("/")):
            if entry.flag_bits & _ENCRYPTED:
                self._reject_archive(ClirError(f"{member.name} needs a password. Unpack it first."), member)
                return
            if path and not path.endswith("/"):
                with archive.open(entry) as inner:
                    yield path, Stream(inner, self._count_unpacked)

    def _tar(self, stream: Stream) -> Iterator[tuple[str, Stream]]:
        file: Any = stream
        with tarfile.open(fileobj=file, mode="r|", tarinfo=_StrictHeader) as archive:
            for entry in archive:
                if entry.isfile():
                    inner = archive.extractfile(entry)
                    path = entry.name.removeprefix("./")
                    # The holes of a sparse file were not counted as the tar was unpacked.
                    content = Stream(inner, self._count_unpacked) if entry.issparse() else Stream(inner)
                    yield path, content
                elif entry.islnk() or entry.issym():
                    log.warning("%s has the link %s, which is not followed", self._name, entry.name)
        # A compressed file's checksum comes last.
        for _ in stream.blocks():
            pass


def _names_in(archive: zipfile.ZipFile, how: ReadOptions) -> list[str]:
    """Returns the name of each entry. Windows and macOS write names in their own encoding, and do not say which."""
    entries = archive.infolist()
    names = [entry.filename for entry in entries]
    unmarked = {
        number: entry.orig_filename.encode("cp437")
        for number, entry in enumerate(entries)
        if not (entry.flag_bits & _NAME_IS_UTF8 or entry.filename.isascii())
    }
    # They are decoded together, since one name alone says little of its encoding.
    data = b"\n".join(name.replace(b"\n", b" ") for name in unmarked.values())
    label = "cp850" if sum(byte > 127 for byte in data) < _FEWEST_TELLING_BYTES else None
    with recording(), suppress(NotText):
        decoded = decode(data, "", ReadOptions(langs=how.langs), label).split("\n")
        for number, name in zip(unmarked, decoded, strict=False):
            names[number] = name
    return names
