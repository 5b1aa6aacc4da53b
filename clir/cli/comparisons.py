"""Shows the tables of a comparison."""

from clir.cli.display import show, show_table
from clir.evaluation.comparison import Comparison
from clir.experiments.tables import legend_of, tables_of


def show_comparison(comparison: Comparison) -> None:
    for table in tables_of(comparison):
        show_table(table.header, table.rows, "<".ljust(len(table.header), ">"))
        show()
    show(legend_of(comparison), style="dim")
