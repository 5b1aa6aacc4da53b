"""A comparison as tables: for the screen, and as CSV and Markdown."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from clir.evaluation.comparison import Columns, Comparison, Difference
from clir.formats.experiment.variants import MERGED

SIGNIFICANT = 0.05
BETTER, WORSE = "↑", "↓"


@dataclass(frozen=True)
class PrintedTable:
    """The first column names the systems, and the others hold figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Figure(NamedTuple):
    text: str
    is_best: bool
    mark: str  # BETTER or WORSE, if it differs significantly from the baseline's


def headings_of(comparison: Comparison) -> dict[str, Columns]:
    """Each language, their mean, and the merged search."""
    main = comparison.main
    merged = {MERGED: (MERGED,)} if MERGED in comparison.columns else {}
    return {column: (column,) for column in main} | ({"mean": main} if len(main) > 1 else {}) | merged


def figures_of(comparison: Comparison, measure: str, columns: Columns, digits: int) -> list[Figure]:
    """Of each system. Those that look the same as the best count as best too."""
    texts = [f"{system.value(measure, columns):.{digits}f}" for system in comparison.systems]
    marks = [
        (BETTER if each.mean > 0 else WORSE) if each and each.p_holm < SIGNIFICANT else ""
        for each in comparison.differences(measure, columns)
    ]
    return [Figure(text, text == max(texts, key=float), mark) for text, mark in zip(texts, marks, strict=True)]


def tables_of(comparison: Comparison) -> list[PrintedTable]:
    """The differences for each measure, and then the figures by language if the languages were searched apart."""
    views = {"": comparison.main}
    if MERGED in comparison.columns and comparison.main != (MERGED,):
        views[f", {MERGED}"] = (MERGED,)
    measures, headings = comparison.measures, headings_of(comparison)
    tables = [_measure_table(comparison, measure, *view) for measure in measures for view in views.items()]
    for measure in measures if len(headings) > 1 else ():
        each = zip(*(figures_of(comparison, measure, columns, 4) for columns in headings.values()), strict=True)
        rows = [
            [system.name, *(figure.mark + figure.text for figure in figures)]
            for system, figures in zip(comparison.systems, each, strict=True)
        ]
        tables.append(PrintedTable([f"{measure} by language", *headings], rows))
    return tables


def legend_of(comparison: Comparison) -> str:
    name = comparison.baseline.name
    baseline = "the baseline" if name == "baseline" else f"the baseline, {name}"
    by_language = f"{BETTER} and {WORSE} mark the same in each column by language. " * (len(comparison.columns) > 1)
    return (
        f"{comparison.counted} Δ is from {baseline}, with a bootstrap interval. p is of a paired "
        f"{comparison.test} test after Holm's correction; * marks p < {SIGNIFICANT}. {by_language}"
        f"W/T/L counts topics won, tied and lost.{' Time is the median.' * _is_timed(comparison)}"
    )


def _is_timed(comparison: Comparison) -> bool:
    return any(system.milliseconds is not None for system in comparison.systems)


def _measure_table(comparison: Comparison, measure: str, label: str, columns: Columns) -> PrintedTable:
    has_native = not label and any(measure in system.monolingual for system in comparison.systems)
    is_timed = not label and _is_timed(comparison)
    rows = [
        [
            system.name,
            f"{system.value(measure, columns):.4f}",
            *(_difference_cells(difference) if difference else [""] * 4),
            *[f"{100 * system.monolingual[measure]:.1f}" if measure in system.monolingual else ""] * has_native,
            *["" if system.milliseconds is None else f"{system.milliseconds:.1f}"] * is_timed,
        ]
        for system, difference in zip(comparison.systems, comparison.differences(measure, columns), strict=True)
    ]
    more = ["% monolingual"] * has_native + ["ms/query"] * is_timed
    return PrintedTable(["variant", measure + label, "Δ", "95% interval", "p", "W/T/L", *more], rows)


def _difference_cells(difference: Difference) -> list[str]:
    p = difference.p_holm
    return [
        f"{difference.mean:+z.4f}",
        "[{:+z.4f}, {:+z.4f}]".format(*difference.interval),
        "*" * (p < SIGNIFICANT) + ("<0.001" if p < 0.001 else f"{p:.3f}"),
        "/".join(map(str, difference.wins_ties_losses)),
    ]


def as_markdown(comparison: Comparison) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        escaped = (re.sub(r"[\\`*_|<>&~]|\](?=[(\[])", r"\\\g<0>", " ".join(cell.split())) for cell in cells)
        return f"| {' | '.join(escaped)} |\n"

    for table in tables_of(comparison):
        yield from map(line, (table.header, ["---", *["---:"] * (len(table.header) - 1)], *table.rows))
        yield "\n"
    yield f"{legend_of(comparison)}\n"


def rows_of(comparison: Comparison) -> Iterator[dict[str, Any]]:
    """One for each measure and system, with numbers in full."""
    compared = "difference", "low", "high", "p", "p_holm", "wins", "ties", "losses"
    columns = comparison.columns * (len(comparison.columns) > 1)
    for measure in comparison.measures:
        for at, system in enumerate(comparison.systems):
            of, share = comparison.differences(measure, comparison.main)[at], system.monolingual.get(measure)
            against = [of.mean, *of.interval, of.p, of.p_holm, *of.wins_ties_losses] if of else [None] * len(compared)
            each = {column: comparison.differences(measure, (column,))[at] for column in columns}
            yield {
                "variant": system.name,
                "measure": measure,
                "value": system.value(measure, comparison.main),
                **dict(zip(compared, against, strict=True)),
                "percent_monolingual": share and 100 * share,
                "ms_per_query": system.milliseconds,
                **{column: system.value(measure, (column,)) for column in columns},
                **{f"p_holm_{column}": own and own.p_holm for column, own in each.items()},
            }


def as_csv(comparison: Comparison) -> Iterator[str]:
    rows, text = list(rows_of(comparison)), io.StringIO()
    writer = csv.DictWriter(text, rows[0], lineterminator="\n")
    writer.writeheader()
    # A spreadsheet would run a name that begins like a formula.
    writer.writerows(row | {"variant": re.sub(r"^(?=\s*[=+@-])", "'", row["variant"])} for row in rows)
    yield text.getvalue()
