"""Tables, as scripts and spreadsheets write them: with tabs, semicolons, commas or spaces between the cells."""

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
_ANNOUNCED = re.compile(r'"?sep=([\t;,|])"?', re.IGNORECASE)
_INSIDE_QUOTES = re.compile(r'(?:[^"]++|"")*+')
_SPACE = re.compile(" *")
_WORD = re.compile("[^ \t]+")
# A line of a quotation counts as at least so many characters, so that one that never closes is soon found out.
_SHORTEST_LINE = 160


class Row(NamedTuple):
    line: Line
    cells: list[str]


@dataclass(frozen=True)
class Layout:
    """What a kind of table looks like."""

    needs: str  # what each row holds, for errors
    is_header: Callable[[list[str]], bool]  # of cells as `column_name` leaves them
    width: int = 2  # at least
    single_words: bool = False  # no cell holds a space, so spaces may part the cells too
    comments: bool = False
    verbatim: bool = False  # between tabs or spaces, a quotation mark or a no-break space may be part of a word
    otherwise: str = ""  # advice for a file that is no table at all


@dataclass(frozen=True)
class Table:
    header: list[str]  # as written; empty if there is none
    rows: Iterator[Row]  # all but the blank ones; under a header, none is wider than it
    delimiter: str

    def record(self, row: Row) -> dict[str, str]:
        """By the names of the header. Cells under one name are joined."""
        record = dict.fromkeys(self.header, "")
        for name, cell in zip(self.header, row.cells, strict=False):
            record[name] = f"{record[name]}\n{cell}" if record[name] else cell
        return record


def column_name(cell: str) -> str:
    """A header cell without case or punctuation, so that `Doc ID` and `doc_id` are one name."""
    return re.sub(r"[\W_]", "", cell.lower())


def read_table(file: TextFile, layout: Layout) -> Table:
    lines = file.lines()
    if layout.comments:
        lines = (line for line in lines if not line.text.lstrip(' \t"').startswith("#"))
    sample = _sample(lines)
    delimiters = {"tsv": ["\t"], "csv": [";", ","]}.get(file.how.input.format or "", ["\t", ";", ","])
    if sample and (announced := _ANNOUNCED.fullmatch(sample[0].text)):
        delimiters, sample = [announced[1]], sample[1:]
    at, delimiter, header = _find_header(sample, [*delimiters, *[SPACES] * layout.single_words], layout)
    if at > 0:
        log.info("%s: the header is on line %d, and what is above it is left out", file.name, sample[at].number)
    width = len(header)
    if not header:
        delimiter, width = _find_delimiter(sample, delimiters, layout, bool(file.how.input.format))
        if sample and delimiter != SPACES and not any(delimiter in line.text for line in sample):
            fault = f"found no {_NAMES[delimiter]} in {sample[0].text[:40]!r}, nor in the lines after it"
            advice = f"Each line needs {layout.needs}, with a {_NAMES[delimiter]} between.{layout.otherwise}"
            file.faults.reject_file(sample[0].error(f"{fault}. {advice}"), file.inside)
            return Table([], iter(()), delimiter)
    if layout.single_words and delimiter == "\t":
        delimiter = SPACES
    lines = chain(sample[at + 1 :], lines)
    if layout.verbatim and delimiter in (SPACES, "\t"):
        rows: Iterator[Row] = (Row(line, _verbatim_cells(line.text, delimiter)) for line in lines)
    else:
        rows = _CellSplitter(lines, delimiter, file).rows()
    return Table(header, _checked(rows, header, width, delimiter, file, layout), delimiter)


def _sample(lines: Iterator[Line]) -> list[Line]:
    sample, size = [], 0
    for line in lines:
        sample.append(line)
        size += len(line.text)
        if len(sample) == _SAMPLE_LINES or size > _SAMPLE_CHARACTERS:
            break
    return sample


def _find_header(sample: list[Line], delimiters: list[str], layout: Layout) -> tuple[int, str, list[str]]:
    """Its place in the sample or -1, its delimiter and its cells."""

    def cells_of(line: Line, delimiter: str) -> list[str]:
        cells = _plain_cells(line.text[:_SAMPLE_CHARACTERS], delimiter)
        while cells and not cells[-1]:
            cells.pop()
        return cells

    for at, line in enumerate(sample[:_MOST_TITLE_LINES]):
        for delimiter in delimiters:
            header = cells_of(line, delimiter)
            if len(header) >= 2 and layout.is_header(list(map(column_name, header))):
                above = (cells_of(other, delimiter) for other in sample[:at])
                if not any(len(cells) == len(header) and _could_be_a_row(cells, layout) for cells in above):
                    return at, delimiter, header
    return -1, "", []


def _could_be_a_row(cells: list[str], layout: Layout) -> bool:
    if layout.single_words:
        return any(cell[:1].isdigit() for cell in cells[:1]) and cells[-1].lstrip("-")[:1].isdigit()
    return not cells[0].endswith(":")


def _find_delimiter(sample: list[Line], delimiters: list[str], layout: Layout, named: bool) -> tuple[str, int]:
    """Also the width of the rows, where punctuation parts the cells and so could be taken for text."""
    if "\t" in delimiters and not layout.single_words and 2 * sum("\t" in line.text for line in sample) >= len(sample):
        return "\t", 0
    for delimiter in delimiters:
        rows = [row.cells for row in _CellSplitter(sample, delimiter, None).rows()]
        width, count = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        spaced = layout.single_words and any(" " in cell for cells in rows for cell in cells[:3])
        if width >= layout.width and not spaced and (named or delimiter == "\t" or count >= 0.75 * len(rows)):
            return delimiter, 0 if delimiter == "\t" else width
    return SPACES if layout.single_words else delimiters[0], 0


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


def _plain_cells(text: str, delimiter: str) -> list[str]:
    cells = text.split() if delimiter == SPACES else [cell.strip() for cell in text.split(delimiter)]
    return list(map(_unquoted, cells)) if '"' in text else cells


def _verbatim_cells(text: str, delimiter: str) -> list[str]:
    cells = _WORD.findall(text) if delimiter == SPACES else [cell.strip(" ") for cell in text.split(delimiter)]
    return list(map(_unquoted, cells)) if '"' in text else cells


def _unquoted(cell: str) -> str:
    quoted = len(cell) > 1 and cell[0] == cell[-1] == '"' and _INSIDE_QUOTES.fullmatch(cell, 1, len(cell) - 1)
    return cell[1:-1].replace('""', '"').strip() if quoted else cell


class _CellSplitter:
    """The csv module would let a lone opening quote, common in plain text, swallow the rows after it."""

    def __init__(self, lines: Iterable[Line], delimiter: str, file: TextFile | None) -> None:
        self._lines = iter(lines)
        self._returned: deque[Line] = deque()
        self._delimiter = delimiter
        self._file = file  # none while only a sample is tried

    def rows(self) -> Iterator[Row]:
        delimiter = self._delimiter
        while line := self._next():
            if "\r" in line.text and all(delimiter in text for text in line.text.split("\r")) and '"' not in line.text:
                yield from (Row(line, _plain_cells(text, delimiter)) for text in line.text.split("\r"))
            elif '"' not in line.text or delimiter == SPACES:
                yield Row(line, _plain_cells(line.text, delimiter))
            else:
                further: list[Line] = []
                cells = self._quoted_cells(line, further)
                if cells and len(cells) > 1:
                    yield Row(line, cells)
                    continue
                self._returned.extendleft(reversed(further))
                if cells or delimiter == "\t":
                    yield Row(line, _plain_cells(line.text, delimiter))
                elif self._file:
                    was_given_up = self._is_too_long(sum(map(_counted_size, further)))
                    self._file.faults.reject(_unclosed(line, len(further) if was_given_up else 0))

    def _is_too_long(self, size: int) -> bool:
        return self._file is not None and size > max(self._file.how.limits.document, _SAMPLE_CHARACTERS)

    def _next(self) -> Line | None:
        return self._returned.popleft() if self._returned else next(self._lines, None)

    def _quoted_cells(self, line: Line, further: list[Line]) -> list[str] | None:
        """None if a quote that runs past the line is not closed. Adds the lines that it takes to `further`."""
        delimiter, text, at, size = self._delimiter, line.text, 0, 0
        cells = []
        while True:
            opening, pieces = _end(_SPACE, text, at), []
            if text.startswith('"', opening):
                closing = _end(_INSIDE_QUOTES, text, opening + 1)
                pieces.append(text[opening + 1 : closing])
                while closing == len(text):
                    # Between tabs, a quote that spans both lines and cells is two stray ones.
                    if (delimiter == "\t" and "\t" in pieces[-1]) or not (following := self._next()):
                        return None
                    further.append(following)
                    text, closing = following.text, _end(_INSIDE_QUOTES, following.text, 0)
                    pieces.append(text[:closing])
                    size += _counted_size(following)
                    if self._is_too_long(size):
                        return None
                end = _end(_SPACE, text, closing + 1)
                if text[end : end + 1] not in ("", delimiter) or (len(pieces) > 1 and delimiter == "\t" in pieces[-1]):
                    if len(pieces) > 1:
                        return None
                    pieces = []
            if pieces:
                cells.append("\n".join(pieces).replace('""', '"').strip())
            else:
                end = found if (found := text.find(delimiter, at)) >= 0 else len(text)
                cells.append(text[at:end].strip())
            if end == len(text):
                return cells
            at = end + 1


def _counted_size(line: Line) -> int:
    return max(len(line.text), _SHORTEST_LINE)


def _end(pattern: re.Pattern[str], text: str, start: int) -> int:
    return match.end() if (match := pattern.match(text, start)) else start


def _unclosed(line: Line, lines: int) -> ClirError:
    """`lines` were read before it was given up, if the file did not end first."""
    fault = f"a quotation begins here and is not closed{f' within {lines:,} lines' * bool(lines)}"
    advice = " If it is meant to be so long, raise limits.document." * bool(lines)
    return line.error(f'{fault}. Close it, and write a quote inside it as "".{advice}')
