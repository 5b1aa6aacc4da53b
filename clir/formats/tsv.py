"""Tab-separated values, as scripts and spreadsheets write them."""

import re
from collections.abc import Iterator

from clir.formats.lines import Line

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')


def read_rows(lines: Iterator[Line], columns: str) -> Iterator[tuple[Line, list[str]]]:
    """The two or more cells of each row that is not blank. `columns` says what they should hold, for errors."""
    for line in lines:
        if line.text.strip():
            cells = [_unquoted(cell.strip()) for cell in line.text.split("\t")]
            if len(cells) < 2:
                raise line.error(f"found no tab in {line.text[:40]!r}. Each line needs {columns}, with a tab between.")
            if any(cells):
                yield line, cells


def column_name(cell: str) -> str:
    """A header cell without case or punctuation, so that `Doc ID` and `doc_id` are one name."""
    return re.sub(r"[\W_]", "", cell.lower())


def _unquoted(cell: str) -> str:
    # The csv module would let a lone opening quote, common in plain text, swallow the lines after it.
    quoted = _QUOTED.fullmatch(cell) if cell.startswith('"') else None
    return quoted[1].replace('""', '"') if quoted else cell
