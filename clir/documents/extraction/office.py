"""Word, OpenDocument and EPUB, each of which is a zip of XML. The parser fetches no entity, and bounds their growth."""

import io
import posixpath
from collections.abc import Callable, Iterator
from typing import IO, Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring
from zipfile import BadZipFile, ZipFile

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Paragraph, Piece, Unreadable, described, numbered, pieces_of, sections_of
from clir.documents.extraction.web import read_html
from clir.errors import import_extra

_SPACES = "s", "tab", "line-break"
_UNSEEN = "tracked-changes", "note-citation", "binary-data", "forms", "creator", "date", "table-of-content-source"


def read_word(file: IO[bytes]) -> list[Piece]:
    mammoth = import_extra("mammoth", "documents", "is a Word document, which")
    markup = mammoth.convert_to_html(
        io.BytesIO(file.read()),  # it would take the file's name for a path
        style_map="p[style-name='Title'] => h1:fresh",
        include_embedded_style_map=False,
        convert_image=lambda image: [],
        external_file_access=False,
    ).value
    with ZipFile(file) as archive:
        fields = _described(archive, "docProps/core.xml", "created", "creator")
    return pieces_of([each._replace(anchor="") for each in read_html(markup, False)[0]], fields)


def read_open_document(file: IO[bytes]) -> list[Piece]:
    """Text, a spreadsheet or a presentation."""
    with ZipFile(file) as archive:
        if b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise Unreadable("needs a password. Save a copy that has none.")
        bodies = fromstring(archive.read("content.xml")).iterfind("{*}body")
        fields = _described(archive, "meta.xml", "creation-date", "initial-creator")
        return pieces_of([paragraph for body in bodies for paragraph in _paragraphs(body)], fields)


def read_epub(file: IO[bytes]) -> list[Piece]:
    with ZipFile(file) as archive:
        if "META-INF/rights.xml" in archive.namelist():
            raise Unreadable("is locked by its publisher. Get a copy that is not.")
        path = fromstring(archive.read("META-INF/container.xml")).findall(".//{*}rootfile")[0].attrib["full-path"]
        package, sections = fromstring(archive.read(path)), list[tuple[Paragraph, str]]()
        items = {item.get("id"): item for item in package.iterfind(".//{*}item")}
        for item in (items[each.get("idref")] for each in package.iterfind(".//{*}itemref")):
            if "nav" not in item.get("properties", "").split():
                data = archive.read(
                    posixpath.normpath(posixpath.join(posixpath.dirname(path), unquote(item.attrib["href"])))
                )
                text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
                sections += sections_of(each._replace(anchor="") for each in read_html(text, False)[0])
        return numbered(sections, _described(archive, path, "date", "creator"))


def _described(archive: ZipFile, path: str, day: str, author: str) -> dict[str, Any]:
    if path not in archive.namelist():
        return {}
    root = fromstring(archive.read(path))
    return described(*(root.findtext(f".//{{*}}{name}") for name in ("title", day, author)))


def _paragraphs(element: Element) -> Iterator[Paragraph]:
    for child in element:
        if (name := _name(child)) in ("p", "h"):
            if text := " ".join("".join(_text(child)).split()):
                yield Paragraph(text, name == "h" or child.attrib.get(child.tag[:-1] + "style-name") == "Title")
        elif name not in _UNSEEN:
            yield from _paragraphs(child)


def _text(element: Element) -> Iterator[str]:
    """With any notes and frames that are set in it."""
    yield element.text or ""
    for child in element:
        gap = " " * (_name(child) in (*_SPACES, "p", "h"))
        yield from (gap, *(() if _name(child) in _UNSEEN else _text(child)), gap, child.tail or "")


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _zipped(type: str, description: str, read: Callable[[IO[bytes]], list[Piece]], part: str, *suffixes: str) -> Kind:
    def has_part(file: File) -> bool:
        try:
            return file.data.startswith(b"PK") and part in ZipFile(io.BytesIO(file.data)).namelist()
        except BadZipFile:
            return False

    return Kind(type, description, lambda file: read(io.BytesIO(file.data)), has_part, suffixes)


KINDS = (
    _zipped("word", "a Word document", read_word, "word/document.xml", ".docx"),
    _zipped("opendocument", "an OpenDocument file", read_open_document, "META-INF/manifest.xml", ".odt", ".odp"),
    _zipped("epub", "an EPUB book", read_epub, "META-INF/container.xml", ".epub"),
)
