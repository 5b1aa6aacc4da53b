"""Plots the main effects of each grid's factors, and their strongest interactions."""

from collections.abc import Iterator

import numpy as np

from clir.evaluation.comparison import Comparison
from clir.evaluation.effects import Factorial, half_width
from clir.experiments.report.charts import level_chart, line_chart
from clir.experiments.report.curves import Plotted
from clir.experiments.tables import SIGNIFICANT

_MOST_INTERACTIONS = 4


def main_effects(comparison: Comparison) -> Iterator[Plotted]:
    """Plots each factor's levels. A grid's factors share one scale, so that the steepest matters most."""
    measure = comparison.measures[0]
    for factorial in comparison.factorials(measure).values():
        levels = {factor: _means_and_reaches(factorial, factor) for factor in factorial.levels}
        lowest = min(min(means - reaches) for means, reaches in levels.values())
        highest = max(max(means + reaches) for means, reaches in levels.values())
        for factor, (means, reaches) in levels.items():
            yield Plotted(factor, level_chart(factorial.levels[factor], means, reaches, measure, (lowest, highest)))


def interactions(comparison: Comparison) -> Iterator[Plotted]:
    """Plots the largest significant interactions of two factors."""
    measure = comparison.measures[0]
    for number, factorial in comparison.factorials(measure).items():
        effects = comparison.effects(measure)[number]
        significant = [effect for effect in effects if len(effect.factors) == 2 and effect.p_holm < SIGNIFICANT]
        significant.sort(key=lambda effect: -(effect.share or 0))
        for effect in significant[:_MOST_INTERACTIONS]:
            across, by = effect.factors
            means = factorial.by_level(across, by).mean(axis=0)
            lines = {f"{by}={level}": means[:, column].tolist() for column, level in enumerate(factorial.levels[by])}
            yield Plotted(effect.name, line_chart(factorial.levels[across], lines, across, measure))


def _means_and_reaches(factorial: Factorial, factor: str) -> tuple[np.ndarray, np.ndarray]:
    """Returns each level's mean, and half the width of its interval.

    The intervals leave out how hard each topic is, which all levels share (Cousineau, 2005; Morey, 2008).
    """
    values = factorial.by_level(factor)
    count = values.shape[1]
    centred = (values - values.mean(axis=1, keepdims=True)) * np.sqrt(count / (count - 1))
    reaches = np.array([half_width(by_topic) for by_topic in centred.T])
    return values.mean(axis=0), reaches
