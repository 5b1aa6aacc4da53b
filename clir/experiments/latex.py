"""A comparison as LaTeX: the one table of a paper, and any of those that are printed."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from clir.evaluation.comparison import Comparison
from clir.experiments.latex_text import escaped, preamble_for
from clir.experiments.tables import BETTER, SIGNIFICANT, Figure, PrintedTable, figures_of, headings_of, labels_of

_DIGITS = 3


def as_latex(comparison: Comparison) -> Iterator[str]:
    """Systems by measures and languages."""
    headings = headings_of(comparison)
    measures = comparison.measures
    labels = labels_of(comparison)
    figures = [figures_of(comparison, measure, own, _DIGITS) for measure in measures for own in headings.values()]
    yield from preamble_for([*chain(*labels.rows), *measures])
    if comparison.tests_all_pairs:
        marks = "Letters name the systems that one beats with"
        family = "all pairs"
    else:
        marks = f"An arrow marks a difference from {comparison.baseline.name} with"
        family = "the systems"
    yield _comment(
        f"{comparison.counted} The best in each column is bold. {marks} p < {SIGNIFICANT}, by a paired "
        f"{comparison.test} test with Holm's correction over {family} of that column."
    )

    names = ["System" if name == "variant" else escaped(name) for name in labels.header]
    header = [_line([*names, *map(escaped, measures)])]
    width = len(headings)
    if width > 1:
        spans = (rf"\multicolumn{{{width}}}{{c}}{{{escaped(measure)}}}" for measure in measures)
        firsts = range(len(names) + 1, len(names) + len(figures) + 1, width)
        rules = " ".join(rf"\cmidrule(lr){{{first}-{first + width - 1}}}" for first in firsts)
        header = [_line([*[""] * len(names), *spans]), f"{rules}\n", _line([*names, *list(headings) * len(measures)])]
    cell = _cell_with_letters if comparison.tests_all_pairs else _cell
    rows = ([*map(escaped, own), *(cell(column[place]) for column in figures)] for place, own in enumerate(labels.rows))
    yield from _tabular("l" * len(names) + ("l" if comparison.tests_all_pairs else "c") * len(figures), header, rows)


def tables_as_latex(tables: Sequence[PrintedTable], legend: str) -> Iterator[str]:
    yield from preamble_for([cell for table in tables for cell in chain(table.header, *table.rows)])
    yield _comment(legend)
    for table in tables:
        header, *rows = (list(map(escaped, row)) for row in (table.header, *table.rows))
        yield "\n"
        yield from _tabular(("l" * table.labels).ljust(len(header), "r"), [_line(header)], rows)


def _cell(figure: Figure) -> str:
    """A mark takes no room, so that the figures stay in line."""
    arrow = "uparrow" if figure.mark == BETTER else "downarrow"
    return rf"{_number(figure)}\rlap{{$^{{\{arrow}}}$}}" if figure.mark else _number(figure)


def _cell_with_letters(figure: Figure) -> str:
    letters = figure.beaten.replace("–", "--")
    return rf"{_number(figure)}\textsuperscript{{{letters}}}" if letters else _number(figure)


def _number(figure: Figure) -> str:
    return rf"\textbf{{{figure.text}}}" if figure.is_best else figure.text


def _tabular(columns: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    yield f"\\begin{{tabular}}{{{columns}}}\n\\toprule\n{''.join(header)}\\midrule\n"
    yield from map(_line, rows)
    yield "\\bottomrule\n\\end{tabular}\n"


def _line(cells: Iterable[str]) -> str:
    return f"{' & '.join(cells)} \\\\\n"


def _comment(text: str) -> str:
    return f"% {' '.join(text.split())}\n"
