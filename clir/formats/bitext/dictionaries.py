"""Reads dictionaries whose entries list senses, and cuts each sense into its translations.

They are the Chinese dictionary CC-CEDICT and others in its format, and FreeDict's dictionaries in the format of dictd,
as Debian installs them: a `.dict.dz` and its `.index`.
"""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path

from clir.errors import ClirError
from clir.formats.bitext.sides import Pair, is_reversed, one_line
from clir.formats.reading.files import TextFile, read_bytes, read_files
from clir.formats.reading.places import Line

_ASIDE = re.compile(r"\([^()]*+\)|\[[^\[\]]*+\]|<[^<>]*+>|\{[^{}]*+\}|(?<!\S)//?[^/]++/+(?![^\s,])")
_MOST_NESTING = 3

# The patterns of CC-CEDICT.
_CEDICT_ENTRY = re.compile(r"(\S+) (\S+) \[\[?[^\]]*+\]\]?(?: \{[^}]*+\})? /(.*)/\s*")
# These senses point to other entries, or tell how the word is read.
_NOT_A_MEANING = re.compile(r"CL:|.*(?:\[[a-zA-Z:]+[1-5]|\bpr\. )")
_LEAD_IN = re.compile(r"^(?:to|surname|lit\.|fig\.) ")

# The patterns of FreeDict.
_NAME = re.compile(r"(.*)\.(index|dict|dict\.dz)")
_LANGUAGES = re.compile(r"(?:^|[/\\-])([a-z]{3})-([a-z]{3})$")
_DIGITS = {
    digit: value for value, digit in enumerate("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/")
}
_INDEX_LINE = re.compile(r"([^\t]*)\t([A-Za-z0-9+/]{1,8})\t([A-Za-z0-9+/]{1,8})(?:\t.*)?")
# The number of a sense. Its group is a Roman number with any part of speech, which begins a section of the entry.
_NUMBERED = re.compile(r"\s*(?:([IVX]+\.\s+(?:<[^<>]*>)?)(?:\s*\d+\.)?|\d+\.(?=\s|$))|\s[a-z]\.(?=\s|$)")
# A compound or another form, with the headword in it, stands close to its number and two spaces before its senses.
_OWN_HEADWORD = re.compile(r" ?([^\s\[].*?)(?:  +(?:\d+\.)?|$)")
_LETTERED = re.compile(r"^\s*[a-z]\. ")
_NEXT_NUMBER = re.compile(r"\s\d+\.$")
# Examples, notes and cross-references.
_NOT_A_SENSE = re.compile(r'\s+(?:"|- |see:|See also:|Synonyms?:|Antonyms?:|Note:)|.*\(:')
_FULL_STOP = re.compile(r"(\w{2,4})\. +(?![^(\[]{0,80}[)\]])")
_SEPARATORS = ",;،؛、"


def looks_like_cedict(start: str) -> bool:
    first = next((line for line in start.split("\n") if line.strip() and not line.startswith("#")), "")
    return "\t" not in first and bool(_CEDICT_ENTRY.fullmatch(first))


def read_cedict(file: TextFile) -> Iterator[Pair]:
    """Yields the simplified form of each word with each of its glosses."""
    if not file.start:
        raise ClirError(f"{file.name} is empty. Give CC-CEDICT's cedict_ts.u8.")
    reverse = is_reversed(file, "zh", None)
    lines = (line for line in file.lines() if line.text[0] != "#")
    for word, senses in file.faults.sound(lines, _cedict_entry):
        for sense in senses:
            if _NOT_A_MEANING.match(sense):
                continue
            for gloss in _glosses_in(sense, ";"):
                translation = _LEAD_IN.sub("", gloss)
                yield (translation, word) if reverse else (word, translation)


def _cedict_entry(line: Line) -> tuple[str, list[str]]:
    """Returns a line's word in its simplified form, and its senses."""
    entry = _CEDICT_ENTRY.fullmatch(line.text)
    if not entry:
        raise line.error("this is no entry of CC-CEDICT. Write it as in `貓 猫 [mao1] /cat/`.")
    return entry[2], entry[3].split("/")


def is_freedict(file: TextFile) -> bool:
    named = _NAME.fullmatch(file.name)
    return bool(named and (named[2] == "dict.dz" or Path(f"{named[1]}.index").is_file()))


def read_freedict(file: TextFile) -> Iterator[Pair]:
    """Yields the pairs of a dictionary, either of whose files may be given. In a folder, the index stands for both."""
    named = _NAME.fullmatch(file.name)
    stem = named[1] if named else file.name
    index = Path(f"{stem}.index")
    bodies = Path(f"{stem}.dict.dz"), Path(f"{stem}.dict")
    body = next((path for path in bodies if path.is_file()), None)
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
        start = _number(listed[2])
        size = _number(listed[3])
        if start + size > len(content):
            raise line.error(f"this entry lies past the end of {body}. Get whole copies of both files.")
        is_metadata = listed[1].replace("-", "").startswith("00database")
        if (start, size) in seen or is_metadata:
            return ""
        seen.add((start, size))
        try:
            return content[start : start + size].decode()
        except UnicodeDecodeError:
            raise line.error(f"this entry of {body} is not UTF-8. Check that the two files belong together.") from None

    for listing in read_files(index, file.how):
        for entry in listing.faults.sound(listing.lines(), entry_at):
            for word, gloss in _translations(entry):
                yield (gloss, word) if reverse else (word, gloss)


def _number(digits: str) -> int:
    """Reads a number of dictd's index, which is in base 64."""
    number = 0
    for digit in digits:
        number = 64 * number + _DIGITS[digit]
    return number


def _translations(entry: str) -> Iterator[Pair]:
    """Yields each word of a FreeDict entry with each of its translations.

    The first line has the headwords. Senses are numbered, or there is just one. A line after a sense defines it in the
    headword's language, and so is passed over.
    """
    head, *lines = entry.strip("\n").split("\n")
    headwords = _glosses_in(head, ",")
    section_words = headwords
    has_translations = False
    for line, next_line in pairwise([*lines, ""]):
        number = _NUMBERED.match(line)
        sense = _LETTERED.sub("", line[number.end() :]) if number else line
        if number and number[1]:
            section_words = headwords
        if next_line.startswith(" - "):
            # This line is a phrase, and the next has its translation.
            phrases = _glosses_in(sense, "/")
            yield from product(phrases[:1], _glosses_in(next_line[3:], _SEPARATORS))
            has_translations = True
            continue
        is_definition = has_translations and not number
        if is_definition or _NOT_A_SENSE.match(line):
            continue

        words = section_words
        other_headword = _OWN_HEADWORD.match(sense) if number else None
        if number and other_headword and _is_set_apart(number[0], sense):
            words = _glosses_in(other_headword[1], ",")
            sense = sense[other_headword.end() :]
            # After a Roman number alone, the other headword holds for the whole section.
            if number[1] and number.end() == number.end(1):
                section_words = words
        sense, is_last = _before_phrases(_NEXT_NUMBER.sub("", sense), headwords)
        glosses = _glosses_in(sense.replace("~", " "), _SEPARATORS)
        if glosses:
            has_translations = True
        yield from product(words, glosses)
        if is_last:
            return


def _is_set_apart(number: str, sense: str) -> bool:
    """Tells whether a numbered sense begins with a headword of its own.

    Only the dictionaries that indent their numbers, or have Roman ones, set other headwords apart.
    """
    return number.endswith(">") or (number[0] in " IVX" and "  " in sense.strip())


def _before_phrases(sense: str, headwords: list[str]) -> tuple[str, bool]:
    """Returns a sense without any phrases that follow it, and whether some did.

    Some dictionaries run phrases on after the last sense, with nothing to part them from their translations.
    """
    for stop in _FULL_STOP.finditer(sense):
        rest = sense[stop.end() :].lower()
        for word in map(str.lower, headwords):
            # After a short word, the full stop may only mark an abbreviation.
            if rest.startswith(f"{word} ") or (len(stop[1]) > 3 and len(word) > 2 and word[:-1] in rest):
                return sense[: stop.end()], True
    return sense, False


def _glosses_in(sense: str, separators: str) -> list[str]:
    """Returns the translations that a sense lists, without the grammar, usage or pronunciation in brackets."""
    for _ in range(_MOST_NESTING):
        sense = _ASIDE.sub(" ", sense)
    glosses = [one_line(part).strip(" ./") for part in re.split(f"[{separators}]", sense)]
    return [gloss for gloss in glosses if gloss]
