"""Columns between white space, as in TREC's runs and judgments."""

from collections.abc import Iterator

from clir.formats.lines import Line


def read_columns(lines: Iterator[Line]) -> Iterator[tuple[Line, list[str]]]:
    """The cells of each line that is neither blank nor a comment."""
    for line in lines:
        cells = line.text.split()
        if '"' in line.text:
            cells = [cell[1:-1] if len(cell) > 2 and cell[0] == cell[-1] == '"' else cell for cell in cells]
        if cells and not cells[0].startswith("#"):
            yield line, cells
