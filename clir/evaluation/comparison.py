"""Sets systems against a baseline, from each one's value on each topic."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from itertools import combinations
from statistics import fmean, mean

import numpy as np

from clir.evaluation.effects import Effect, Factorial, contrast, corrected
from clir.evaluation.names import parse_measure
from clir.evaluation.significance import TESTS, TIE, bootstrap_interval, holm
from clir.formats.experiment.contrasts import Contrast
from clir.formats.experiment.variants import MERGED
from clir.runtime.arrays import Floats

Values = Mapping[str, Mapping[str, float]]  # by measure and judged topic
# A column is a language that was searched alone, or MERGED. A figure over several columns is their mean.
Columns = tuple[str, ...]


@dataclass(frozen=True)
class Difference:
    """Holds one system's values less another's, and the p-value before and after Holm's correction."""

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
        wins = int((self.by_topic > TIE).sum())
        losses = int((self.by_topic < -TIE).sum())
        return wins, len(self.by_topic) - wins - losses, losses


@dataclass(frozen=True)
class System:
    """Holds what one system scored on each topic.

    Take `values = {"de": {"MAP": {"1": 0.2, "2": 0.4}}, "es": {"MAP": {"1": 0.6}}}`. Its MAP is 0.3 in German and
    0.6 in Spanish, so `value("MAP", ("de", "es"))` is 0.45. For those columns `by_topic` gives topic 1 the value 0.7
    and topic 2 the value 0.2, whose mean is 0.45 too.
    """

    name: str
    values: Mapping[str, Values]  # by column
    milliseconds: float | None = None
    monolingual: Mapping[str, float] = field(default_factory=dict)  # by measure, its share of what native topics get
    grid: int | None = None  # the number of the grid that it comes from
    levels: Mapping[str, str] = field(default_factory=dict)  # its value of each of that grid's keys

    def value(self, measure: str, columns: Columns) -> float:
        column_means = [fmean(self.values[column][measure].values()) for column in columns]
        return parse_measure(measure).from_mean(mean(column_means))

    def by_topic(self, measure: str, columns: Columns) -> dict[str, float]:
        """Returns one value for each topic, however many columns judge it. Their mean is that of `value`."""
        shares: dict[str, float] = {}
        for column in columns:
            values = self.values[column][measure]
            for topic, value in values.items():
                shares[topic] = shares.get(topic, 0) + value / len(values)
        return {topic: shares[topic] * len(shares) / len(columns) for topic in sorted(shares)}


class Comparison:
    """Tests the differences between systems. Each test is run when it is first asked for, and is then kept."""

    def __init__(
        self,
        systems: Sequence[System],
        baseline: str,
        test: str,
        counted: str,
        contrasts: Sequence[Contrast] = (),
        tests_all_pairs: bool = False,
    ) -> None:
        """Sets each system against the baseline.

        The systems must share their columns, measures and topics. The sentence `counted` says which topics.
        """
        self.systems = systems
        self.test = test
        self.counted = counted
        self.tests_all_pairs = tests_all_pairs
        self.baseline = next(system for system in systems if system.name == baseline)
        self.columns: Columns = tuple(self.baseline.values)
        self.measures = list(self.baseline.values[self.columns[0]])
        # A system's overall figure is taken over the languages that were searched alone, if there are any.
        languages = tuple(column for column in self.columns if column != MERGED)
        self.main: Columns = languages or (MERGED,)
        self._contrasts = contrasts
        self.differences = cache(self._differences)
        self.pairs = cache(self._pairs)
        self.factorials = cache(self._factorials)
        self.effects = cache(self._effects)
        self.contrasts = cache(self._tested_contrasts)

    @cached_property
    def factors(self) -> dict[int, dict[str, list[str]]]:
        """Returns for each grid the levels of each key that has several."""
        grids: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for system in self.systems:
            for key, level in system.levels.items():
                if system.grid is not None and level not in grids[system.grid][key]:
                    grids[system.grid][key].append(level)
        factors = {}
        for grid, levels_by_key in grids.items():
            varied = {key: levels for key, levels in levels_by_key.items() if len(levels) > 1}
            if varied:
                factors[grid] = varied
        return factors

    def _by_topic(self, measure: str, columns: Columns) -> dict[str, Floats]:
        values = {}
        for system in self.systems:
            by_topic = system.by_topic(measure, columns)
            values[system.name] = np.array(list(by_topic.values()))
        return values

    def _pairs(self, measure: str, columns: Columns) -> dict[tuple[int, int], Difference]:
        """Returns each system's difference from each later one, by their places among the systems."""
        values = list(self._by_topic(measure, columns).values())
        places = list(combinations(range(len(values)), 2))
        differences = [values[first] - values[second] for first, second in places]
        return dict(zip(places, self._tested(differences), strict=True))

    def _factorials(self, measure: str) -> dict[int, Factorial]:
        """Returns each grid's values. Its systems come in the order of its combinations, the last key fastest."""
        values = self._by_topic(measure, self.main)
        factorials = {}
        for grid, levels in self.factors.items():
            cells = np.column_stack([values[system.name] for system in self.systems if system.grid == grid])
            level_counts = [len(factor_levels) for factor_levels in levels.values()]
            factorials[grid] = Factorial(levels, cells.reshape(-1, *level_counts))
        return factorials

    def _effects(self, measure: str) -> dict[int, list[Effect]]:
        return {grid: factorial.effects() for grid, factorial in self.factorials(measure).items()}

    def _tested_contrasts(self, measure: str) -> list[tuple[int | None, Effect]]:
        """Returns the differences between levels, each after its grid, and then the named contrasts."""
        grids: list[int | None] = []
        effects = []
        for grid, factorial in self.factorials(measure).items():
            for effect in factorial.differences():
                grids.append(grid)
                effects.append(effect)
        values = self._by_topic(measure, self.main)
        for name, first_rows, second_rows in self._contrasts:
            first = np.mean([values[row] for row in first_rows], axis=0)
            second = np.mean([values[row] for row in second_rows], axis=0)
            grids.append(None)
            effects.append(contrast(name, first - second))
        return list(zip(grids, corrected(effects), strict=True))

    def _tested(self, differences: Sequence[Floats]) -> list[Difference]:
        test = TESTS[self.test]
        p_values = [test(by_topic) for by_topic in differences]
        return [
            Difference(by_topic, p, p_holm)
            for by_topic, p, p_holm in zip(differences, p_values, holm(p_values), strict=True)
        ]

    def _differences(self, measure: str, columns: Columns) -> list[Difference | None]:
        """Returns each system's difference from the baseline, and None for the baseline itself."""
        values = self._by_topic(measure, columns)
        baseline = values.pop(self.baseline.name)
        differences = [by_topic - baseline for by_topic in values.values()]
        tested = dict(zip(values, self._tested(differences), strict=True))
        return [tested.get(system.name) for system in self.systems]
