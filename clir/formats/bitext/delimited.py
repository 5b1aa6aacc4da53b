"""Reads pairs from one file of lines: a table, `a ||| b`, or `a b`."""

import re
from collections.abc import Iterator

from clir.formats.bitext.sides import Pair
from clir.formats.bitext.text_columns import named_columns, pairs_among
from clir.formats.moses import unescaped
from clir.formats.reading.files import TextFile, first_lines, read_lines
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Line
from clir.formats.reading.rows import Layout, read_table
from clir.formats.reading.sources import Source
from clir.runtime.logs import logger_of

log = logger_of(__name__)

_SPACED = re.compile(r"(?!\d+ +\d+\b)[^\s;,|]+ +[^\s;,|]+(?: +[-+.\deE]+)?\s*")


def read_rows(file: TextFile) -> Iterator[Pair]:
    def is_header(names: list[str]) -> bool:
        return all(len(name) < 30 for name in names) and named_columns(names, file.how.langs) is not None

    table = read_table(file, Layout("a text and its translation", is_header))
    rows = (row.cells for row in table.rows)
    return _unescaped(pairs_among(rows, table.header, file))


def read_bars(file: TextFile) -> Iterator[Pair]:
    rows = file.faults.sound(file.lines(), lambda line: _cells(line, "|||"))
    stripped_rows = ([cell.strip() for cell in cells] for cells in rows)
    return _unescaped(pairs_among(stripped_rows, [], file))


def looks_spaced(start: str) -> bool:
    """Tells whether most lines have a word, a space, a word and perhaps a score, as in the dictionaries of MUSE."""
    lines = first_lines(start)
    spaced_lines = [line for line in lines if _SPACED.fullmatch(line)]
    return bool(lines) and len(spaced_lines) >= 0.75 * len(lines)


def read_spaced(file: TextFile) -> Iterator[Pair]:
    def pair(line: Line) -> Pair:
        words = line.text.split("\t") if "\t" in line.text else line.text.split()
        if len(words) != 2 and not _SPACED.fullmatch(line.text):
            raise line.error(f"found {len(words)} words where other lines have two. Put a tab between the sides.")
        return words[0], words[1]

    log.info("%s has no tabs, so each line is read as a word, a space and its translation", file.name)
    return _unescaped(file.faults.sound(file.lines(), pair))


def read_every_line(source: Source, how: ReadOptions) -> Iterator[Pair]:
    """Yields a pair for every line. Word alignments number lines and tokens, so blank lines and quotes are kept."""
    separator = ""
    for line in read_lines(source, how):
        if line.text.strip():
            if not separator:
                separator = "|||" if "|||" in line.text else "\t"
            cells = _cells(line, separator)
            yield cells[0], cells[1]
        else:
            yield "", ""


def _cells(line: Line, separator: str) -> list[str]:
    sides = line.text.split(separator)
    if len(sides) < 2:
        fault = f"found no {separator.strip() or 'tab'} in {line.text[:40]!r}"
        raise line.error(f"{fault}. Write every line as `a TAB b`, or every line as `a ||| b`.")
    return sides


def _unescaped(pairs: Iterator[Pair]) -> Iterator[Pair]:
    return ((unescaped(first), unescaped(second)) for first, second in pairs)
