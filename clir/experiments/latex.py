"""A comparison as LaTeX: the one table of a paper, and any of those that are printed."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from clir.evaluation.comparison import Comparison
from clir.experiments.latex_text import escaped, preamble_for
from clir.experiments.tables import BETTER, SIGNIFICANT, Figure, PrintedTable, figures_of, headings_of, labels_of

_DIGITS = 3


def as_latex(comparison: Comparison) -> Iterator[str]:
    """Yields the lines of a table with a row for each system, and a column for each measure and language."""
    headings = headings_of(comparison)
    measures = comparison.measures
    labels = labels_of(comparison)
    figure_columns = []
    for measure in measures:
        for columns in headings.values():
            figure_columns.append(figures_of(comparison, measure, columns, _DIGITS))

    cell = _cell_with_letters if comparison.tests_all_pairs else _cell
    rows = []
    for place, names in enumerate(labels.rows):
        row = [escaped(name) for name in names]
        row += [cell(figures[place]) for figures in figure_columns]
        rows.append(row)

    label_texts = [text for names in labels.rows for text in names]
    figure_alignment = "l" if comparison.tests_all_pairs else "c"
    alignment = "l" * len(labels.header) + figure_alignment * len(figure_columns)
    yield from preamble_for(label_texts + measures)
    yield _comment(_legend(comparison))
    yield from _tabular(alignment, _header(labels.header, measures, list(headings)), rows)


def _legend(comparison: Comparison) -> str:
    if comparison.tests_all_pairs:
        marks = "Letters name the systems that one beats with"
        family = "all pairs"
    else:
        marks = f"An arrow marks a difference from {comparison.baseline.name} with"
        family = "the systems"
    return (
        f"{comparison.counted} The best in each column is bold. {marks} p < {SIGNIFICANT}, by a paired "
        f"{comparison.test} test with Holm's correction over {family} of that column."
    )


def _header(labels: Sequence[str], measures: Sequence[str], headings: list[str]) -> list[str]:
    """Returns the lines of the header. With several `headings`, each measure stands above a copy of them."""
    names = ["System" if label == "variant" else escaped(label) for label in labels]
    width = len(headings)
    if width == 1:
        return [_line([*names, *map(escaped, measures)])]
    spans = [""] * len(names)
    rules = []
    for number, measure in enumerate(measures):
        spans.append(rf"\multicolumn{{{width}}}{{c}}{{{escaped(measure)}}}")
        first = len(names) + number * width + 1
        rules.append(rf"\cmidrule(lr){{{first}-{first + width - 1}}}")
    return [_line(spans), " ".join(rules) + "\n", _line(names + headings * len(measures))]


def tables_as_latex(tables: Sequence[PrintedTable], legend: str) -> Iterator[str]:
    yield from preamble_for([cell for table in tables for cell in chain(table.header, *table.rows)])
    yield _comment(legend)
    for table in tables:
        header = _line(map(escaped, table.header))
        rows = [list(map(escaped, row)) for row in table.rows]
        alignment = ("l" * table.labels).ljust(len(table.header), "r")
        yield "\n"
        yield from _tabular(alignment, [header], rows)


def _cell(figure: Figure) -> str:
    """Returns a figure with any arrow. The arrow takes no room, so that the figures stay in line."""
    if not figure.mark:
        return _number(figure)
    arrow = "uparrow" if figure.mark == BETTER else "downarrow"
    return rf"{_number(figure)}\rlap{{$^{{\{arrow}}}$}}"


def _cell_with_letters(figure: Figure) -> str:
    letters = figure.beaten.replace("–", "--")
    return rf"{_number(figure)}\textsuperscript{{{letters}}}" if letters else _number(figure)


def _number(figure: Figure) -> str:
    return rf"\textbf{{{figure.text}}}" if figure.is_best else figure.text


def _tabular(alignment: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    yield f"\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{''.join(header)}\\midrule\n"
    yield from map(_line, rows)
    yield "\\bottomrule\n\\end{tabular}\n"


def _line(cells: Iterable[str]) -> str:
    return f"{' & '.join(cells)} \\\\\n"


def _comment(text: str) -> str:
    return f"% {' '.join(text.split())}\n"
