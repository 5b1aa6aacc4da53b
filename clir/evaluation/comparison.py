"""Sets systems against a baseline, from each one's value on each topic."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from statistics import fmean, mean

import numpy as np

from clir.evaluation.names import parse_measure
from clir.evaluation.significance import TESTS, TIE, bootstrap_interval, holm
from clir.formats.experiment.variants import MERGED
from clir.runtime.arrays import Floats

Values = Mapping[str, Mapping[str, float]]  # by measure and judged topic
# Each is a language that was searched alone, or MERGED. A figure over several is their mean.
Columns = tuple[str, ...]


@dataclass(frozen=True)
class Difference:
    """From the baseline, over the topics."""

    by_topic: Floats
    p: float
    p_holm: float

    @property
    def mean(self) -> float:
        return float(self.by_topic.mean())

    @cached_property
    def interval(self) -> tuple[float, float]:
        return bootstrap_interval(self.by_topic)

    @property
    def wins_ties_losses(self) -> tuple[int, int, int]:
        wins, losses = int((self.by_topic > TIE).sum()), int((self.by_topic < -TIE).sum())
        return wins, len(self.by_topic) - wins - losses, losses


@dataclass(frozen=True)
class System:
    name: str
    values: Mapping[str, Values]  # by column
    milliseconds: float | None = None
    monolingual: Mapping[str, float] = field(default_factory=dict)  # by measure, its share of what native topics get

    def value(self, measure: str, columns: Columns) -> float:
        return parse_measure(measure).from_mean(mean(fmean(self.values[each][measure].values()) for each in columns))

    def by_topic(self, measure: str, columns: Columns) -> dict[str, float]:
        """A topic is one observation, however many languages judge it. The mean over topics is `value`."""
        shares: dict[str, float] = {}
        for values in (self.values[column][measure] for column in columns):
            for topic, value in values.items():
                shares[topic] = shares.get(topic, 0) + value / len(values)
        return {topic: shares[topic] * len(shares) / len(columns) for topic in sorted(shares)}


class Comparison:
    def __init__(self, systems: Sequence[System], baseline: str, test: str, counted: str) -> None:
        """All have the same columns, measures and topics. `counted` is a sentence that says which topics those are."""
        self.systems, self.test, self.counted = systems, test, counted
        self.baseline = next(system for system in systems if system.name == baseline)
        self.columns: Columns = tuple(self.baseline.values)
        self.measures = list(self.baseline.values[self.columns[0]])
        # Those of a system's one figure: the languages alone, if any were searched so.
        self.main: Columns = tuple(column for column in self.columns if column != MERGED) or (MERGED,)
        self.differences = cache(self._differences)

    def _differences(self, measure: str, columns: Columns) -> list[Difference | None]:
        """Of each system. The baseline has none."""
        values = {each.name: np.array(list(each.by_topic(measure, columns).values())) for each in self.systems}
        baseline = values.pop(self.baseline.name)
        each = [own - baseline for own in values.values()]
        p_values = list(map(TESTS[self.test], each))
        found = dict(zip(values, map(Difference, each, p_values, holm(p_values)), strict=True))
        return [found.get(system.name) for system in self.systems]
