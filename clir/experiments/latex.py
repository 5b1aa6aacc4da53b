"""A comparison as LaTeX: the one table of a paper, and the tables of differences."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from clir.evaluation.comparison import Comparison
from clir.experiments.latex_text import escaped, preamble_for
from clir.experiments.tables import BETTER, SIGNIFICANT, Figure, figures_of, headings_of, legend_of, tables_of

_DIGITS = 3


def as_latex(comparison: Comparison) -> Iterator[str]:
    """Systems by measures and languages."""
    headings, measures, names = headings_of(comparison), comparison.measures, [each.name for each in comparison.systems]
    figures = [figures_of(comparison, measure, own, _DIGITS) for measure in measures for own in headings.values()]
    yield from preamble_for([*names, *measures])
    yield _comment(
        f"{comparison.counted} The best in each column is bold. An arrow marks a difference from "
        f"{comparison.baseline.name} with p < {SIGNIFICANT}, by a paired {comparison.test} test with Holm's correction "
        "over the systems of that column."
    )
    width, header = len(headings), [_line(["System", *map(escaped, measures)])]
    if width > 1:
        spans = (rf"\multicolumn{{{width}}}{{c}}{{{escaped(measure)}}}" for measure in measures)
        rules = (rf"\cmidrule(lr){{{first}-{first + width - 1}}}" for first in range(2, len(figures) + 2, width))
        header = [_line(["", *spans]), f"{' '.join(rules)}\n", _line(["System", *list(headings) * len(measures)])]
    rows = ([escaped(name), *map(_cell, own)] for name, *own in zip(names, *figures, strict=True))
    yield from _tabular("l" + "c" * len(figures), header, rows)


def differences_as_latex(comparison: Comparison) -> Iterator[str]:
    tables = tables_of(comparison)
    yield from preamble_for([cell for table in tables for cell in chain(table.header, *table.rows)])
    yield _comment(legend_of(comparison))
    for table in tables:
        header, *rows = (list(map(escaped, row)) for row in (table.header, *table.rows))
        yield "\n"
        yield from _tabular("l" + "r" * (len(header) - 1), [_line(header)], rows)


def _cell(figure: Figure) -> str:
    """A mark takes no room, so that the figures stay in line."""
    text = rf"\textbf{{{figure.text}}}" if figure.is_best else figure.text
    arrow = "uparrow" if figure.mark == BETTER else "downarrow"
    return rf"{text}\rlap{{$^{{\{arrow}}}$}}" if figure.mark else text


def _tabular(columns: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    yield f"\\begin{{tabular}}{{{columns}}}\n\\toprule\n{''.join(header)}\\midrule\n"
    yield from map(_line, rows)
    yield "\\bottomrule\n\\end{tabular}\n"


def _line(cells: Iterable[str]) -> str:
    return f"{' & '.join(cells)} \\\\\n"


def _comment(text: str) -> str:
    return f"% {' '.join(text.split())}\n"
