"""Reads the words and the parts of speech of CoNLL-U, the format of Universal Dependencies."""

import re
from collections.abc import Iterator
from itertools import groupby

from clir.formats.reading.files import TextFile, first_lines
from clir.formats.reading.places import Line

Tagged = list[tuple[str, str]]

_COLUMNS = 10
# A word is numbered as in 3, a contraction of several words as in 3-4, and an empty node as in 3.1.
_ID = re.compile(r"(?P<first>\d{1,9})(?:-(?P<last>\d{1,9})|(?P<empty_node>\.\d+))?")
# A sentence's comment, or its first word.
_TELLING = re.compile(r"# (sent_id|text) =|1(-\d+)?(\t[^\t]*){9}$")


def is_conllu(file: TextFile) -> bool:
    is_named = file.how.input.format == "conllu" or re.search(r"\.conllu(\.\w+)?$", file.name, re.IGNORECASE)
    return bool(is_named) or any(map(_TELLING.match, first_lines(file.start, 10)))


def read_conllu(file: TextFile) -> Iterator[Tagged]:
    """Returns each sentence's words as they were written, with their tags: UPOS, or else XPOS, or else `_`.

    A contraction has the tag of its first part.
    """
    lines = (line for line in file.lines(keep_blank=True) if not line.text.lstrip("\ufeff").startswith("#"))
    sentences = (list(block) for has_text, block in groupby(lines, _has_text) if has_text)
    return file.faults.sound(sentences, _sentence)


def _has_text(line: Line) -> bool:
    return bool(line.text.strip(" \t\x1a"))


def _sentence(lines: list[Line]) -> Tagged:
    words = Tagged()
    count = 0
    contraction = None
    contraction_end = 0
    for line in lines:
        cells = line.text.strip(" \t\x1a\ufeff").split("\t")
        if len(cells) != _COLUMNS:
            raise line.error(f"CoNLL-U has {_COLUMNS} columns between tabs, and this line has {len(cells)}. Mend it.")
        number = _ID.fullmatch(cells[0])
        if not (number and cells[1].strip()):
            raise line.error("a line of CoNLL-U begins with the word's number and the word. Mend it.")
        if number["empty_node"]:  # it is not in the text
            continue
        if int(number["first"]) != count + 1:
            raise line.error(f"word {count + 1} should come here, not {cells[0]}. Put a blank line between sentences.")
        if number["last"]:
            contraction = cells[1]
            contraction_end = int(number["last"])
            continue
        count += 1
        if contraction or count > contraction_end:
            tag = cells[4] if cells[3] == "_" else cells[3]
            words.append((contraction or cells[1], tag))
        contraction = None
    return words
