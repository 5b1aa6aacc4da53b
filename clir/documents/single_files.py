"""Makes documents of a file that is no collection: one for all of it, or one for each page or section."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import PurePath
from typing import Any

from clir.documents.document import InputDocument
from clir.documents.extraction.pieces import Piece, paragraphs_in, pieces_of
from clir.documents.folders import FoundFile
from clir.errors import ClirError
from clir.formats.ids import escaped, id_of_file
from clir.formats.reading import binary
from clir.formats.reading.files import TextFile
from clir.formats.reading.places import Place
from clir.formats.reading.unpacking import Member

_PACKING = r"(\.(gz|bz2|xz|zst))?$"
_NAMED = {
    binary.HTML: re.compile(rf"\.(x?html?|xml){_PACKING}", re.IGNORECASE),
    binary.MARKDOWN: re.compile(rf"\.(md|markdown){_PACKING}", re.IGNORECASE),
}
WEB_PAGE = re.compile(r"(<\?xml[^<>]*+>\s*+|<!--[^<>]*+>\s*+)*+<(!doctype html|html[\s>])", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_MOST_CONTROL = 0.02


def marked_up_kind(file: TextFile) -> str | None:
    """HTML or Markdown, if it is either."""
    if WEB_PAGE.match(file.start):
        return binary.HTML
    return next((kind for kind, named in _NAMED.items() if named.search(file.name)), None)


def plain_pieces(file: TextFile, text: str, splits: bool) -> list[Piece]:
    if splits and len(_CONTROL.findall(file.start)) > _MOST_CONTROL * len(file.start) + 3:
        raise ClirError(f"{file.name} is not text. Convert it, or give its --encoding.")
    pieces = pieces_of(paragraphs_in(text), {}) if splits else []
    return pieces if len(pieces) > 1 else [Piece("", text, {})]


def as_documents(
    pieces: Iterable[Piece], member: Member, kind: str, found: FoundFile | None
) -> Iterator[InputDocument]:
    path = member.inside or PurePath(member.name).name
    name, readable = id_of_file(path), path.encode(errors="replace").decode()
    known: dict[str, Any] = {"path": readable, "type": binary.TYPES.get(kind, "text")}
    if found:
        known["folder"] = found.root.name.encode(errors="replace").decode()
        known["date"] = date.fromtimestamp(found.location.stat().st_mtime).isoformat()
    for fragment, text, fields in pieces:
        ending = f"#{escaped(fragment)}" * bool(fragment)
        yield InputDocument(
            name + ending, text, Place(member.name + ending), known | fields, found.key if found else ""
        )
