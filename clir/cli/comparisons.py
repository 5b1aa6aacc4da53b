"""Shows the tables of a comparison."""

from clir.cli.display import show, show_table
from clir.experiments.findings import Findings


def show_findings(findings: Findings) -> None:
    for number, section in enumerate(findings.sections):
        if number:
            show()
        for table in section.tables:
            align = ("<" * table.labels).ljust(len(table.header), ">")
            show_table(table.header, table.rows, align)
            show()
        show(section.legend, style="dim")
