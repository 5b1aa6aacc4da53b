"""Plain text, which is what a file is taken for when it is of no other kind."""

import re

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Piece, Unreadable, paragraphs_in, pieces_of, unwrapped
from clir.formats.reading.decoding import decode

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_TERMINAL_CODE = re.compile(r"\x1b\[[\d;]*+[A-Za-z]")
_MOST_CONTROL = 0.02
_SAMPLE = 4096


def text_of(file: File) -> str:
    """Decodes a file of any textual kind, and refuses bytes that are no text."""
    text = decode(file.data, file.name, file.how, file.charset)
    sample = text[:_SAMPLE]
    if len(_CONTROL.findall(sample)) > _MOST_CONTROL * len(sample) + 3:
        raise Unreadable("is not text. Convert it, or give its --encoding.")
    return as_shown(text)


def as_shown(text: str) -> str:
    """Makes every line end in a line feed, and drops a terminal's colour codes, which would stick to words."""
    if "\x1b" in text:
        text = _TERMINAL_CODE.sub("", text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def plain_pieces(text: str, splits: bool) -> list[Piece]:
    """Cuts a long text at its paragraphs, and leaves a short one just as it is."""
    pieces = pieces_of(paragraphs_in(text), {}) if splits else []
    return pieces if len(pieces) > 1 else [Piece("", text, {})]


def read_plain(file: File) -> list[Piece]:
    return plain_pieces(unwrapped(text_of(file)), file.splits)


PLAIN_TEXT = Kind("text", "a text file", read_plain, suffixes=(".txt", ".text"))
KINDS = (PLAIN_TEXT,)
