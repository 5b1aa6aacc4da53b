"""Lays results out for a terminal. Users' text is always passed as `Text`, so that it is never read as markup."""

from collections.abc import Iterable, Sequence

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.padding import Padding
from rich.text import Text

from clir.cli.messages import printable


def show(text: str | Text = "", indent: int = 0, style: str = "") -> None:
    """Shows one paragraph. It is wrapped on a terminal, and left on one line for a pipe."""
    console = Console(highlight=False)
    text = Text(printable(text), style) if isinstance(text, str) else text
    if console.is_terminal and indent:
        console.print(Padding(text, (0, 0, 0, indent), expand=False))
    else:
        console.print(Text(" " * indent) + text, soft_wrap=not console.is_terminal)


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str, indent: int = 0) -> None:
    """Shows a table, which is never cut or wrapped. `align` has `<` or `>` for each column."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for number, cells in enumerate(lines):
        padded = []
        for cell, width, side in zip(cells, widths, align, strict=True):
            gap = " " * (width - cell_len(cell))
            padded.append(cell + gap if side == "<" else gap + cell)
        line = " " * indent + "  ".join(padded).rstrip()
        if number:
            print(line)
        else:
            Console().print(Text(line, "bold"), soft_wrap=True)


def show_interlinear(pairs: Iterable[tuple[str, str]]) -> None:
    """Shows each word above its gloss, in as many rows as the screen needs."""
    width = Console().width
    above = ""
    below = ""
    for word, meaning in pairs:
        word = printable(word)
        meaning = printable(meaning)
        size = max(cell_len(word), cell_len(meaning))
        if above and cell_len(above) + size > width:
            _show_rows(above, below)
            above = ""
            below = ""
        above += set_cell_size(word, size + 2)
        below += set_cell_size(meaning, size + 2)
    _show_rows(above, below)


def _show_rows(above: str, below: str) -> None:
    show(above.rstrip(), style="dim")
    show(below.rstrip())
    show()
