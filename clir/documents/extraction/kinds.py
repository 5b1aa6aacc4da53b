"""The kinds of file that documents are made from, and the one reader that takes a file of any of them."""

import io
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from zipfile import ZipFile

from clir.documents.extraction import (
    cards,
    data_files,
    epub,
    mail,
    markdown,
    media,
    notebooks,
    office,
    opendocument,
    outlook,
    pdf,
    plain,
    rtf,
    scans,
    sheets,
    subtitles,
    web,
)
from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Piece, Skipped, Unreadable
from clir.errors import ClirError, MissingExtra, over_limit
from clir.formats.reading import binary
from clir.formats.reading.faults import Faults
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.streams import BLOCK, BrokenOff
from clir.formats.reading.unpacking import Conversion, Member, Unpacker

# Where two adapters know a file by its signature, or two by its suffix, the earlier one reads it.
ADAPTERS = [
    outlook,
    pdf,
    scans,
    office,
    opendocument,
    epub,
    rtf,
    mail,
    web,
    markdown,
    subtitles,
    notebooks,
    cards,
    data_files,
    plain,
    sheets,
]
KINDS: list[Kind] = [kind for adapter in ADAPTERS for kind in adapter.KINDS]

OUT_OF_MEMORY = "needs too much memory to read, or is broken. If it is only large, raise limits.reader_mb."


@dataclass(frozen=True)
class FileReader:
    """Reads files of any kind from their bytes. It keeps no state, and raises nothing for a bad file."""

    how: ReadOptions
    splits: bool
    on_progress: Callable[[], None] = lambda: None  # called after each piece
    depth: int = 0  # the number of files around those that it reads, as a message is around its attachment

    def kind_of(self, name: str, data: bytes) -> Kind:
        """Returns a file's kind by its content, or else by its name. A file that neither tells is plain text."""
        file = self._file(name, data)
        by_signature = (kind for kind in KINDS if _has_signature(file, kind))
        kind = next(by_signature, None) or kind_by_suffix(name) or plain.PLAIN_TEXT
        if self.how.input.keep_markup and kind.type in ("html", "markdown") and not self.depth:
            return plain.PLAIN_TEXT
        return kind

    def read(
        self, name: str, data: bytes, charset: str | None = None, kind: Kind | None = None
    ) -> list[Piece | Skipped]:
        kind = kind or self.kind_of(name, data)
        parts: list[Piece | Skipped] = []
        try:
            if kind is plain.PLAIN_TEXT:
                self._check_is_text(name, data)
            for part in kind.read(self._file(name, data, charset)):
                parts.append(_with_fields(part, {"type": kind.type}))
                self.on_progress()
        except (Unreadable, ClirError) as error:
            return [skipped_for(error, name)]
        except MemoryError:
            return [Skipped("", OUT_OF_MEMORY, "stopped")]
        except BaseException as error:
            # The libraries' errors have no base in common, and a panic in Rust is not even an Exception.
            if isinstance(error, KeyboardInterrupt | SystemExit):
                raise
            cause = str(error)[:100] or type(error).__name__
            return [Skipped("", f"is {kind.description} that cannot be read ({cause}). Get a whole copy.")]
        return parts

    def read_sheet(self, conversion: Conversion, data: bytes) -> list[Piece | Skipped]:
        """Reads the text that a sheet has been turned into. An empty sheet gives nothing."""
        if not data.strip():
            return []
        kind = sheets.JSON_LINES if conversion.type == "parquet" else sheets.TSV
        fields = sheets.fields_of_workbook(conversion) | sheets.fields_of_sheet(conversion)
        parts = self.read(f"sheet{kind.suffixes[0]}", data, "utf-8", kind)
        return [part._replace(fields=part.fields | fields) if isinstance(part, Piece) else part for part in parts]

    def _file(self, name: str, data: bytes, charset: str | None = None) -> File:
        return File(name, data, self.how, self.splits, self._read_inner, charset)

    def _check_is_text(self, name: str, data: bytes) -> None:
        description = binary.kind_of(data)
        if data.startswith(b"PK\x03\x04"):
            description = binary.kind_of_zip(ZipFile(io.BytesIO(data)))
        if description:
            raise binary.unknown_kind(description, name)
        # No character has more than four bytes.
        most = self.how.limits.document
        if len(data) > 4 * most or (len(data) > most and len(plain.text_of(self._file(name, data))) > most):
            plain.text_of(self._file(name, data[:BLOCK]))  # which says so if it is no text at all
            raise over_limit(f"{name} has", "document", most, "characters")

    def _read_inner(self, name: str, data: bytes, charset: str | None) -> list[Piece | Skipped]:
        """Reads a file that lies inside another. A member of a zip or a tar gets the fragment `file=PATH`."""
        inner = replace(self, depth=self.depth + 1)
        if inner.depth > self.how.limits.nesting:
            return [Skipped("", "lies too deep inside other files. If that is meant, raise limits.nesting.")]
        parts: list[Piece | Skipped] = []

        def skip(member_name: str, path: str, error: ClirError) -> None:
            parts.append(within(f"file={path}", skipped_for(error, member_name)))

        unpacker = Unpacker(self.how, Faults(skip=False), skip, is_archive=True)
        try:
            for member in unpacker.of_bytes(name, "", data, inner.depth):
                parts += inner._read_member(member, charset)
        except (BrokenOff, ClirError) as error:
            parts.append(skipped_for(error, name))
        return parts

    def _read_member(self, member: Member, charset: str | None) -> list[Piece | Skipped]:
        conversion = member.conversion
        path = conversion.inside if conversion else member.inside
        if path and media.is_furniture(path):
            return []
        data = b"".join(member.stream.blocks())
        if conversion:
            parts = self.read_sheet(conversion, data)
            if not conversion.sheet.is_only_one:
                parts = [within(f"sheet={conversion.sheet.name}", part) for part in parts]
        else:
            parts = self.read(bare_name(member.name), data, None if path else charset)
        if not path:
            return parts
        if media.media_type(path):
            parts = [part for part in parts if isinstance(part, Piece) or part.cause == "stopped"]
        return [within(f"file={path}", _with_fields(part, {"member": path})) for part in parts]


def kind_by_suffix(name: str) -> Kind | None:
    name = name.lower()
    return next((kind for kind in KINDS if name.endswith(kind.suffixes)), None)


def bare_name(path: str) -> str:
    """Returns a file's name as an adapter gets it: without its folders, and without the suffix of its compression."""
    return binary.without_compression(os.path.basename(path))  # noqa: PTH119, since a path object is slow to make


def skipped_for(error: Exception, name: str) -> Skipped:
    """Words an error as a reason that follows the name of its file."""
    if isinstance(error, BrokenOff):
        return Skipped("", f"is unreadable ({error}). Get a whole copy.")
    if isinstance(error, OSError):
        return Skipped("", f"cannot be opened ({error.strerror}).", "stopped")
    message = Faults.without_advice(error)
    reason = message.removeprefix(name).lstrip()
    if isinstance(error, MissingExtra):
        return Skipped("", reason, "stopped")
    return Skipped("", reason)


def within(fragment: str, part: Piece | Skipped) -> Piece | Skipped:
    """Puts a fragment in front of the part's own, as in `message=7&attachment=1`."""
    return part._replace(fragment="&".join(filter(None, [fragment, part.fragment])))


def _has_signature(file: File, kind: Kind) -> bool:
    try:
        return kind.has_signature(file)
    except Exception:  # a broken file is not of this kind, or is told by its suffix
        return False


def _with_fields(part: Piece | Skipped, defaults: dict[str, str]) -> Piece | Skipped:
    if isinstance(part, Skipped):
        return part
    return part._replace(fields=defaults | part.fields)
