"""A comparison as tables: for the screen, and as CSV and Markdown."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any, NamedTuple

from clir.evaluation.comparison import Columns, Comparison, Difference
from clir.formats.experiment.variants import MERGED

SIGNIFICANT = 0.05
BETTER = "↑"
WORSE = "↓"

_DIFFERENCE_FIELDS = "difference", "low", "high", "p", "p_holm", "wins", "ties", "losses"
# A bracket is markup only where it would make a link.
_MARKDOWN_MARKUP = re.compile(r"[\\`*_|<>&~]|\](?=[(\[])")
# Matches the start of a text that begins like a spreadsheet's formula, unless it is a negative number.
_FORMULA_START = re.compile(r"^(?=\s*[=+@-])(?!-[\d.]+$)")


@dataclass(frozen=True)
class PrintedTable:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1  # so many columns name the rows, and the others hold figures


class Figure(NamedTuple):
    text: str
    is_best: bool
    mark: str  # BETTER or WORSE, if it differs significantly from the baseline's
    beaten: str  # the letters of the systems that it is significantly better than, if all pairs are tested


def headings_of(comparison: Comparison) -> dict[str, Columns]:
    """Returns the columns under each heading: each language, their mean, and the merged search."""
    headings: dict[str, Columns] = {column: (column,) for column in comparison.main}
    if len(comparison.main) > 1:
        headings["mean"] = comparison.main
    if MERGED in comparison.columns:
        headings[MERGED] = (MERGED,)
    return headings


def labels_of(comparison: Comparison) -> PrintedTable:
    """Names each system: by a letter if all pairs are tested, and then by its name or by a column for each factor."""
    factors = _factors_of(comparison)
    header = ["variant", *factors]
    if comparison.tests_all_pairs:
        header.insert(0, "")
    rows = []
    for place, system in enumerate(comparison.systems):
        row = []
        if comparison.tests_all_pairs:
            row.append(_letter(place))
        row.append("" if system.levels else system.name)
        row += [system.levels.get(factor, "") for factor in factors]
        rows.append(row)
    return PrintedTable(header, rows, len(header))


def _factors_of(comparison: Comparison) -> list[str]:
    keys = [key for system in comparison.systems for key in system.levels]
    return list(dict.fromkeys(keys))


def _letter(place: int) -> str:
    """Returns the letter of the system at a place. After z come aa, ab and so on."""
    rest, last = divmod(place, len(ascii_lowercase))
    prefix = _letter(rest - 1) if rest else ""
    return prefix + ascii_lowercase[last]


def _beaten(comparison: Comparison, measure: str, columns: Columns) -> list[str]:
    """Returns for each system the letters of those that it beats, if all pairs are tested."""
    if not comparison.tests_all_pairs:
        return [""] * len(comparison.systems)
    losers: list[list[int]] = [[] for _ in comparison.systems]
    for (first, second), difference in comparison.pairs(measure, columns).items():
        if difference.p_holm < SIGNIFICANT:
            if difference.mean > 0:
                losers[first].append(second)
            else:
                losers[second].append(first)
    return [_letters(places) for places in losers]


def _letters(places: Sequence[int]) -> str:
    """Lists the letters of some systems. A run of three or more is a range, as in a,c–f."""
    runs: list[list[int]] = []
    for place in sorted(places):
        if runs and place == runs[-1][-1] + 1:
            runs[-1].append(place)
        else:
            runs.append([place])
    parts = []
    for run in runs:
        if len(run) < 3:
            parts += [_letter(place) for place in run]
        else:
            parts.append(f"{_letter(run[0])}–{_letter(run[-1])}")
    return ",".join(parts)


def figures_of(comparison: Comparison, measure: str, columns: Columns, digits: int) -> list[Figure]:
    """Returns the figure of each system. Those that look the same as the best count as best too."""
    texts = [f"{system.value(measure, columns):.{digits}f}" for system in comparison.systems]
    best = max(texts, key=float)
    differences = comparison.differences(measure, columns)
    figures = []
    for text, difference, beaten in zip(texts, differences, _beaten(comparison, measure, columns), strict=True):
        figures.append(Figure(text, text == best, _mark(difference), beaten))
    return figures


def _mark(difference: Difference | None) -> str:
    if difference and difference.p_holm < SIGNIFICANT:
        return BETTER if difference.mean > 0 else WORSE
    return ""


def tables_of(comparison: Comparison) -> list[PrintedTable]:
    """Returns the differences for each measure, and then the figures by language if those were searched apart."""
    is_also_merged = MERGED in comparison.columns and comparison.main != (MERGED,)
    tables = []
    for measure in comparison.measures:
        tables.append(_measure_table(comparison, measure, "", comparison.main))
        if is_also_merged:
            tables.append(_measure_table(comparison, measure, f", {MERGED}", (MERGED,)))
    if len(headings_of(comparison)) > 1:
        tables += [_language_table(comparison, measure) for measure in comparison.measures]
    return tables


def _language_table(comparison: Comparison, measure: str) -> PrintedTable:
    labels = labels_of(comparison)
    header = [f"{measure} by language" if name == "variant" else name for name in labels.header]
    rows = [list(names) for names in labels.rows]
    for heading, columns in headings_of(comparison).items():
        header.append(heading)
        for row, figure in zip(rows, figures_of(comparison, measure, columns, 4), strict=True):
            row.append(figure.mark + figure.text)
    return PrintedTable(header, rows, labels.labels)


def legend_of(comparison: Comparison) -> str:
    name = comparison.baseline.name
    baseline = "the baseline" if name == "baseline" else f"the baseline, {name}"
    sentences = [
        f"{comparison.counted} Δ is from {baseline}, with a bootstrap interval that is not corrected.",
        f"p is of a paired {comparison.test} test after Holm's correction; * marks p < {SIGNIFICANT}.",
    ]
    if len(comparison.columns) > 1:
        sentences.append(f"{BETTER} and {WORSE} mark the same in each column by language.")
    sentences.append("W/T/L counts topics won, tied and lost.")
    if comparison.tests_all_pairs:
        sentences.append("A row beats those whose letters it has, by the same test with the correction over all pairs.")
    if _is_timed(comparison):
        sentences.append("Time is the median.")
    return " ".join(sentences)


def _is_timed(comparison: Comparison) -> bool:
    return any(system.milliseconds is not None for system in comparison.systems)


def _measure_table(comparison: Comparison, measure: str, label: str, columns: Columns) -> PrintedTable:
    has_native = not label and any(measure in system.monolingual for system in comparison.systems)
    is_timed = not label and _is_timed(comparison)
    labels = labels_of(comparison)
    differences = comparison.differences(measure, columns)
    beaten = _beaten(comparison, measure, columns)
    rows = []
    for place, system in enumerate(comparison.systems):
        difference = differences[place]
        cells = [*labels.rows[place], f"{system.value(measure, columns):.4f}"]
        cells += _difference_cells(difference) if difference else [""] * 4
        if has_native:
            cells.append(f"{100 * system.monolingual[measure]:.1f}" if measure in system.monolingual else "")
        if is_timed:
            cells.append("" if system.milliseconds is None else f"{system.milliseconds:.1f}")
        if comparison.tests_all_pairs:
            cells.append(beaten[place])
        rows.append(cells)

    header = [*labels.header, measure + label, "Δ", "95% interval", "p", "W/T/L"]
    if has_native:
        header.append("% monolingual")
    if is_timed:
        header.append("ms/query")
    if comparison.tests_all_pairs:
        header.append("beats")
    return PrintedTable(header, rows, labels.labels)


def _difference_cells(difference: Difference) -> list[str]:
    counts = "/".join(map(str, difference.wins_ties_losses))
    return [f"{difference.mean:+z.4f}", interval_text(difference.interval), p_text(difference.p_holm), counts]


def interval_text(interval: tuple[float, float]) -> str:
    low, high = interval
    return f"[{low:+z.4f}, {high:+z.4f}]"


def p_text(p: float) -> str:
    mark = "*" if p < SIGNIFICANT else ""
    return mark + ("<0.001" if p < 0.001 else f"{p:.3f}")


def as_markdown(tables: Sequence[PrintedTable], legend: str) -> Iterator[str]:
    for table in tables:
        rule = ["---" if column < table.labels else "---:" for column in range(len(table.header))]
        yield _markdown_line(table.header)
        yield _markdown_line(rule)
        yield from map(_markdown_line, table.rows)
        yield "\n"
    yield f"{legend}\n\n"


def _markdown_line(cells: Sequence[str]) -> str:
    escaped = []
    for cell in cells:
        in_one_line = " ".join(cell.split())
        escaped.append(_MARKDOWN_MARKUP.sub(r"\\\g<0>", in_one_line))
    return f"| {' | '.join(escaped)} |\n"


def rows_of(comparison: Comparison) -> Iterator[dict[str, Any]]:
    """Yields the rows of `table.csv`: one for each measure and system, with numbers in full."""
    columns = comparison.columns if len(comparison.columns) > 1 else ()
    factors = _factors_of(comparison)
    for measure in comparison.measures:
        for place, system in enumerate(comparison.systems):
            row: dict[str, Any] = {
                "variant": system.name,
                "measure": measure,
                "value": system.value(measure, comparison.main),
            }
            row |= _difference_fields(comparison.differences(measure, comparison.main)[place])
            share = system.monolingual.get(measure)
            row["percent_monolingual"] = None if share is None else 100 * share
            row["ms_per_query"] = system.milliseconds
            for column in columns:
                row[column] = system.value(measure, (column,))
            for column in columns:
                difference = comparison.differences(measure, (column,))[place]
                row[f"p_holm_{column}"] = difference.p_holm if difference else None
            for factor in factors:
                row[factor] = system.levels.get(factor)
            yield row


def _difference_fields(difference: Difference | None) -> dict[str, Any]:
    if difference is None:
        return dict.fromkeys(_DIFFERENCE_FIELDS)
    low, high = difference.interval
    wins, ties, losses = difference.wins_ties_losses
    values = difference.mean, low, high, difference.p, difference.p_holm, wins, ties, losses
    return dict(zip(_DIFFERENCE_FIELDS, values, strict=True))


def as_csv(rows: Sequence[Mapping[str, object]]) -> Iterator[str]:
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({name: _as_cell(value) for name, value in row.items()})
    yield text.getvalue()


def _as_cell(value: object) -> object:
    """Puts an apostrophe before a text that a spreadsheet would run as a formula."""
    return _FORMULA_START.sub("'", value) if isinstance(value, str) else value
