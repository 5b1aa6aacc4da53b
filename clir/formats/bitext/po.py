"""Reads pairs from message catalogues in gettext's PO and MO formats."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from clir.analysis.languages import resolve_language
from clir.errors import ClirError
from clir.formats.bitext.sides import Pair, is_reversed, one_line
from clir.formats.reading.catalogues import parse_mo, parse_po
from clir.formats.reading.files import TextFile
from clir.runtime.logs import logger_of

if TYPE_CHECKING:
    from polib import MOEntry, POEntry

log = logger_of(__name__)

_LANGUAGE = re.compile(r"[\w-]+")
_PLACEHOLDER = re.compile(r"%(?:\(\w+\)|\d+\$)?[-+#0']*[\d*]*(?:\.[\d*]+)?[hlLqjzt]*[a-zA-Z]|\{\w*\}")
_SHORTCUT = re.compile(r"\([&_]\w\)|[&_](?=[^\W_])")


def read_po(file: TextFile) -> Iterator[Pair]:
    text = file.whole()
    try:
        catalogue = parse_po(text, file.name)
    except ClirError as error:
        file.faults.reject(error)
        return
    language = _LANGUAGE.match(catalogue.metadata.get("Language", ""))
    # The originals are in English, by custom.
    is_english_second = resolve_language(file.how.langs[1]) == "en"
    reverse = is_reversed(file, None, language[0]) if language else is_english_second
    left_out = 0
    for entry in catalogue:
        if entry.obsolete or not entry.msgid:
            continue
        pairs = [] if entry.fuzzy else _pairs_of(entry, entry.flags)
        if not pairs:
            left_out += 1
        for original, translation in pairs:
            yield (translation, original) if reverse else (original, translation)
    if left_out:
        log.info("%s: entries left out, as untranslated or fuzzy: %s", file.name, f"{left_out:,}")


def read_mo(path: Path) -> list[Pair]:
    """Returns each original of an installed catalogue with its translation."""
    data = path.read_bytes()
    try:
        catalogue = parse_mo(data)
    except OSError:
        raise ClirError(f"{path} is damaged, or is not in the encoding that it names. Install it again.") from None
    return [pair for entry in catalogue for pair in _pairs_of(entry, [])]


def _pairs_of(entry: "POEntry | MOEntry", flags: list[str]) -> list[Pair]:
    """Returns the singular and the first plural, as far as they are translated."""
    forms = [
        (entry.msgid, entry.msgstr or entry.msgstr_plural.get(0, "")),
        (entry.msgid_plural, entry.msgstr_plural.get(1, "")),
    ]
    return [_plain(original, translation, flags) for original, translation in forms if original and translation]


def _plain(original: str, translation: str, flags: list[str]) -> Pair:
    """Takes out placeholders, and the mark of a menu's shortcut, which would cut a word in two."""
    sides = [original, translation]
    # Flags are often missing, so only one that denies it shows that a text has no placeholders.
    format_flags = [flag for flag in flags if flag.endswith("-format")]
    if format_flags:
        has_placeholders = any(not flag.startswith("no-") for flag in format_flags)
    else:
        has_placeholders = bool(_PLACEHOLDER.search(original))
    if has_placeholders:
        sides = [_PLACEHOLDER.sub(" ", side) for side in sides]
    if all(len(_SHORTCUT.findall(side)) == 1 for side in sides):
        sides = [_SHORTCUT.sub("", side) for side in sides]
    return one_line(sides[0]), one_line(sides[1])
