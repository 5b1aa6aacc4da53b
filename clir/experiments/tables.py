"""A comparison as tables: for the screen, and as CSV and Markdown."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from string import ascii_lowercase
from typing import Any, NamedTuple

from clir.evaluation.comparison import Columns, Comparison, Difference
from clir.formats.experiment.variants import MERGED

SIGNIFICANT = 0.05
BETTER = "↑"
WORSE = "↓"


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
    """Each language, their mean, and the merged search."""
    main = comparison.main
    merged = {MERGED: (MERGED,)} if MERGED in comparison.columns else {}
    return {column: (column,) for column in main} | ({"mean": main} if len(main) > 1 else {}) | merged


def labels_of(comparison: Comparison) -> PrintedTable:
    """Names each system: by a letter if all pairs are tested, and then by its name or by a column for each factor."""
    factors = list(dict.fromkeys(key for system in comparison.systems for key in system.levels))
    rows = []
    for place, system in enumerate(comparison.systems):
        letter = [_letter(place)] if comparison.tests_all_pairs else []
        rows.append([*letter, "" if system.levels else system.name, *(system.levels.get(key, "") for key in factors)])
    header = [*([""] if comparison.tests_all_pairs else []), "variant", *factors]
    return PrintedTable(header, rows, len(header))


def _letter(place: int) -> str:
    """After z come aa, ab and so on."""
    rest, last = divmod(place, len(ascii_lowercase))
    return (_letter(rest - 1) if rest else "") + ascii_lowercase[last]


def _beaten(comparison: Comparison, measure: str, columns: Columns) -> list[str]:
    """Returns for each system the letters of those that it beats. A run of three or more is a range, as in c–f."""
    places: list[list[int]] = [[] for _ in comparison.systems]
    for (first, second), difference in comparison.pairs(measure, columns).items() if comparison.tests_all_pairs else ():
        if difference.p_holm < SIGNIFICANT:
            winner, loser = (first, second) if difference.mean > 0 else (second, first)
            places[winner].append(loser)
    texts = []
    for own in places:
        parts = []
        for _, run in groupby(enumerate(sorted(own)), key=lambda item: item[1] - item[0]):
            letters = [_letter(place) for _, place in run]
            parts += letters if len(letters) < 3 else [f"{letters[0]}–{letters[-1]}"]
        texts.append(",".join(parts))
    return texts


def figures_of(comparison: Comparison, measure: str, columns: Columns, digits: int) -> list[Figure]:
    """Of each system. Those that look the same as the best count as best too."""
    texts = [f"{system.value(measure, columns):.{digits}f}" for system in comparison.systems]
    marks = [
        (BETTER if each.mean > 0 else WORSE) if each and each.p_holm < SIGNIFICANT else ""
        for each in comparison.differences(measure, columns)
    ]
    are_best = [text == max(texts, key=float) for text in texts]
    return list(map(Figure, texts, are_best, marks, _beaten(comparison, measure, columns)))


def tables_of(comparison: Comparison) -> list[PrintedTable]:
    """The differences for each measure, and then the figures by language if the languages were searched apart."""
    views = {"": comparison.main}
    if MERGED in comparison.columns and comparison.main != (MERGED,):
        views[f", {MERGED}"] = (MERGED,)
    measures = comparison.measures
    headings = headings_of(comparison)
    tables = [_measure_table(comparison, measure, *view) for measure in measures for view in views.items()]
    labels = labels_of(comparison)
    for measure in measures if len(headings) > 1 else ():
        each = zip(*(figures_of(comparison, measure, columns, 4) for columns in headings.values()), strict=True)
        rows = [
            [*names, *(figure.mark + figure.text for figure in figures)]
            for names, figures in zip(labels.rows, each, strict=True)
        ]
        header = [f"{measure} by language" if name == "variant" else name for name in labels.header]
        tables.append(PrintedTable([*header, *headings], rows, labels.labels))
    return tables


def legend_of(comparison: Comparison) -> str:
    name = comparison.baseline.name
    baseline = "the baseline" if name == "baseline" else f"the baseline, {name}"
    by_language = f"{BETTER} and {WORSE} mark the same in each column by language. " * (len(comparison.columns) > 1)
    sentences = [
        f"{comparison.counted} Δ is from {baseline}, with a bootstrap interval that is not corrected.",
        f"p is of a paired {comparison.test} test after Holm's correction; * marks p < {SIGNIFICANT}.",
        f"{by_language}W/T/L counts topics won, tied and lost.",
    ]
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
    optional = {"% monolingual": has_native, "ms/query": is_timed, "beats": comparison.tests_all_pairs}
    header = [*labels.header, measure + label, "Δ", "95% interval", "p", "W/T/L", *filter(optional.get, optional)]
    return PrintedTable(header, rows, labels.labels)


def _difference_cells(difference: Difference) -> list[str]:
    counts = "/".join(map(str, difference.wins_ties_losses))
    return [f"{difference.mean:+z.4f}", interval_text(difference.interval), p_text(difference.p_holm), counts]


def interval_text(interval: tuple[float, float]) -> str:
    return "[{:+z.4f}, {:+z.4f}]".format(*interval)


def p_text(p: float) -> str:
    mark = "*" if p < SIGNIFICANT else ""
    return mark + ("<0.001" if p < 0.001 else f"{p:.3f}")


def as_markdown(tables: Sequence[PrintedTable], legend: str) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        escaped = (re.sub(r"[\\`*_|<>&~]|\](?=[(\[])", r"\\\g<0>", " ".join(cell.split())) for cell in cells)
        return f"| {' | '.join(escaped)} |\n"

    for table in tables:
        rule = ["---" if column < table.labels else "---:" for column in range(len(table.header))]
        yield from map(line, (table.header, rule, *table.rows))
        yield "\n"
    yield f"{legend}\n\n"


def rows_of(comparison: Comparison) -> Iterator[dict[str, Any]]:
    """One for each measure and system, with numbers in full."""
    compared = "difference", "low", "high", "p", "p_holm", "wins", "ties", "losses"
    columns = comparison.columns * (len(comparison.columns) > 1)
    factors = list(dict.fromkeys(key for system in comparison.systems for key in system.levels))
    for measure in comparison.measures:
        for at, system in enumerate(comparison.systems):
            of = comparison.differences(measure, comparison.main)[at]
            share = system.monolingual.get(measure)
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
                **{key: system.levels.get(key) for key in factors},
            }


def as_csv(rows: Sequence[Mapping[str, object]]) -> Iterator[str]:
    text = io.StringIO()
    writer = csv.DictWriter(text, rows[0], lineterminator="\n")
    writer.writeheader()
    writer.writerows({name: _as_cell(value) for name, value in row.items()} for row in rows)
    yield text.getvalue()


def _as_cell(value: object) -> object:
    """A spreadsheet would run a text that begins like a formula."""
    return re.sub(r"^(?=\s*[=+@-])(?!-[\d.]+$)", "'", value) if isinstance(value, str) else value
