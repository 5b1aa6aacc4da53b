"""FreeDict's dictionaries in the format of dictd, as Debian installs them: a `.dict.dz` and its `.index`."""

import re
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from clir.errors import ClirError
from clir.formats.bitext.glosses import glosses_in
from clir.formats.bitext.sides import Pair, is_reversed
from clir.formats.reading.files import TextFile, read_bytes, read_files
from clir.formats.reading.places import Line

_NAME = re.compile(r"(.*)\.(index|dict|dict\.dz)")
_LANGUAGES = re.compile(r"(?:^|[/\\-])([a-z]{3})-([a-z]{3})$")
_DIGITS = {digit: at for at, digit in enumerate("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/")}
_INDEX_LINE = re.compile(r"([^\t]*)\t([A-Za-z0-9+/]{1,8})\t([A-Za-z0-9+/]{1,8})(?:\t.*)?")
_NUMBERED = re.compile(r"\s*(?:([IVX]+\.\s+(?:<[^<>]*>)?)(?:\s*\d+\.)?|\d+\.(?=\s|$))|\s[a-z]\.(?=\s|$)")
# A compound or another form, with the headword in it, stands close to its number and two spaces before its senses.
_OWN_HEADWORD = re.compile(r" ?([^\s\[].*?)(?:  +(?:\d+\.)?|$)")
_LETTERED = re.compile(r"^\s*[a-z]\. ")
_NEXT_NUMBER = re.compile(r"\s\d+\.$")
# Examples, notes and cross-references.
_NOT_A_SENSE = re.compile(r'\s+(?:"|- |see:|See also:|Synonyms?:|Antonyms?:|Note:)|.*\(:')
_FULL_STOP = re.compile(r"(\w{2,4})\. +(?![^(\[]{0,80}[)\]])")
_SEPARATORS = ",;،؛、"


def is_freedict(file: TextFile) -> bool:
    named = _NAME.fullmatch(file.name)
    return bool(named and (named[2] == "dict.dz" or Path(f"{named[1]}.index").is_file()))


def read_freedict(file: TextFile) -> Iterator[Pair]:
    """Either of the two files may be given. In a folder, the index stands for both."""
    named = _NAME.fullmatch(file.name)
    stem = named[1] if named else file.name
    index = Path(f"{stem}.index")
    body = next((path for ending in ("dict.dz", "dict") if (path := Path(f"{stem}.{ending}")).is_file()), None)
    if not (body and index.is_file()):
        raise ClirError(f"{file.name} needs both {index.name} and its .dict.dz, unpacked and side by side.")
    if file.inside and not file.name.endswith(".index"):
        return
    langs = _LANGUAGES.search(stem)
    reverse = is_reversed(file, langs[1], langs[2]) if langs else False
    content = read_bytes(body, file.how)
    # An entry is listed under each of its spellings.
    seen = set[tuple[int, int]]()

    def entry_at(line: Line) -> str:
        listed = _INDEX_LINE.fullmatch(line.text.rstrip())
        if not listed:
            raise line.error("this is no line of a dictd index. It needs a word, an offset and a length.")
        start, size = span = _number(listed[2]), _number(listed[3])
        if start + size > len(content):
            raise line.error(f"this entry lies past the end of {body}. Get whole copies of both files.")
        if span in seen or listed[1].replace("-", "").startswith("00database"):
            return ""
        seen.add(span)
        try:
            return content[start : start + size].decode()
        except UnicodeDecodeError:
            raise line.error(f"this entry of {body} is not UTF-8. Check that the two files belong together.") from None

    for listing in read_files(index, file.how):
        for entry in listing.faults.sound(listing.lines(), entry_at):
            yield from ((gloss, word) if reverse else (word, gloss) for word, gloss in _translations(entry))


def _number(digits: str) -> int:
    return sum(_DIGITS[digit] << 6 * place for place, digit in enumerate(reversed(digits)))


def _translations(entry: str) -> Iterator[Pair]:
    """Senses are numbered, or there is just one. A line after a sense defines it in the headword's language."""
    head, *lines = entry.strip("\n").split("\n")
    words = headwords = glosses_in(head, ",")
    found = False
    for line, following in zip(lines, [*lines[1:], ""], strict=False):
        number = _NUMBERED.match(line)
        sense = _LETTERED.sub("", line[number.end() :]) if number else line
        words = headwords if number and number[1] else words
        if following.startswith(" - "):
            # A phrase, with its translation on the next line.
            yield from product(glosses_in(sense, "/")[:1], glosses_in(following[3:], _SEPARATORS))
            found = True
        elif not _NOT_A_SENSE.match(line) and (number or not found):
            own = words
            if number and (other := _OWN_HEADWORD.match(sense)) and _is_set_apart(number[0], sense):
                own = glosses_in(other[1], ",")
                sense = sense[other.end() :]
                words = own if number[1] and number.end() == number.end(1) else words
            sense, is_last = _before_phrases(_NEXT_NUMBER.sub("", sense), headwords)
            glosses = glosses_in(sense.replace("~", " "), _SEPARATORS)
            found = found or bool(glosses)
            yield from product(own, glosses)
            if is_last:
                return


def _is_set_apart(number: str, sense: str) -> bool:
    """Only the dictionaries that indent their numbers, or have Roman ones, set other headwords apart."""
    return number.endswith(">") or (number[0] in " IVX" and "  " in sense.strip())


def _before_phrases(sense: str, headwords: list[str]) -> tuple[str, bool]:
    """Some dictionaries run phrases on after the last sense, with nothing to part them from their translations."""
    for stop in _FULL_STOP.finditer(sense):
        rest = sense[stop.end() :].lower()
        for word in map(str.lower, headwords):
            # After a short word, the full stop may only mark an abbreviation.
            if rest.startswith(f"{word} ") or (len(stop[1]) > 3 and len(word) > 2 and word[:-1] in rest):
                return sense[: stop.end()], True
    return sense, False
