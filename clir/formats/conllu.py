"""Reads the words and the parts of speech of CoNLL-U, the format of Universal Dependencies."""

import re
from collections.abc import Iterator
from itertools import groupby

from clir.formats.reading.files import TextFile, first_lines
from clir.formats.reading.places import Line

Tagged = list[tuple[str, str]]

_COLUMNS = 10
_ID = re.compile(r"(\d{1,9})(?:-(\d{1,9})|(\.\d+))?")
_TELLING = re.compile(r"# (sent_id|text) =|1(-\d+)?(\t[^\t]*){9}$")


def is_conllu(file: TextFile) -> bool:
    is_named = file.how.input.format == "conllu" or re.search(r"\.conllu(\.\w+)?$", file.name, re.IGNORECASE)
    return bool(is_named) or any(map(_TELLING.match, first_lines(file.start, 10)))


def read_conllu(file: TextFile) -> Iterator[Tagged]:
    """Each sentence's words as written, with UPOS or else XPOS, or `_`. A contraction has the tag of its first part."""
    lines = (line for line in file.lines(keep_blank=True) if not line.text.lstrip("\ufeff").startswith("#"))
    blocks = (
        list(block) for is_word, block in groupby(lines, lambda line: bool(line.text.strip(" \t\x1a"))) if is_word
    )
    return file.faults.sound(blocks, _sentence)


def _sentence(lines: list[Line]) -> Tagged:
    words = Tagged()
    count = 0
    contraction = None
    covered = 0
    for line in lines:
        cells = line.text.strip(" \t\x1a\ufeff").split("\t")
        if len(cells) != _COLUMNS:
            raise line.error(f"CoNLL-U has {_COLUMNS} columns between tabs, and this line has {len(cells)}. Mend it.")
        number = _ID.fullmatch(cells[0])
        if not (number and cells[1].strip()):
            raise line.error("a line of CoNLL-U begins with the word's number and the word. Mend it.")
        if number[3]:  # an empty node, which is not in the text
            continue
        if int(number[1]) != count + 1:
            raise line.error(f"word {count + 1} should come here, not {cells[0]}. Put a blank line between sentences.")
        if number[2]:
            contraction = cells[1]
            covered = int(number[2])
            continue
        count += 1
        if contraction or count > covered:
            words.append((contraction or cells[1], cells[4] if cells[3] == "_" else cells[3]))
        contraction = None
    return words
