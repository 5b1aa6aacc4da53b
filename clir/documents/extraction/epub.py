"""EPUB, which is a zip of web pages with a list of their order."""

import posixpath
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring

from clir.documents.extraction.containers import described_by, names_in, zip_of
from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import NO_TEXT, Paragraph, Piece, Skipped, Unreadable, numbered, sections_of
from clir.documents.extraction.web import read_html, without_markup
from clir.formats.reading.decoding import decode

_CONTAINER = "META-INF/container.xml"
_ENCRYPTION = "META-INF/encryption.xml"


def read_epub(file: File) -> list[Piece | Skipped]:
    sections: list[tuple[Paragraph, str]] = []
    missing = []
    with zip_of(file) as archive:
        names = set(archive.namelist())
        path = fromstring(archive.read(_CONTAINER)).findall(".//{*}rootfile")[0].attrib["full-path"]
        package = fromstring(archive.read(path))
        chapters = list(_chapters(package, posixpath.dirname(path)))
        # A book that is not locked may still encrypt its fonts.
        encrypted = _encrypted(archive.read(_ENCRYPTION)) if _ENCRYPTION in names else set()
        if not encrypted.isdisjoint(chapters):
            raise Unreadable("is locked by its publisher. Get a copy that is not.")
        for chapter in chapters:
            if chapter not in names:
                missing.append(Skipped(f"file={chapter}", "is missing from the book. Get a whole copy."))
                continue
            paragraphs, _ = read_html(decode(archive.read(chapter), file.name, file.how), main_only=False)
            sections += sections_of(paragraph._replace(anchor="") for paragraph in paragraphs)

    # Shops write the description in HTML.
    for description in package.iterfind(".//{*}description"):
        description.text = without_markup(description.text or "")
    pieces = numbered(sections, described_by(package, "date", "creator", "subject"))
    return [*pieces, *missing] or [NO_TEXT]


def _chapters(package: Element, folder: str) -> Iterator[str]:
    """Gives their paths in the order of reading, without the table of contents and whole-page pictures."""
    items = {item.get("id"): item for item in package.iterfind(".//{*}item")}
    for reference in package.iterfind(".//{*}itemref"):
        item = items.get(reference.get("idref"))
        if item is None or "nav" in item.get("properties", "").split():
            continue
        if not item.get("media-type", "").startswith("image/"):
            yield posixpath.normpath(posixpath.join(folder, unquote(item.attrib["href"])))


def _encrypted(listing: bytes) -> set[str]:
    return {unquote(reference.get("URI", "")) for reference in fromstring(listing).iterfind(".//{*}CipherReference")}


KINDS = (Kind("epub", "an EPUB book", read_epub, lambda file: _CONTAINER in names_in(file), (".epub",)),)
