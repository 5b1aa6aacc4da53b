"""A comparison as one HTML file, which needs no network and runs no script."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files

import jinja2

import clir
from clir.experiments.comparison import Comparison
from clir.experiments.report.changes import most_changed
from clir.experiments.report.charts import COLOURS, Chart, difference_bars, line_chart
from clir.experiments.resources import Resources
from clir.experiments.stages import RECALL_LEVELS, TOP_HITS
from clir.experiments.tables import legend_of, tables_of

# Topics may hold these, and HTML may not.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@dataclass(frozen=True)
class Sweep:
    key: str
    chart: Chart


def render_report(comparison: Comparison, resources: Resources) -> str:
    experiment = comparison.experiment
    measure = experiment.measures[0]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    template = environment.from_string((files(__name__) / "report.html.jinja").read_text("utf-8"))
    differences = [difference.by_topic for difference in comparison.differences[measure] if difference]
    reach = max((float(abs(by_topic).max()) for by_topic in differences), default=0)
    page = template.render(
        version=clir.__version__,
        experiment=experiment,
        measure=measure,
        doc_langs=[lang for task in comparison.tasks for lang in task.doc_langs],
        merged=len(comparison.tasks[0].doc_langs) > 1,
        measured=comparison.measured,
        tables=tables_of(comparison),
        has_zeros=any(task.absent & task.qrels.keys() for task in comparison.tasks),
        legend=legend_of(comparison),
        curves=_curves(comparison, measure),
        sweeps=list(_sweeps(comparison, measure)),
        bars=[difference_bars(by_topic, reach, measure) for by_topic in differences],
        top_hits=TOP_HITS,
        changes=[most_changed(comparison, row, resources) for row in comparison.measured[1:]],
    )
    return _CONTROL.sub(" ", page)


def _curves(comparison: Comparison, measure: str) -> Chart:
    """Those of the baseline and of as many of the best variants as there are colours for."""
    baseline, *others = comparison.measured
    best = {row.variant.name for row in sorted(others, key=lambda row: -row.value(measure))[: len(COLOURS) - 1]}
    lines = {
        row.variant.name: [sum(level) / len(level) for level in zip(*(o.precisions for o in row.outcomes), strict=True)]
        for row in (baseline, *(row for row in others if row.variant.name in best))
    }
    return line_chart([f"{level:.1f}" for level in RECALL_LEVELS], lines, "recall", "interpolated precision")


def _sweeps(comparison: Comparison, measure: str) -> Iterator[Sweep]:
    """For each key that a grid varies, a line for each combination of the grid's other keys."""
    for grid in sorted({row.variant.grid for row in comparison.measured if row.variant.grid is not None}):
        rows = [row for row in comparison.measured if row.variant.grid == grid]
        for key in rows[0].variant.changes:
            values = list(dict.fromkeys(str(row.variant.changes[key]) for row in rows))
            lines: dict[str, list[float]] = {}
            for row in rows:
                others = (f"{other}={value}" for other, value in row.variant.changes.items() if other != key)
                lines.setdefault(" ".join(others), []).append(row.value(measure))
            if len(values) > 1:
                yield Sweep(key, line_chart(values, lines, key, measure, comparison.measured[0].value(measure)))
