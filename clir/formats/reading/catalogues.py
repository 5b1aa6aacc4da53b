"""Parses the message catalogues of gettext, PO and MO, with polib."""

import re
import struct
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, cast

from clir.formats.reading.places import Place

if TYPE_CHECKING:
    from polib import MOFile, POFile

# polib would end a line at each of these.
_LINE_BREAKS = re.compile(r"[\r\v\f\x1c-\x1e\x85\u2028\u2029]")
# polib refuses a domain, and a comment that has no space after its mark. Of the comments, only flags matter here.
_IGNORED = re.compile(r'^[ \t]*(?:#(?![,~])|domain ").*', re.MULTILINE)
# polib leaves the escapes of a bell and of numbered control characters in the text.
_CONTROL = re.compile(r"(?<!\\)((?:\\\\)*+)(?:\\(?:a|0[0-7]{0,2}|x[01][0-9a-fA-F]))+")
_FLAGS = re.compile(r"^[ \t]*#,", re.MULTILINE)
# polib would misread these in silence.
_MISREAD = {
    "the line does not end in a closing quote": re.compile(r'^[ \t]*+[^#\s].*+(?<!")$', re.MULTILINE),
    "a letter is written as the numbers of its bytes": re.compile(r"(?<!\\)(?:\\\\)*+\\(?:[1-3][0-7]{2}|x[0-9a-fA-F])"),
}
_LINE_NUMBER = re.compile(r"\(line (\d+)\)")


def parse_po(text: str, name: str) -> "POFile":
    import polib

    text = _LINE_BREAKS.sub(" ", text.rstrip("\x1a \t\n"))
    text = _FLAGS.sub("#, ", _IGNORED.sub("", text))
    text = _CONTROL.sub(r"\1 ", text)
    text = "\n".join(line.rstrip() for line in text.split("\n"))
    advice = "Check it with msgfmt, or write it out again with msgcat."
    for fault, pattern in _MISREAD.items():
        misread = pattern.search(text)
        if misread:
            line = text.count("\n", 0, misread.start()) + 1
            raise Place(name, line).error(f"invalid PO ({fault}). {advice}")
    try:
        # Without the line feed, polib would open a file whose path the text spells.
        return polib.pofile(text + "\n", encoding="utf-8")
    except OSError as error:
        number = _LINE_NUMBER.search(str(error))
        place = Place(name, int(number[1]) if number else 0)
        raise place.error(f"invalid PO (expected one keyword or one string on the line). {advice}") from None


def parse_mo(data: bytes) -> "MOFile":
    """Raises an `OSError` for a damaged file."""
    import polib

    try:
        _check_spans(data)
        # It takes bytes too, though its stubs say otherwise.
        return polib.mofile(cast(str, data), wrapwidth=0)
    except (struct.error, ValueError, LookupError) as error:
        raise OSError(f"invalid MO: {error}") from None


def mo_as_po(file: IO[bytes]) -> Iterator[str]:
    """Returns the text of an MO file as PO, so that one reader serves both."""
    return iter([str(parse_mo(file.read()))])


def _check_spans(data: bytes) -> None:
    """Refuses an MO file whose texts lie past its end, or are together longer than it.

    polib would cut short a text that lies past the end, and would copy one that is named many times over.
    """
    order = "<" if data.startswith(b"\xde") else ">"
    count, *tables = struct.unpack_from(f"{order}3I", data, 8)
    for table in tables:
        spans = list(struct.iter_unpack(f"{order}2I", data[table : table + 8 * count]))
        if any(start + size > len(data) for size, start in spans) or sum(size for size, _ in spans) > len(data):
            raise ValueError("a text lies past the end")
