"""Word and PowerPoint, in today's formats and in the older ones, through office-oxide."""

import io
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree.ElementTree import fromstring
from zipfile import ZipFile

from clir.documents.extraction.containers import described_by, names_in, zip_of
from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import (
    NEEDS_PASSWORD,
    NO_TEXT,
    Paragraph,
    Piece,
    Skipped,
    Unreadable,
    described,
    margin_of,
    pieces_of,
)
from clir.errors import import_extra
from clir.formats.reading.decoding import decode

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_WORD_STREAM = "WordDocument"
_SLIDES_STREAM = "PowerPoint Document"
_WORD_PART = re.compile(r"word/document\d*\.xml")
_SLIDES_PART = re.compile(r"ppt/presentation\d*\.xml")
_TYPES_PART = "[Content_Types].xml"
# Scripts that write Word files may leave the list of the parts' types out.
_DEFAULT_TYPES = (
    '<Types><Default Extension="xml" ContentType="application/xml"/><Override PartName="/word/document.xml" '
    'ContentType="application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"/></Types>'
)
_PROPERTIES_PART = "docProps/core.xml"
_PART_WITHOUT_TEXT = re.compile(r"/(media|embeddings|fonts)/|^docProps/thumbnail")

# A run that holds a ruby has the reading first, and then the runs of the word itself.
_BEFORE_RUBY_BASE = re.compile(rb"<w:ruby>(?:(?!<w:ruby>).)*?<w:rubyBase>", re.DOTALL)
_AFTER_RUBY_BASE = re.compile(rb"</w:rubyBase>\s*</w:ruby>")
# The older format has it as a field, such as `EQ \o\ad(\s\up 9(reading),word)`.
_RUBY_FIELD = re.compile(r"\\s\\up ?\d+\([^()]{1,200}\)[,;]([^()]{1,200})\)")
_TITLE_STYLE = re.compile(rb'<w:name w:val="Title"\s*/>')
_IS_ENCRYPTED = re.compile("encrypt|password", re.IGNORECASE)

# The keys of a node of office-oxide's tree that hold further nodes.
_CHILDREN = ("elements", "content", "rows", "cells", "items", "nested", "speaker_notes")

Node = dict[str, Any]


def read_word(file: File) -> list[Piece | Skipped]:
    return _read(file, "doc" if file.data.startswith(_COMPOUND_FILE) else "docx", "a Word document")


def read_slides(file: File) -> list[Piece | Skipped]:
    return _read(file, "ppt" if file.data.startswith(_COMPOUND_FILE) else "pptx", "a PowerPoint presentation")


def _read(file: File, file_format: str, description: str) -> list[Piece | Skipped]:
    oxide = import_extra("office_oxide", "documents", f"is {description}, which")
    is_zip = file_format.endswith("x")
    if not is_zip and _compound_file(file).exists("EncryptedPackage"):
        raise Unreadable(NEEDS_PASSWORD)
    try:
        document = oxide.Document.from_bytes(_prepared(file) if is_zip else file.data, file_format)
    except oxide.OfficeOxideError as error:
        if _IS_ENCRYPTED.search(str(error)):
            raise Unreadable(NEEDS_PASSWORD) from None
        raise
    tree = json.loads(document.to_ir_json())
    sections = [section for section in tree["sections"] if not section.get("hidden")]
    paragraphs = list(_paragraphs(sections)) + margin_of(_headers_and_footers(sections))
    if file_format == "doc":
        paragraphs += margin_of(_words_under_ruby(file))

    parts: list[Piece | Skipped] = [NO_TEXT]
    if paragraphs:
        parts = [*pieces_of(paragraphs, _fields_of_zip(file) if is_zip else _fields_of_compound_file(file))]
    if tree["metadata"].get("text_truncated"):
        parts.append(Skipped("", "is damaged, and some of its text is missing. Get a whole copy."))
    return parts


def _prepared(file: File) -> bytes:
    """Packs the file again without its pictures, and with what office-oxide would overlook made plain."""
    packed = io.BytesIO()
    with zip_of(file) as source, ZipFile(packed, "w") as target:
        for name in dict.fromkeys(source.namelist()):
            part = b"" if _PART_WITHOUT_TEXT.search(name) else source.read(name)
            if b"<w:ruby>" in part:
                part = _AFTER_RUBY_BASE.sub(b"<w:r>", _BEFORE_RUBY_BASE.sub(b"</w:r>", part))
            if name.startswith("word/styles"):
                part = _TITLE_STYLE.sub(b'<w:name w:val="heading 1"/>', part)
            target.writestr(name, part)
        if _TYPES_PART not in target.namelist():
            target.writestr(_TYPES_PART, _DEFAULT_TYPES)
    return packed.getvalue()


def _paragraphs(nodes: Iterable[Node]) -> Iterator[Paragraph]:
    """Notes, comments and text boxes are nodes of their own, and so stand apart from their sentences."""
    for node in nodes:
        node_type = node.get("type")
        if node_type in ("paragraph", "heading"):
            text = "".join(_inline_text(span) for span in node["content"])
            lines = [" ".join(line.split()) for line in text.split("\n") if line.strip()]
            if node_type == "heading" and lines:
                yield Paragraph(" ".join(lines), is_heading=True)
            else:
                yield from map(Paragraph, lines)
        elif node_type == "code_block":
            yield Paragraph(node["content"])
        else:
            if node.get("caption"):
                yield Paragraph(node["caption"])
            for key in _CHILDREN:
                children = node.get(key) or []
                yield from _paragraphs([children] if isinstance(children, dict) else children)


def _inline_text(span: Node) -> str:
    if span["type"] == "line_break":
        return "\n"
    return str(span["text"]) if span["type"] == "text" else ""


def _headers_and_footers(sections: list[Node]) -> Iterator[str]:
    for section in sections:
        margins = [node for key, node in section.items() if key.endswith(("header", "footer")) and node]
        yield from (paragraph.text for paragraph in _paragraphs(margins))


def _words_under_ruby(file: File) -> list[str]:
    """Returns the words that have ruby over them.

    office-oxide leaves these out of their sentences, so they are looked for in the stream of the text.
    """
    stream = _compound_file(file).openstream(_WORD_STREAM).read()
    return _RUBY_FIELD.findall(stream.decode("utf-16-le", "ignore"))


def _fields_of_zip(file: File) -> dict[str, Any]:
    """Reads the properties of a zipped file. office-oxide's own title may be any heading of the text."""
    with zip_of(file) as archive:
        if _PROPERTIES_PART not in archive.namelist():
            return {}
        return described_by(fromstring(archive.read(_PROPERTIES_PART)), "created", "creator", "keywords")


def _fields_of_compound_file(file: File) -> dict[str, Any]:
    """Reads the properties of a compound file. office-oxide takes them for Western text, whatever their code page."""
    summary = _compound_file(file).get_metadata()
    # The code page is stored as a signed number.
    code_page = f"cp{summary.codepage % 2**16}" if summary.codepage else None

    def stated(value: bytes | str | None) -> str:
        return decode(value, file.name, file.how, code_page) if isinstance(value, bytes) else value or ""

    day = summary.create_time.isoformat() if summary.create_time and summary.create_time.year > 1601 else None
    description = f"{stated(summary.subject)} {stated(summary.comments)}"
    return described(stated(summary.title), day, stated(summary.author), stated(summary.keywords), description)


def _compound_file(file: File) -> Any:
    import olefile

    return olefile.OleFileIO(io.BytesIO(file.data))


def _is_word(file: File) -> bool:
    """Tells whether a file is Word's.

    Many files called .doc are really RTF or HTML, so that suffix counts only for a compound file.
    """
    is_named_so = file.data.startswith(_COMPOUND_FILE) and file.name.lower().endswith(".doc")
    return is_named_so or _has_part(file, _WORD_STREAM, _WORD_PART)


def _has_part(file: File, stream: str, part: re.Pattern[str]) -> bool:
    if file.data.startswith(_COMPOUND_FILE):
        return bool(_compound_file(file).exists(stream))
    return any(map(part.fullmatch, names_in(file)))


KINDS = (
    Kind(
        "word",
        "a Word document",
        read_word,
        has_signature=_is_word,
        suffixes=(".docx", ".docm", ".dotx"),
    ),
    Kind(
        "powerpoint",
        "a PowerPoint presentation",
        read_slides,
        has_signature=lambda file: _has_part(file, _SLIDES_STREAM, _SLIDES_PART),
        suffixes=(".pptx", ".pptm", ".ppsx", ".potx", ".ppt", ".pps"),
    ),
)
