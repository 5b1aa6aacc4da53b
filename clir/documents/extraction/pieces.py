"""Cuts a file's paragraphs into pieces, each of which becomes a document."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import Any, Literal, NamedTuple

from clir.formats.safe_text import safe_text

# In characters. A file or a section that is longer than the last is cut, into parts of about half that.
_SHORTEST, _LONGEST = 400, 8000
_DATE = re.compile(r"(?:D:)?(\d{4})-?(\d\d)-?(\d\d)")


class Paragraph(NamedTuple):
    text: str
    is_heading: bool = False
    anchor: str = ""  # a heading's, in a link


class Piece(NamedTuple):
    fragment: str  # what follows the file's name in the id; empty for a whole file
    text: str
    fields: dict[str, Any]


class Skipped(NamedTuple):
    """Part of a file, or all that is left of it."""

    fragment: str
    reason: str
    # It has nothing to index; or it cannot be read; or the reader was stopped, or lacks a package.
    cause: Literal["empty", "broken", "stopped"] = "broken"


class Unreadable(Exception):
    """Its message follows the file's name."""


def described(title: str | None, day: str | None = None, author: str | None = None) -> dict[str, Any]:
    """What a file says of itself, as fields."""
    fields = {"title": title, "date": _iso_date(day or ""), "author": author}
    return {name: text for name, value in fields.items() if (text := " ".join((value or "").split())[:500])}


def pieces_of(paragraphs: Sequence[Paragraph], fields: dict[str, Any], splits: bool = True) -> list[Piece]:
    """A long file `splits` at its headings. The first heading stands in for a missing title."""
    opening = [paragraph.text for paragraph in paragraphs[:3] if paragraph.is_heading]
    fields = described(next(iter(opening), None)) | fields
    if "title" in fields and not any(each.text in fields["title"] for each in paragraphs[:3] if each.is_heading):
        paragraphs = [Paragraph(fields["title"], True)] * (fields["title"] not in _text(paragraphs[:3])) + [*paragraphs]
    if not splits or sum(len(paragraph.text) for paragraph in paragraphs) <= _LONGEST:
        return [Piece("", _text(paragraphs), fields)]
    return numbered(sections_of(paragraphs), fields)


def numbered(sections: Iterable[tuple[Paragraph, str]], fields: dict[str, Any]) -> list[Piece]:
    """A section is named by its heading's anchor or, failing that, by its place."""
    pieces, anchors = [], {""}
    for number, (heading, text) in enumerate(sections, 1):
        fragment = f"section={number}" if heading.anchor in anchors or "=" in heading.anchor else heading.anchor
        pieces.append(Piece(fragment, text, fields | ({"section": heading.text[:500]} if heading.text else {})))
        anchors.add(heading.anchor)
    return pieces


def sections_of(paragraphs: Iterable[Paragraph]) -> Iterator[tuple[Paragraph, str]]:
    """Each with its heading. One that is very short goes with the next."""
    heading, held, size = Paragraph(""), list[Paragraph](), 0
    for paragraph in paragraphs:
        if paragraph.is_heading and size >= _SHORTEST:
            yield from ((heading, part) for part in _parts(_text(held)))
            held, size = [], 0
        if paragraph.is_heading:
            heading = paragraph
        held.append(paragraph)
        size += len(paragraph.text)
    yield from ((heading, part) for part in _parts(_text(held)) if held)


def paragraphs_in(text: str) -> list[Paragraph]:
    """Of plain text, where blank lines part them."""
    runs = groupby(text.split("\n"), lambda line: bool(line.strip()))
    return [Paragraph("\n".join(lines) + "\n") for has_text, lines in runs if has_text]


def _text(paragraphs: Iterable[Paragraph]) -> str:
    return "\n".join(paragraph.text for paragraph in paragraphs).strip()


def _parts(text: str) -> Iterator[str]:
    text = safe_text(text)  # since half of a key would not be recognised
    start = 0
    while len(text) - start > _LONGEST:
        low, high = start + _LONGEST // 2, start + _LONGEST * 3 // 4
        breaks = (
            found + len(mark) for mark in ("\n\n", "\n", ". ", "。", " ") if (found := text.find(mark, low, high)) > 0
        )
        yield text[start : (start := next(breaks, high))].strip()
    yield text[start:].strip()


def _iso_date(text: str) -> str | None:
    try:
        return date(*map(int, found.groups())).isoformat() if (found := _DATE.match(text.strip())) else None
    except ValueError:
        return None
