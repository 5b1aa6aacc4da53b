"""Chooses what the report plots: precision against recall, the sweeps of grids, and learning curves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import mean
from typing import NamedTuple

from clir.evaluation.comparison import Comparison
from clir.experiments.report.charts import COLOURS, Chart, line_chart
from clir.experiments.rows import Row
from clir.experiments.stages import RECALL_LEVELS
from clir.experiments.tables import headings_of
from clir.formats.experiment.variants import name_of
from clir.settings import TrainingSettings

# A larger grid is read from its effects.
_MOST_LINES = 6


class Plotted(NamedTuple):
    name: str
    chart: Chart


def precision_curves(comparison: Comparison, rows: Sequence[Row]) -> Chart:
    """Those of the baseline and of as many of the best others as there are colours for."""
    values = _values(comparison)
    baseline = comparison.baseline.name
    best = sorted(values.keys() - {baseline}, key=lambda name: (-values[name], name))[: len(COLOURS) - 1]
    lines = {
        row.variant.name: list(map(mean, zip(*(row.outcomes[c].precisions for c in comparison.main), strict=True)))
        for row in sorted(rows, key=lambda row: row.variant.name != baseline)
        if row.variant.name in (baseline, *best)
    }
    return line_chart([f"{level:.1f}" for level in RECALL_LEVELS], lines, "recall", "interpolated precision")


def sweeps(comparison: Comparison, rows: Sequence[Row]) -> Iterator[Plotted]:
    """For each key that a grid varies, a line for each combination of the grid's other keys."""
    values = _values(comparison)
    variants = [row.variant for row in rows]
    for grid in sorted({variant.grid for variant in variants if variant.grid is not None}):
        own = [variant for variant in variants if variant.grid == grid]
        for key in (key for key in own[0].changes if key != "training.share"):
            ticks = list(dict.fromkeys(str(variant.changes[key]) for variant in own))
            lines = defaultdict[str, list[float]](list)
            for variant in own:
                others = {other: value for other, value in variant.changes.items() if other != key}
                lines[name_of(others)].append(values[variant.name])
            if len(ticks) > 1 and len(lines) <= _MOST_LINES:
                yield Plotted(
                    key, line_chart(ticks, lines, key, comparison.measures[0], values[comparison.baseline.name])
                )


def learning_curves(comparison: Comparison, rows: Sequence[Row]) -> Iterator[Plotted]:
    """For each set of searches that differ only in their share of the training data, a line for each language."""
    systems = {system.name: system for system in comparison.systems}
    measure = comparison.measures[0]
    groups: list[tuple[object, dict[float, str]]] = []
    for variant in (row.variant for row in rows if row.variant.is_search):
        rest = replace(variant.settings, training=TrainingSettings()), variant.material, variant.tuning
        shares = next((shares for other, shares in groups if other == rest), {})
        if not shares:
            groups.append((rest, shares))
        shares.setdefault(variant.settings.training.share, variant.name)
    for shares in (dict(sorted(shares.items())) for _, shares in groups if len(shares) > 1):
        lines = {
            heading: [systems[name].value(measure, columns) for name in shares.values()]
            for heading, columns in headings_of(comparison).items()
        }
        lines = lines if len(lines) > 1 else {"": next(iter(lines.values()))}
        ticks = [f"{100 * share:g}%" for share in shares]
        chart = line_chart(ticks, lines, "share of the training data", measure, places=list(shares))
        yield Plotted(shares[max(shares)], chart)


def _values(comparison: Comparison) -> dict[str, float]:
    return {system.name: system.value(comparison.measures[0], comparison.main) for system in comparison.systems}
