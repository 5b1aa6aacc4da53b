"""OpenDocument text and slides. The XML parser fetches no entity, and bounds their growth."""

import re
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from clir.documents.extraction.containers import described_by, names_in, zip_of
from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import (
    NEEDS_PASSWORD,
    NO_TEXT,
    Paragraph,
    Piece,
    Skipped,
    Unreadable,
    margin_of,
    pieces_of,
)

_MANIFEST = "META-INF/manifest.xml"
_FLAT_FILE = re.compile(rb"<office:document\s")
_SPACES = {"s", "tab", "line-break"}
_UNSEEN = {
    "binary-data",
    "desc",
    "forms",
    "note-citation",
    "ruby-text",
    "script",
    "table-of-content-source",
    "tracked-changes",
}
# These may be set in a paragraph, and have paragraphs of their own.
_ASIDES = {"annotation", "custom-shape", "frame", "g", "note"}


def read_open_document(file: File) -> list[Piece | Skipped]:
    parts = _parts(file)
    content = parts["content.xml"]
    styles = parts.get("styles.xml", Element("styles"))
    common_styles = styles.findall("{*}styles")
    reader = _Reader([*common_styles, *content.findall("{*}automatic-styles")])
    paragraphs = [paragraph for body in content.iterfind("{*}body") for paragraph in reader.paragraphs(body)]
    if not paragraphs:
        return [NO_TEXT]

    # A spreadsheet's headers show only in print, and say no more than "Page 1".
    if content.find("{*}body/{*}text") is not None:
        reader = _Reader([*common_styles, *styles.findall("{*}automatic-styles")])
        pages = styles.iterfind(".//{*}master-page")
        paragraphs += margin_of(paragraph.text for page in pages for paragraph in reader.paragraphs(page))
    fields: dict[str, Any] = {}
    if "meta.xml" in parts:
        fields = described_by(parts["meta.xml"], "creation-date", "initial-creator", "keyword")
    return [*pieces_of(paragraphs, fields)]


def _parts(file: File) -> dict[str, Element]:
    """Returns the content, the styles and the metadata, by their names in a zip. A flat file has them all in one."""
    if not file.data.startswith(b"PK"):
        root = fromstring(file.data)
        return {"content.xml": root, "styles.xml": root, "meta.xml": next(root.iterfind("{*}meta"), Element("meta"))}
    with zip_of(file) as archive:
        if b"encryption-data" in archive.read(_MANIFEST):
            raise Unreadable(NEEDS_PASSWORD)
        names = ["content.xml", *{"styles.xml", "meta.xml"}.intersection(archive.namelist())]
        return {name: fromstring(archive.read(name)) for name in names}


class _Reader:
    """Gives the paragraphs that are shown, by the styles that it is made with."""

    def __init__(self, style_lists: list[Element]) -> None:
        self._hidden_styles: set[str | None] = set()
        self._title_styles: set[str | None] = {"Title"}
        for style in (style for styles in style_lists for style in styles.iterfind("{*}style")):
            parent = _attribute(style, "parent-style-name")
            if any(map(_is_hidden, style)) or parent in self._hidden_styles:
                self._hidden_styles.add(_attribute(style, "name"))
            if parent == "Title":
                self._title_styles.add(_attribute(style, "name"))
        self._hidden_styles.discard(None)

    def paragraphs(self, element: Element, is_title: bool = False) -> Iterator[Paragraph]:
        for child in filter(self._is_shown, element):
            if _name(child) not in ("p", "h"):
                yield from self.paragraphs(child, is_title or _attribute(child, "class") == "title")
                continue
            asides: list[Element] = []
            text = " ".join("".join(self._text(child, asides)).split())
            if text:
                is_heading = is_title or _name(child) == "h" or _attribute(child, "style-name") in self._title_styles
                yield Paragraph(text, is_heading)
            for aside in asides:
                yield from self.paragraphs(aside)

    def _text(self, element: Element, asides: list[Element]) -> Iterator[str]:
        """Gives the text of a paragraph, and adds the notes, comments and frames that are set in it to `asides`."""
        yield element.text or ""
        for child in element:
            if not self._is_shown(child):
                pass
            elif _name(child) in _SPACES:
                yield " "
            elif _name(child) in _ASIDES or child.find("{*}p") is not None:
                asides.append(child)
            else:
                yield from self._text(child, asides)
            yield child.tail or ""

    def _is_shown(self, element: Element) -> bool:
        if _name(element) in _UNSEEN or _is_hidden(element):
            return False
        return _attribute(element, "style-name") not in self._hidden_styles


def _is_hidden(element: Element) -> bool:
    """Tells whether an element is hidden. Text and sections say so in one way, and slides in another."""
    return _attribute(element, "display") == "none" or _attribute(element, "visibility") == "hidden"


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _attribute(element: Element, name: str) -> str | None:
    """Finds it in any namespace."""
    return next((value for key, value in element.attrib.items() if key.rpartition("}")[2] == name), None)


def _is_open_document(file: File) -> bool:
    if file.data.lstrip(b"\xef\xbb\xbf").startswith(b"<?xml"):
        return bool(_FLAT_FILE.search(file.data, 0, 300))
    return _MANIFEST in names_in(file)


KINDS = (
    Kind(
        "opendocument",
        "an OpenDocument file",
        read_open_document,
        has_signature=_is_open_document,
        suffixes=(".odt", ".ott", ".odp", ".otp", ".odg", ".fodt", ".fodp"),
    ),
)
