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
        wins = int((self.by_topic > TIE).sum())
        losses = int((self.by_topic < -TIE).sum())
        return wins, len(self.by_topic) - wins - losses, losses


@dataclass(frozen=True)
class System:
    name: str
    values: Mapping[str, Values]  # by column
    milliseconds: float | None = None
    monolingual: Mapping[str, float] = field(default_factory=dict)  # by measure, its share of what native topics get
    grid: int | None = None  # the number of the one that it comes from
    levels: Mapping[str, str] = field(default_factory=dict)  # its value of each of that grid's keys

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
    def __init__(
        self,
        systems: Sequence[System],
        baseline: str,
        test: str,
        counted: str,
        contrasts: Sequence[Contrast] = (),
        tests_all_pairs: bool = False,
    ) -> None:
        """All have the same columns, measures and topics. `counted` is a sentence that says which topics those are."""
        self.systems = systems
        self.test = test
        self.counted = counted
        self.tests_all_pairs = tests_all_pairs
        self.baseline = next(system for system in systems if system.name == baseline)
        self.columns: Columns = tuple(self.baseline.values)
        self.measures = list(self.baseline.values[self.columns[0]])
        # Those of a system's one figure: the languages alone, if any were searched so.
        self.main: Columns = tuple(column for column in self.columns if column != MERGED) or (MERGED,)
        self._contrasts = contrasts
        self.differences = cache(self._differences)
        self.pairs = cache(self._pairs)
        self.factorials = cache(self._factorials)
        self.effects = cache(self._effects)
        self.contrasts = cache(self._tested_contrasts)

    @cached_property
    def factors(self) -> dict[int, dict[str, list[str]]]:
        """For each grid, the levels of each key that has several."""
        grids: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        for system in self.systems:
            for key, level in system.levels.items():
                if system.grid is not None and level not in grids[system.grid][key]:
                    grids[system.grid][key].append(level)
        varied = {grid: {key: own for key, own in levels.items() if len(own) > 1} for grid, levels in grids.items()}
        return {grid: levels for grid, levels in varied.items() if levels}

    def _by_topic(self, measure: str, columns: Columns) -> dict[str, Floats]:
        return {system.name: np.array(list(system.by_topic(measure, columns).values())) for system in self.systems}

    def _pairs(self, measure: str, columns: Columns) -> dict[tuple[int, int], Difference]:
        """Gives each system's difference from each later one, by their places."""
        values = list(self._by_topic(measure, columns).values())
        places = list(combinations(range(len(values)), 2))
        return dict(
            zip(places, self._tested([values[first] - values[second] for first, second in places]), strict=True)
        )

    def _factorials(self, measure: str) -> dict[int, Factorial]:
        """A grid's systems come in the order of its combinations, with the last key changing fastest."""
        values = self._by_topic(measure, self.main)
        factorials = {}
        for grid, levels in self.factors.items():
            cells = np.column_stack([values[system.name] for system in self.systems if system.grid == grid])
            factorials[grid] = Factorial(levels, cells.reshape(-1, *map(len, levels.values())))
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
        for name, *sides in self._contrasts:
            first, second = (np.mean([values[row] for row in side], axis=0) for side in sides)
            grids.append(None)
            effects.append(contrast(name, first - second))
        return list(zip(grids, corrected(effects), strict=True))

    def _tested(self, differences: Sequence[Floats]) -> list[Difference]:
        p_values = list(map(TESTS[self.test], differences))
        return list(map(Difference, differences, p_values, holm(p_values)))

    def _differences(self, measure: str, columns: Columns) -> list[Difference | None]:
        """Of each system. The baseline has none."""
        values = self._by_topic(measure, columns)
        baseline = values.pop(self.baseline.name)
        tested = dict(zip(values, self._tested([own - baseline for own in values.values()]), strict=True))
        return [tested.get(system.name) for system in self.systems]
