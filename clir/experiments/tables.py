"""A comparison as tables: for the screen, and as CSV, Markdown and LaTeX."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from clir.experiments.comparison import Comparison, Difference

SIGNIFICANT = 0.05

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "[": "{[}", "]": "{]}", "*": "{*}", "Δ": r"$\Delta$",
}  # fmt: skip


@dataclass(frozen=True)
class PrintedTable:
    """The first column names the variants, and the others hold figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def tables_of(comparison: Comparison) -> list[PrintedTable]:
    """One for each measure, and then one by language if the languages were searched apart."""
    tables = [_measure_table(comparison, measure) for measure in comparison.experiment.measures]
    if len(comparison.tasks) > 1:
        measure = comparison.experiment.measures[0]
        rows = [[row.variant.name, *(f"{value:.4f}" for value in row.by_task(measure))] for row in comparison.measured]
        tables.append(PrintedTable([f"{measure} by language", *(task.doc_langs[0] for task in comparison.tasks)], rows))
    return tables


def legend_of(comparison: Comparison) -> str:
    topics = len({topic for task in comparison.tasks for topic in task.qrels})
    absent = len({topic for task in comparison.tasks for topic in task.absent})
    counted = f"{topics:,} topics."
    if absent and comparison.experiment.scores_only_given:
        counted += f" The judgments have {absent:,} more, which are not in the files of topics and are left out."
    elif absent:
        counted = (
            f"Only {topics - absent:,} of the {topics:,} judged topics were searched. The other {absent:,} are not in "
            "the files of topics, and count as zero in every figure. To score only the topics given, add "
            "`score: given` to the experiment."
        )
    return (
        f"{counted} Δ is from the baseline, with a bootstrap interval. p is of a paired "
        f"{comparison.experiment.test} test after Holm's correction; * marks p < {SIGNIFICANT}. "
        "W/T/L counts topics won, tied and lost. Time is the median."
    )


def _measure_table(comparison: Comparison, measure: str) -> PrintedTable:
    shares = [row.monolingual_share(measure) for row in comparison.measured]
    native = any(share is not None for share in shares)
    rows = [
        [
            row.variant.name,
            f"{row.value(measure):.4f}",
            *(_difference_cells(difference) if difference else [""] * 4),
            *["" if share is None else f"{100 * share:.1f}"] * native,
            f"{row.milliseconds:.1f}",
        ]
        for row, difference, share in zip(comparison.measured, comparison.differences[measure], shares, strict=True)
    ]
    return PrintedTable(
        ["variant", measure, "Δ", "95% interval", "p", "W/T/L", *["% monolingual"] * native, "ms/query"], rows
    )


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


def as_latex(comparison: Comparison) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        escaped = (" ".join(cell.split()).translate(str.maketrans(_LATEX)) for cell in cells)
        return f"{' & '.join(escaped)} \\\\\n"

    yield f"% Needs \\usepackage{{booktabs}}.\n% {legend_of(comparison)}\n"
    for table in tables_of(comparison):
        yield f"\n\\begin{{tabular}}{{l{'r' * (len(table.header) - 1)}}}\n\\toprule\n{line(table.header)}\\midrule\n"
        yield from map(line, table.rows)
        yield "\\bottomrule\n\\end{tabular}\n"


def rows_of(comparison: Comparison) -> Iterator[dict[str, Any]]:
    """One for each measure and variant, with numbers in full."""
    compared = "difference", "low", "high", "p", "p_holm", "wins", "ties", "losses"
    langs = [task.doc_langs[0] for task in comparison.tasks] * (len(comparison.tasks) > 1)
    for measure, differences in comparison.differences.items():
        for row, of in zip(comparison.measured, differences, strict=True):
            against = [of.mean, *of.interval, of.p, of.p_holm, *of.wins_ties_losses] if of else [None] * len(compared)
            share = row.monolingual_share(measure)
            yield {
                "variant": row.variant.name,
                "measure": measure,
                "value": row.value(measure),
                **dict(zip(compared, against, strict=True)),
                "percent_monolingual": share and 100 * share,
                "ms_per_query": row.milliseconds,
                **dict(zip(langs, row.by_task(measure), strict=False)),
            }


def as_csv(comparison: Comparison) -> Iterator[str]:
    rows, text = list(rows_of(comparison)), io.StringIO()
    writer = csv.DictWriter(text, rows[0], lineterminator="\n")
    writer.writeheader()
    # A spreadsheet would run a name that begins like a formula.
    writer.writerows(row | {"variant": re.sub(r"^(?=\s*[=+@-])", "'", row["variant"])} for row in rows)
    yield text.getvalue()
