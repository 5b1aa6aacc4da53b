"""Says where in its file a document lies, and which sections come before and after it."""

import re
from collections.abc import Mapping
from pathlib import PurePosixPath
from urllib.parse import quote, unquote, urlsplit

from clir.archive.holdings import HeldDocument, as_read
from clir.formats.ids import id_of_file
from clir.index.language_index import LanguageIndex

# The end of the id of a section: its number, or its heading's anchor.
SECTION = re.compile(r"(?<=[#&])(?:(?:section|page|slide)=(?P<number>[0-9]+)|(?P<anchor>[^#&=]+))$")

_SPREADSHEETS = "csv", "tsv", "excel", "opendocument"
# Of the files in which no text was read, these are still what they seem. Any other could hold anything.
_SHOWN_UNREAD = "pdf", "image"


def read_id(index: LanguageIndex, doc: int) -> str:
    """Returns the document's id as its file gave it."""
    return as_read(index.ids[doc], index, PurePosixPath(unquote(urlsplit(index.file(doc)).path)))


def is_record(index: LanguageIndex, doc: int) -> bool:
    """Tells whether a document is a row of a table, or one of a collection, and so has an id of its own."""
    file_id = id_of_file(str(index.fields(doc).get("path", "")))
    doc_id = read_id(index, doc)
    return not (doc_id == file_id or doc_id.startswith((f"{file_id}#", f"{file_id}/"))) or "#row=" in doc_id


def fragment_of(index: LanguageIndex, doc: int) -> str:
    """Returns what follows the file's name in the document's id, such as `page=3`."""
    start = id_of_file(str(index.fields(doc).get("path", ""))) + "#"
    doc_id = read_id(index, doc)
    return doc_id.removeprefix(start) if doc_id.startswith(start) else ""


def has_original(index: LanguageIndex, doc: int) -> bool:
    """Tells whether a document is of a kind that has a file to open, without looking at the disk."""
    fields = index.fields(doc)
    if not (index.file(doc) and "path" in fields and "type" in fields):
        return False
    if is_record(index, doc):
        return fields["type"] in _SPREADSHEETS and "root" in fields
    return "unread" not in fields or fields["type"] in _SHOWN_UNREAD


def place_in_original(index: LanguageIndex, doc: int) -> str:
    """Returns the fragment of a URL that takes a browser to the document's page or section, if any does."""
    fields = index.fields(doc)
    section = SECTION.search("#" + fragment_of(index, doc))
    if not section:
        return ""
    if "page" in fields:
        return f"page={section['number']}"
    if section["anchor"] and fields.get("type") == "html":
        return quote(unquote(section["anchor"]))
    # A heading is in the table of contents too, so the browser is given the words that follow it.
    lines = [line.strip() for line in index.text(doc).split("\n", 20) if line.strip()]
    opening = " ".join(max(lines[:3], key=len, default="").split()[:8])
    return ":~:text=" + quote(opening[:100], safe="").replace("-", "%2D")


def sections_around(
    indexes: Mapping[str, LanguageIndex], index: LanguageIndex, doc: int, order: Mapping[str, int]
) -> list[HeldDocument]:
    """Returns the sections of a document's file in their order, whatever their languages. It is one of them.

    `order` has the places of the sections that are named by their anchors.
    """
    document = HeldDocument(index.lang, doc, index.ids[doc], read_id(index, doc))
    key = index.file(doc)
    if not (key and SECTION.search(document.read_id)):
        return [document]
    whole = SECTION.sub("", document.read_id)
    sections = []
    for other in indexes.values():
        docs = other.docs_from(key)
        docs = docs[~other.is_part[docs]]
        for section, section_id in zip(docs.tolist(), other.ids.at(docs), strict=True):
            if whole in section_id:
                held = HeldDocument(other.lang, section, section_id, read_id(other, section))
                if SECTION.sub("", held.read_id) == whole:
                    sections.append(held)
    return sorted(sections, key=lambda held: order.get(held.read_id) or _number_of(held.read_id)) or [document]


def _number_of(section_id: str) -> int:
    section = SECTION.search(section_id)
    return int(section["number"] or 0) if section else 0
