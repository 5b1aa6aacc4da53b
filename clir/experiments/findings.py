"""All that a comparison found: its tables, and the files that hold them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from clir.evaluation.comparison import Comparison
from clir.experiments import effect_tables, tables
from clir.experiments.latex import as_latex, tables_as_latex
from clir.experiments.losses import tables as loss_tables
from clir.experiments.losses.stage import Loss
from clir.experiments.tables import PrintedTable, as_csv, as_markdown
from clir.formats.output import write_text
from clir.runtime.notebook import html_paragraph, html_table

# Every comparison has these files.
TABLE_FILES = "table.csv", "table.md", "table.tex", "differences.tex"
# A comparison has these only if it has anything for them.
FURTHER_FILES = "effects.csv", "effects.tex", "pairs.csv", "losses.csv"


class Section(NamedTuple):
    tables: Sequence[PrintedTable]
    legend: str


@dataclass(frozen=True)
class Findings:
    comparison: Comparison
    losses: Sequence[Loss] = ()

    @property
    def systems(self) -> Section:
        return Section(tables.tables_of(self.comparison), tables.legend_of(self.comparison))

    @property
    def effects(self) -> Section:
        return Section(effect_tables.tables_of(self.comparison), effect_tables.LEGEND)

    @property
    def causes(self) -> Section:
        if not self.losses:
            return Section([], loss_tables.LEGEND)
        summary = loss_tables.summary_of(self.losses, self.comparison.measures[0])
        return Section([summary], loss_tables.LEGEND)

    @property
    def sections(self) -> list[Section]:
        return [section for section in (self.systems, self.effects, self.causes) if section.tables]

    def files(self) -> dict[str, Iterator[str]]:
        """Returns the text of each file that it has anything for."""
        comparison = self.comparison
        systems = self.systems
        effects = self.effects
        files = {
            "table.csv": as_csv(list(tables.rows_of(comparison))),
            "table.md": (line for section in self.sections for line in as_markdown(section.tables, section.legend)),
            "table.tex": as_latex(comparison),
            "differences.tex": tables_as_latex(systems.tables, systems.legend),
        }
        if effects.tables:
            files["effects.csv"] = as_csv(list(effect_tables.rows_of(comparison)))
            files["effects.tex"] = tables_as_latex(effects.tables, effects.legend)
        if comparison.tests_all_pairs and len(comparison.systems) > 1:
            files["pairs.csv"] = as_csv(list(effect_tables.pair_rows_of(comparison)))
        if self.losses:
            files["losses.csv"] = as_csv(list(loss_tables.rows_of(self.losses)))
        return files


def write_tables(folder: Path, files: Mapping[str, Iterator[str]]) -> None:
    """Writes what `Findings.files` returned."""
    for name, text in files.items():
        write_text(folder / name, text)


class Compared(list[dict[str, Any]]):
    """The rows of `table.csv`. A notebook shows all the tables.

    Attributes:
        effects: The rows of `effects.csv`.
        pairs: Those of `pairs.csv`.
        losses: Those of `losses.csv`.
    """

    def __init__(self, findings: Findings) -> None:
        super().__init__(tables.rows_of(findings.comparison))
        self.effects = list(effect_tables.rows_of(findings.comparison))
        self.pairs = list(effect_tables.pair_rows_of(findings.comparison))
        self.losses = list(loss_tables.rows_of(findings.losses))
        self._sections = findings.sections

    def _repr_html_(self) -> str:
        parts = []
        for section in self._sections:
            parts += [html_table(table.header, table.rows, table.labels) for table in section.tables]
            parts.append(html_paragraph(section.legend))
        return "".join(parts)
