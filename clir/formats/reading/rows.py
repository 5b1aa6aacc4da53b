"""Reads tables as scripts and spreadsheets write them: with tabs, semicolons, commas or spaces between the cells.

The csv module parses quoted cells. This module finds the header and the delimiter, by what a kind of table must hold.
Sniffers cannot know that, and take the commas of prose or of decimals for delimiters.
"""

import csv
import math
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from clir.errors import ClirError
from clir.formats.reading.files import TextFile
from clir.formats.reading.places import Line
from clir.runtime.logs import logger_of

log = logger_of(__name__)

SPACES = " "

_SAMPLE_LINES = 40
_SAMPLE_CHARACTERS = 1 << 18
_MOST_TITLE_LINES = 10
_NAMES = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "|", SPACES: "space"}
_USUAL_DELIMITERS = ["\t", ";", ","]
_DELIMITERS_BY_FORMAT = {"tsv": ["\t"], "csv": [";", ","]}
_ANNOUNCED = re.compile(r'"?sep=([\t;,|])"?', re.IGNORECASE)
_QUOTED = re.compile(r'"(?:[^"]++|"")*+"')
_WORD = re.compile("[^ \t]+")
# A line of a quotation counts as at least so many characters, so that one that never closes is soon found out.
_SHORTEST_LINE = 160

# By default, the csv module refuses a cell of 131,072 characters. Here `limits.document` bounds them.
csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))


class Row(NamedTuple):
    line: Line
    cells: list[str]


@dataclass(frozen=True)
class Layout:
    """Says what a kind of table looks like."""

    needs: str  # what each row holds, for errors
    is_header: Callable[[list[str]], bool]  # of cells as `column_name` leaves them
    width: int = 2  # at least
    single_words: bool = False  # no cell holds a space, so spaces may part the cells too
    comments: bool = False
    verbatim: bool = False  # between tabs or spaces, a quotation mark or a no-break space may be part of a word
    otherwise: str = ""  # advice for a file that is no table at all


@dataclass(frozen=True)
class TextTable:
    header: list[str]  # as written; empty if there is none
    rows: Iterator[Row]  # all but the blank ones; under a header, none is wider than it
    delimiter: str

    def record(self, row: Row) -> dict[str, str]:
        """Returns a row's cells by the names of the header. Cells under one name are joined."""
        record = dict.fromkeys(self.header, "")
        for name, cell in zip(self.header, row.cells, strict=False):
            record[name] = f"{record[name]}\n{cell}" if record[name] else cell
        return record


def column_name(cell: str) -> str:
    """Returns a header's cell without case or punctuation, so that `Doc ID` and `doc_id` are one name."""
    return re.sub(r"[\W_]", "", cell.lower())


def read_table(file: TextFile, layout: Layout) -> TextTable:
    lines = file.lines()
    if layout.comments:
        lines = (line for line in lines if not line.text.lstrip(' \t"').startswith("#"))
    sample = _sample(lines)
    delimiters = _DELIMITERS_BY_FORMAT.get(file.how.input.format or "", _USUAL_DELIMITERS)
    announced = _ANNOUNCED.fullmatch(sample[0].text) if sample else None
    if announced:
        delimiters = [announced[1]]
        sample = sample[1:]

    header_position, delimiter, header = _find_header(sample, delimiters, layout)
    if header_position > 0:
        log.info(
            "%s: the header is on line %d, and what is above it is left out", file.name, sample[header_position].number
        )
    width = len(header)
    if not header:
        delimiter, width = _find_delimiter(sample, delimiters, layout, bool(file.how.input.format))
        if sample and delimiter != SPACES and not any(delimiter in line.text for line in sample):
            fault = f"found no {_NAMES[delimiter]} in {sample[0].text[:40]!r}, nor in the lines after it"
            advice = f"Each line needs {layout.needs}, with a {_NAMES[delimiter]} between.{layout.otherwise}"
            file.faults.reject_file(sample[0].error(f"{fault}. {advice}"), file.inside)
            return TextTable([], iter(()), delimiter)
    if layout.single_words and delimiter == "\t":
        delimiter = SPACES

    lines = chain(sample[header_position + 1 :], lines)
    if layout.verbatim and delimiter in (SPACES, "\t"):
        rows: Iterator[Row] = (Row(line, _verbatim_cells(line.text, delimiter)) for line in lines)
    else:
        rows = _RowReader(lines, delimiter, file).rows()
    return TextTable(header, _checked(rows, header, width, delimiter, file, layout), delimiter)


def _sample(lines: Iterator[Line]) -> list[Line]:
    sample = []
    size = 0
    for line in lines:
        sample.append(line)
        size += len(line.text)
        if len(sample) == _SAMPLE_LINES or size > _SAMPLE_CHARACTERS:
            break
    return sample


def _find_header(sample: list[Line], delimiters: list[str], layout: Layout) -> tuple[int, str, list[str]]:
    """Returns the header's place in the sample or -1, its delimiter and its cells."""

    def cells_of(line: Line, delimiter: str) -> list[str]:
        cells = _cells_of_line(line.text[:_SAMPLE_CHARACTERS], delimiter)
        while cells and not cells[-1]:
            cells.pop()
        return cells

    if layout.single_words:
        delimiters = [*delimiters, SPACES]
    for position, line in enumerate(sample[:_MOST_TITLE_LINES]):
        for delimiter in delimiters:
            header = cells_of(line, delimiter)
            if len(header) >= 2 and layout.is_header(list(map(column_name, header))):
                above = (cells_of(other, delimiter) for other in sample[:position])
                if not any(len(cells) == len(header) and _could_be_a_row(cells, layout) for cells in above):
                    return position, delimiter, header
    return -1, "", []


def _could_be_a_row(cells: list[str], layout: Layout) -> bool:
    if layout.single_words:
        return any(cell[:1].isdigit() for cell in cells[:1]) and cells[-1].lstrip("-")[:1].isdigit()
    return not cells[0].endswith(":")


def _find_delimiter(
    sample: list[Line], delimiters: list[str], layout: Layout, is_format_named: bool
) -> tuple[str, int]:
    """Returns the delimiter, and the width that every row must have if text could hold that delimiter, or else 0."""
    lines_with_tabs = sum("\t" in line.text for line in sample)
    if "\t" in delimiters and not layout.single_words and 2 * lines_with_tabs >= len(sample):
        return "\t", 0
    for delimiter in delimiters:
        rows = [row.cells for row in _RowReader(sample, delimiter, None).rows()]
        width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        has_spaces = layout.single_words and any(" " in cell for cells in rows for cell in cells[:3])
        if width < layout.width or has_spaces:
            continue
        if delimiter == "\t":
            return delimiter, 0
        if is_format_named or count >= 0.75 * len(rows):
            return delimiter, width
    if layout.single_words:
        return SPACES, 0
    return delimiters[0], 0


def _checked(
    rows: Iterator[Row], header: list[str], width: int, delimiter: str, file: TextFile, layout: Layout
) -> Iterator[Row]:
    name = _NAMES[delimiter]
    for row in rows:
        line, cells = row
        if not any(cells) or cells == header:
            continue
        if len(cells) < 2 and not layout.single_words:
            fault = f"found no {name} in {line.text[:40]!r}. Each line needs {layout.needs}, with a {name} between."
            file.faults.reject(line.error(fault))
        elif header and delimiter != SPACES and any(cells[width:]):
            fault = f"found {len(cells)} cells under a header of {width}. Put text that holds a {name} in quotes."
            file.faults.reject(line.error(fault))
        elif width and not header and len(cells) != width:
            fault = f"found {len(cells)} cells where other rows have {width}. Put text that holds a {name} in quotes."
            file.faults.reject(line.error(fault))
        else:
            yield row


def _cells_of_line(text: str, delimiter: str) -> list[str]:
    """Splits one line, however its quotation marks stand."""
    if delimiter == SPACES:
        cells = text.split()
    elif delimiter == "\t" or '"' not in text:
        cells = [cell.strip() for cell in text.split(delimiter)]
    else:
        # As in a spreadsheet, text after a closing quote belongs to the cell.
        (cells,) = csv.reader([text.replace("\r", " ")], delimiter=delimiter, skipinitialspace=True)
        return [cell.strip() for cell in cells]
    return list(map(_unquoted, cells)) if '"' in text else cells


def _verbatim_cells(text: str, delimiter: str) -> list[str]:
    cells = _WORD.findall(text) if delimiter == SPACES else [cell.strip(" ") for cell in text.split(delimiter)]
    return list(map(_unquoted, cells)) if '"' in text else cells


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"').strip() if _QUOTED.fullmatch(cell) else cell


class _RowReader:
    """Hands the csv module one row at a time, so that a quote that is never closed cannot swallow the rows after it."""

    def __init__(self, lines: Iterable[Line], delimiter: str, file: TextFile | None) -> None:
        self._lines = iter(lines)
        self._returned: deque[Line] = deque()
        self._delimiter = delimiter
        self._file = file  # none while only a sample is tried
        self._most_size = max(file.how.limits.document, _SAMPLE_CHARACTERS) if file else math.inf
        self._taken: list[Line] = []  # after the first line of the row that is being parsed
        self._taken_size = 0
        self._runs_on = False

    def rows(self) -> Iterator[Row]:
        delimiter = self._delimiter
        while line := self._next():
            if '"' in line.text and delimiter != SPACES:
                yield from self._quoted_row(line)
            elif "\r" in line.text and all(delimiter in text for text in line.text.split("\r")):
                yield from (Row(line, _cells_of_line(text, delimiter)) for text in line.text.split("\r"))
            else:
                yield Row(line, _cells_of_line(line.text, delimiter))

    def _next(self) -> Line | None:
        return self._returned.popleft() if self._returned else next(self._lines, None)

    def _quoted_row(self, line: Line) -> Iterator[Row]:
        """Yields the row that begins on this line, unless it is refused."""
        delimiter = self._delimiter
        try:
            cells = next(csv.reader(self._texts_from(line), delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            cells = []
        # Between tabs, a quotation that spans both lines and cells is two stray quotes.
        is_stray = delimiter == "\t" and any("\n" in cell and "\t" in cell for cell in cells)
        if len(cells) > 1 and not is_stray:
            yield Row(line, [cell.strip() for cell in cells])
            return
        self._returned.extendleft(reversed(self._taken))
        if delimiter == "\t" or not self._runs_on:
            yield Row(line, _cells_of_line(line.text, delimiter))
        elif self._file:
            self._file.faults.reject(self._unclosed(line))

    def _texts_from(self, first: Line) -> Iterator[str]:
        """Yields the lines of a row for the csv module, which asks for a further one only while a quotation is open."""
        self._taken = []
        self._taken_size = 0
        self._runs_on = False
        yield first.text + "\n"
        self._runs_on = True
        while self._taken_size <= self._most_size and (line := self._next()):
            self._taken.append(line)
            self._taken_size += max(len(line.text), _SHORTEST_LINE)
            yield line.text + "\n"

    def _unclosed(self, line: Line) -> ClirError:
        advice = 'Close it, and write a quote inside it as "".'
        if self._taken_size <= self._most_size:
            return line.error(f"a quotation begins here and is not closed. {advice}")
        fault = f"a quotation begins here and is not closed within {len(self._taken):,} lines"
        return line.error(f"{fault}. {advice} If it is meant to be so long, raise limits.document.")
