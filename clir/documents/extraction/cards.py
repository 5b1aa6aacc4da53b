"""Calendars and address cards (iCalendar and vCard), which often come attached to mail."""

from codecs import BOM_UTF8
from collections.abc import Iterator
from typing import Any

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Piece
from clir.documents.extraction.plain import plain_pieces, text_of

# The properties that a program shows, in the order in which they are written out.
_SHOWN = [
    *("summary", "fn", "n", "nickname", "title", "role", "org", "location", "adr", "email", "tel", "url"),
    *("organizer", "attendee", "categories", "description", "note", "comment"),
]
_UNSHOWN_COMPONENTS = ("VTIMEZONE", "VALARM")


def read_cards(file: File) -> list[Piece]:
    import vobject

    text = text_of(file)
    # Only the oldest cards have quoted-printable, and only with it does a line that ends in `=` go on.
    components = vobject.readComponents(
        text, transform=False, ignoreUnreadable=True, allowQP="QUOTED-PRINTABLE" in text
    )
    entries = [entry for component in components for entry in _entries(component) if entry]
    return plain_pieces("\n\n".join(entries), file.splits)


def _entries(component: Any) -> Iterator[str]:
    """Gives the text of a card or an event, and then of those inside it."""
    if component.name in _UNSHOWN_COMPONENTS:
        return
    yield "\n".join(filter(None, (_text_of(line) for name in _SHOWN for line in component.contents.get(name, ()))))
    for inner in component.components():
        yield from _entries(inner)


def _text_of(line: Any) -> str:
    value = ", ".join(line.value) if isinstance(line.value, list) else str(line.value)
    if line.name in ("N", "ADR", "ORG"):
        value = " ".join(value.replace(";", " ").split())
    return " ".join([*line.params.get("CN", ()), value.removeprefix("mailto:").removeprefix("MAILTO:")]).strip()


def _is_card(file: File) -> bool:
    return file.data[:20].removeprefix(BOM_UTF8).upper().startswith(b"BEGIN:VCARD")


KINDS = (
    Kind("calendar", "a calendar", read_cards, lambda file: file.data.startswith(b"BEGIN:VCALENDAR"), (".ics",)),
    # Geneticists' tables are called .vcf too, so the name tells nothing.
    Kind("contact", "an address card", read_cards, _is_card),
)
