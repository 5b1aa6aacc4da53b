"""Chooses what the report plots: precision against recall, the sweeps of grids, and learning curves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import mean
from typing import NamedTuple

from clir.evaluation.comparison import Comparison
from clir.experiments.report.charts import COLOURS, Chart, line_chart
from clir.experiments.rows import VariantRow
from clir.experiments.stages import RECALL_LEVELS
from clir.experiments.tables import headings_of
from clir.formats.experiment.variants import name_of
from clir.settings import TrainingSettings

# A larger grid is read from its effects.
_MOST_LINES = 6


class Plotted(NamedTuple):
    name: str
    chart: Chart


def precision_curves(comparison: Comparison, rows: Sequence[VariantRow]) -> Chart:
    """Plots precision against recall for the baseline, and for as many of the best others as there are colours."""
    values = _values(comparison)
    baseline = comparison.baseline.name
    others = sorted(values.keys() - {baseline}, key=lambda name: (-values[name], name))
    shown = [baseline, *others[: len(COLOURS) - 1]]
    lines = {}
    # The baseline comes first, and so is black.
    for row in sorted(rows, key=lambda row: row.variant.name != baseline):
        if row.variant.name in shown:
            by_column = [row.outcomes[column].precisions for column in comparison.main]
            lines[row.variant.name] = [mean(at_level) for at_level in zip(*by_column, strict=True)]
    return line_chart([f"{level:.1f}" for level in RECALL_LEVELS], lines, "recall", "interpolated precision")


def sweeps(comparison: Comparison, rows: Sequence[VariantRow]) -> Iterator[Plotted]:
    """Plots each key that a grid varies, with a line for each combination of the grid's other keys."""
    values = _values(comparison)
    baseline_value = values[comparison.baseline.name]
    for grid in sorted({row.variant.grid for row in rows if row.variant.grid is not None}):
        variants = [row.variant for row in rows if row.variant.grid == grid]
        for key in variants[0].changes:
            if key == "training.share":  # it has a learning curve instead
                continue
            ticks = list(dict.fromkeys(str(variant.changes[key]) for variant in variants))
            lines: dict[str, list[float]] = defaultdict(list)
            for variant in variants:
                others = {other: value for other, value in variant.changes.items() if other != key}
                lines[name_of(others)].append(values[variant.name])
            if len(ticks) > 1 and len(lines) <= _MOST_LINES:
                yield Plotted(key, line_chart(ticks, lines, key, comparison.measures[0], baseline_value))


def learning_curves(comparison: Comparison, rows: Sequence[VariantRow]) -> Iterator[Plotted]:
    """Plots each set of searches that differ only in their share of the training data, with a line to a language."""
    systems = {system.name: system for system in comparison.systems}
    measure = comparison.measures[0]
    headings = headings_of(comparison)
    for names_by_share in _grouped_but_for_training(rows):
        if len(names_by_share) < 2:
            continue
        shares = sorted(names_by_share)
        names = [names_by_share[share] for share in shares]
        lines = {}
        for heading, columns in headings.items():
            # A single line needs no legend.
            label = heading if len(headings) > 1 else ""
            lines[label] = [systems[name].value(measure, columns) for name in names]
        ticks = [f"{100 * share:g}%" for share in shares]
        chart = line_chart(ticks, lines, "share of the training data", measure, places=shares)
        yield Plotted(names[-1], chart)


def _grouped_but_for_training(rows: Sequence[VariantRow]) -> list[dict[float, str]]:
    """Groups the searches that agree in all but `training`. A group has their names by `training.share`."""
    keys: list[object] = []  # they cannot be hashed
    groups: list[dict[float, str]] = []
    for row in rows:
        variant = row.variant
        if not variant.is_search:
            continue
        key = replace(variant.settings, training=TrainingSettings()), variant.material, variant.tuning
        if key not in keys:
            keys.append(key)
            groups.append({})
        groups[keys.index(key)].setdefault(variant.settings.training.share, variant.name)
    return groups


def _values(comparison: Comparison) -> dict[str, float]:
    return {system.name: system.value(comparison.measures[0], comparison.main) for system in comparison.systems}
