"""Writes a comparison's tables in every format."""

from pathlib import Path

from clir.evaluation.comparison import Comparison
from clir.experiments.latex import as_latex, differences_as_latex
from clir.experiments.tables import as_csv, as_markdown
from clir.formats.output import write_text

TABLES = {"table.csv": as_csv, "table.md": as_markdown, "table.tex": as_latex, "differences.tex": differences_as_latex}


def write_tables(comparison: Comparison, folder: Path) -> None:
    for name, render in TABLES.items():
        write_text(folder / name, render(comparison))
