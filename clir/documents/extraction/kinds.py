"""The kinds of file that documents are made from, and the one function that reads a file of any of them."""

import io
from functools import partial
from pathlib import PurePosixPath
from zipfile import ZipFile, is_zipfile

from clir.documents.extraction import (
    cards,
    data_files,
    mail,
    markdown,
    notebooks,
    office,
    outlook,
    pdf,
    plain,
    scans,
    subtitles,
    web,
)
from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Piece, Skipped, Unreadable
from clir.errors import ClirError, MissingExtra
from clir.formats.reading import binary
from clir.formats.reading.faults import Faults
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.unpacking import BrokenOff, Unpacker

# Where two adapters know a file by its signature, or two by its suffix, the earlier one reads it.
ADAPTERS = [
    outlook,
    pdf,
    scans,
    office,
    mail,
    web,
    markdown,
    subtitles,
    notebooks,
    cards,
    data_files,
    plain,
]
KINDS: list[Kind] = [kind for adapter in ADAPTERS for kind in adapter.KINDS]

OUT_OF_MEMORY = "needs too much memory to read, or is broken. If it is only large, raise limits.reader_mb."


def read_file(
    name: str, data: bytes, how: ReadOptions, splits: bool, charset: str | None = None, depth: int = 0
) -> list[Piece | Skipped]:
    """Returns the pieces of a file, each with its `type`, or else why there are none.

    `depth` is the number of files around this one, as a message is around its attachment.
    """
    file = File(name, data, how, splits, partial(_read_inner, how, splits, depth + 1), charset)
    kind = kind_of(file)
    if kind is plain.PLAIN_TEXT and (description := _binary_kind(data)):
        return [Skipped("", _without_name(binary.unknown_kind(description, name), name))]
    try:
        parts = list(kind.read(file))
    except MissingExtra as error:
        return [Skipped("", _without_name(error, name), "stopped")]
    except (Unreadable, ClirError) as error:
        return [Skipped("", _without_name(error, name))]
    except MemoryError:
        return [Skipped("", OUT_OF_MEMORY, "stopped")]
    except Exception as error:  # the libraries' errors have no base in common
        cause = str(error)[:100] or type(error).__name__
        return [Skipped("", f"is {kind.description} that cannot be read ({cause}). Get a whole copy.")]
    return [_with_type(part, kind) for part in parts]


def kind_of(file: File) -> Kind:
    """The content is asked first, and then the name. A file that neither tells is taken for plain text."""
    for kind in KINDS:
        if _has_signature(file, kind):
            return kind
    name = file.name.lower()
    for kind in KINDS:
        if name.endswith(kind.suffixes):
            return kind
    return plain.PLAIN_TEXT


def _binary_kind(data: bytes) -> str | None:
    if data.startswith(b"PK\x03\x04") and is_zipfile(io.BytesIO(data)):
        return binary.kind_of_zip(ZipFile(io.BytesIO(data)))
    return binary.kind_of(data)


def _has_signature(file: File, kind: Kind) -> bool:
    try:
        return kind.has_signature(file)
    except Exception:  # a broken file is not of this kind, or is told by its suffix
        return False


def _with_type(part: Piece | Skipped, kind: Kind) -> Piece | Skipped:
    if isinstance(part, Skipped):
        return part
    return part._replace(fields={"type": kind.type} | part.fields)


def _without_name(error: Exception, name: str) -> str:
    return Faults.without_advice(error).removeprefix(name).lstrip(" ,:")


def _read_inner(
    how: ReadOptions, splits: bool, depth: int, name: str, data: bytes, charset: str | None
) -> list[Piece | Skipped]:
    """Reads a file that lies inside another. Each member of a zip or a tar gets the fragment `file=PATH`."""
    if depth > how.limits.nesting:
        return [Skipped("", "lies too deep inside other files. If that is meant, raise limits.nesting.")]
    parts: list[Piece | Skipped] = []

    def skip(member_name: str, path: str, error: ClirError) -> None:
        parts.append(within(f"file={path}", Skipped("", _without_name(error, member_name))))

    unpacker = Unpacker(how.limits, Faults(skip=False), skip, keeps_readmes=True)
    try:
        for member in unpacker.of_bytes(name, data, depth):
            content = b"".join(member.stream.blocks())
            if not member.inside:
                parts += read_file(binary.without_compression(name), content, how, splits, charset, depth)
                continue
            member_name = binary.without_compression(PurePosixPath(member.inside).name)
            for part in read_file(member_name, content, how, splits, None, depth):
                parts.append(within(f"file={member.inside}", part))
    except BrokenOff as error:
        parts.append(Skipped("", f"is unreadable ({error}). Get a whole copy."))
    except ClirError as error:
        parts.append(Skipped("", _without_name(error, name)))
    return parts


def within(fragment: str, part: Piece | Skipped) -> Piece | Skipped:
    """Puts a fragment in front of the part's own, as in `message=7&attachment=1`."""
    return part._replace(fragment="&".join(filter(None, [fragment, part.fragment])))
