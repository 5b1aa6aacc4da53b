"""Files that are not text. Tables and catalogues are turned into text that the readers know, and the rest are named."""

import json
import re
import struct
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from clir.errors import ClirError, import_extra

_PARQUET, _WORKBOOK, _CATALOGUE = "a Parquet file", "an Excel workbook (xlsx)", "a gettext MO file"
PDF, WORD, OPEN_DOCUMENT, EPUB = "a PDF file", "a Word document (docx)", "an OpenDocument file", "an EPUB book"
MAIL, MAILBOX = "an e-mail", "a mailbox"
TEXT_KINDS = HTML, MARKDOWN, MARKUP = "an HTML page", "a Markdown file", "HTML in a field"
# Of each kind that documents are made from, as their field `type` has it.
TYPES = {
    PDF: "pdf", WORD: "word", OPEN_DOCUMENT: "opendocument", EPUB: "epub", MAIL: "email", MAILBOX: "email",
    HTML: "html", MARKDOWN: "markdown",
}  # fmt: skip
_NAMES = {
    b"PAR1\x15": _PARQUET,
    b"\xde\x12\x04\x95": _CATALOGUE,
    b"\x95\x04\x12\xde": _CATALOGUE,
    b"\x1f\x9d": "a Unix compress file",
    b"7z\xbc\xaf": "a 7-Zip file",
    b"Rar!\x1a": "a RAR file",
    b"\x04\x22\x4d\x18": "an LZ4 file",
    b"%PDF-": PDF,
    b"{\\rtf1": "an RTF file",
    b"\xd0\xcf\x11\xe0": "a Word or Excel file of the older kind",
    b"ARROW1\x00": "an Arrow (Feather) file",
    b"\xff\xff\xff\xff": "an Arrow stream",
    b"SQLite format 3\x00": "an SQLite database",
    b"\x93NUMPY": "a NumPy file",
    b"\x89HDF": "an HDF5 file",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
}
# By a file that each holds.
_ZIPPED = {
    "xl/workbook.xml": _WORKBOOK,
    "word/document.xml": WORD,
    "ppt/presentation.xml": "a PowerPoint presentation (pptx)",
    "[Content_Types].xml": "an Office document",
    "META-INF/manifest.xml": OPEN_DOCUMENT,
    "META-INF/container.xml": EPUB,
}
# A tiny file can repeat one huge value in every row.
_ROWS_AT_ONCE = 16
_HEADER = rb"(?:[!-9;-~]{1,70}:[ \t]|[ \t]+\S)"
_MAILBOX = re.compile(rb"From \S+ +\w{3} \w{3} [^\n]{10,60}\n" + _HEADER)
_MAIL = re.compile(
    rb"(?:return-path|received|delivered-to|mime-version|message-id|from(?=:[^\n]*@)):[ \t][^\n]*\n" + _HEADER,
    re.IGNORECASE,
)

# The name of each table or catalogue inside, if there are several, with its text.
Texts = Iterator[tuple[str, Iterator[str]]]


def kind_of(head: bytes) -> str | None:
    return next((kind for magic, kind in _NAMES.items() if head.startswith(magic)), None)


def kind_of_zip(archive: zipfile.ZipFile) -> str | None:
    names = set(archive.namelist())
    return next((kind for inside, kind in _ZIPPED.items() if inside in names), None)


def without_compression(name: str) -> str:
    return re.sub(r"(?<=.)\.(gz|bz2|xz|zst)$", "", name, flags=re.IGNORECASE)


def is_mailbox(head: bytes) -> bool:
    return bool(_MAILBOX.match(head))


def kind_of_mail(head: bytes, name: str) -> str | None:
    """A text file may begin by quoting a message."""
    if re.search(r"\.(te?xt|md|[tc]sv)$", name, re.IGNORECASE):
        return None
    return MAILBOX if is_mailbox(head) else MAIL if _MAIL.match(head) or name.lower().endswith(".eml") else None


def unknown_kind(kind: str, name: str) -> ClirError:
    return ClirError(
        f"{name} is {kind}, which clir cannot read{' here' * (kind in TYPES)}. Unpack it, or convert it to text."
    )


def converter_for(kind: str, count: Callable[[int], None]) -> Callable[[IO[bytes], str], Texts] | None:
    """`count` is told how many bytes are about to be unpacked, and may refuse."""
    return partial(_parquet, count) if kind == _PARQUET else {_WORKBOOK: _workbook, _CATALOGUE: _catalogue}.get(kind)


def _parquet(count: Callable[[int], None], file: IO[bytes], name: str) -> Texts:
    """As JSON Lines."""
    arrow = import_extra("pyarrow", "documents", f"{name} is {_PARQUET}, which")
    parquet = import_extra("pyarrow.parquet", "documents", name)

    def lines() -> Iterator[str]:
        try:
            table = parquet.ParquetFile(file)
            count(sum(table.metadata.row_group(at).total_byte_size for at in range(table.num_row_groups)))
            for batch in table.iter_batches(_ROWS_AT_ONCE, use_threads=False):
                yield from (json.dumps(row, ensure_ascii=False, default=_written) + "\n" for row in batch.to_pylist())
        except (arrow.ArrowException, ValueError, OverflowError, MemoryError) as error:
            raise OSError(f"invalid Parquet: {error}") from None

    yield "", lines()


def _written(value: object) -> str:
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _workbook(file: IO[bytes], name: str) -> Texts:
    """Each sheet as TSV, with the values of any formulas."""
    openpyxl = import_extra("openpyxl", "documents", f"{name} is {_WORKBOOK}, which")

    def lines(sheet: Any) -> Iterator[str]:
        # The size that a sheet states can be wrong.
        sheet.reset_dimensions()
        width = 0
        try:
            for row in sheet.iter_rows(values_only=True):
                width = max(width, len(row))
                yield "\t".join([*map(_cell, row), *[""] * (width - len(row))]) + "\n"
        except Exception as error:  # openpyxl's have no base in common
            raise OSError(f"invalid xlsx: {error}") from None

    try:
        sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
    except Exception as error:
        raise OSError(f"invalid xlsx: {error}") from None
    for sheet in sheets:
        yield sheet.title if len(sheets) > 1 else "", lines(sheet)


def _cell(value: object) -> str:
    text = "" if value is None else " ".join(str(value).split())
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text


def _catalogue(file: IO[bytes], name: str) -> Texts:
    """As PO. Babel's reader would refuse a file for a slip in its dates."""
    data = file.read()
    order = "<" if data[0] == 0xDE else ">"

    def strings(table: int, count: int) -> Iterator[bytes]:
        for size, start in struct.iter_unpack(f"{order}II", data[table : table + 8 * count]):
            if start + size > len(data):
                raise ValueError("a text lies past the end")
            yield data[start : start + size]

    def lines() -> Iterator[str]:
        try:
            count, *tables = struct.unpack_from(f"{order}III", data, 8)
            originals, translations = (strings(table, count) for table in tables)
            charset = "utf-8"
            for _, original, translation in zip(range(count), originals, translations, strict=True):
                if not original and (said := re.search(rb"charset=(?!CHARSET)([\w-]+)", translation)):
                    charset = said[1].decode()
                # A context ends in the byte 4, and plural forms are parted by 0.
                sides = (side.decode(charset).split("\0") for side in (original.rpartition(b"\4")[2], translation))
                for first, second in zip(*sides, strict=False):
                    yield f"msgid {_quoted(first)}\nmsgstr {_quoted(second)}\n"
        except (struct.error, ValueError, LookupError) as error:
            raise OSError(f"invalid MO: {error}") from None

    yield "", lines()


def _quoted(text: str) -> str:
    return '"{}"'.format(text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n"))
