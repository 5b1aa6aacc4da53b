"""Message catalogues in gettext's PO format."""

import re
from collections.abc import Iterator
from typing import Any

from clir.formats.bitext.sides import Pair, is_reversed, one_line
from clir.formats.reading.files import TextFile
from clir.formats.reading.places import Place
from clir.logs import logger_of
from clir.text.languages import resolve_language

log = logger_of(__name__)

_WHOLE_LINE = re.compile(r'\s*(?:#.*|(?:msg\w+(?:\[\d{1,3}\])?\s+)?"(?:[^"\\]++|\\.)*+"\s*)?', re.DOTALL)
_LANGUAGE = re.compile(r"^Language: *([\w-]+)", re.MULTILINE)
_PLACEHOLDER = re.compile(r"%(?:\(\w+\)|\d+\$)?[-+#0']*[\d*]*(?:\.[\d*]+)?[hlLqjzt]*[a-zA-Z]|\{\w*\}")
_SHORTCUT = re.compile(r"\([&_]\w\)|[&_](?=[^\W_])")


class _Catalogue:
    """Stands in for Babel's, which would refuse a file for a slip in its dates or its plural forms."""

    num_plurals = 10

    def __init__(self) -> None:
        self.messages: list[Any] = []

    def __setitem__(self, _key: object, message: object) -> None:
        self.messages.append(message)


def read_po(file: TextFile) -> Iterator[Pair]:
    messages = _messages(file)
    header = next((message.string for message in messages if message.id == ""), "")
    said = _LANGUAGE.search(header or "")
    # The originals are in English, by custom.
    reverse = is_reversed(file, None, said[1]) if said else resolve_language(file.how.langs[1]) == "en"
    left_out = 0
    for message in (message for message in messages if message.id):
        forms = (
            zip(message.id, message.string, strict=False) if message.pluralizable else [(message.id, message.string)]
        )
        pairs = [_plain(*pair, message.flags) for pair in forms if pair[1] and not message.fuzzy]
        left_out += not pairs
        yield from ((second, first) if reverse else (first, second) for first, second in pairs)
    if left_out:
        log.info("%s: entries left out, as untranslated or fuzzy: %s", file.name, f"{left_out:,}")


def _messages(file: TextFile) -> list[Any]:
    from babel.messages.pofile import PoFileError, PoFileParser

    catalogue: Any = _Catalogue()
    number = 0

    def lines() -> Iterator[str]:
        nonlocal number
        for number, text in enumerate(file.whole().split("\n"), 1):  # noqa: B007
            # Babel would cut the last character off a string that is not closed.
            if not _WHOLE_LINE.fullmatch(text):
                raise ValueError("expected a keyword, a string in quotes or a comment")
            yield "" if text.startswith(("#~|", "#:", "#-")) else re.sub(r"^\s*(msg\S+)\s+", r"\1 ", text)

    try:
        PoFileParser(catalogue, ignore_obsolete=True, abort_invalid=True).parse(lines())
    except (PoFileError, ValueError, IndexError) as error:
        file.faults.reject(Place(file.name, number).error(f"invalid PO ({error}). Check it with msgfmt."))
    return list(catalogue.messages)


def _plain(original: str, translation: str, flags: set[str]) -> Pair:
    """Without placeholders, and without the mark of a menu's shortcut, which would cut a word in two."""
    sides = [original, translation]
    if any(flag.endswith("-format") and not flag.startswith("no-") for flag in flags):
        sides = [_PLACEHOLDER.sub(" ", side) for side in sides]
    if all(len(_SHORTCUT.findall(side)) == 1 for side in sides):
        sides = [_SHORTCUT.sub("", side) for side in sides]
    return one_line(sides[0]), one_line(sides[1])
