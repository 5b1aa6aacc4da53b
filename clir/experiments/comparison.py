"""Runs every variant of an experiment, and sets each against the baseline."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import mean, median

import numpy as np

from clir.evaluation.significance import TESTS, TIE, bootstrap_interval, holm
from clir.experiments.resources import Resources
from clir.experiments.stages import Outcome, Stages
from clir.experiments.tasks import Task, monolingual_tasks, read_tasks
from clir.formats.experiment import Experiment, Variant
from clir.runtime.arrays import Floats


@dataclass(frozen=True)
class Difference:
    """From the baseline, over the topics."""

    by_topic: Floats
    interval: tuple[float, float]
    p: float
    p_holm: float

    @property
    def mean(self) -> float:
        return float(self.by_topic.mean())

    @property
    def wins_ties_losses(self) -> tuple[int, int, int]:
        wins, losses = int((self.by_topic > TIE).sum()), int((self.by_topic < -TIE).sum())
        return wins, len(self.by_topic) - wins - losses, losses


@dataclass(frozen=True)
class Measured:
    """One variant. It has an outcome for each task, and for each language that has topics of its own, two more."""

    variant: Variant
    outcomes: Sequence[Outcome]
    translated_and_native: Sequence[tuple[Outcome, Outcome]]

    def by_task(self, measure: str) -> list[float]:
        return [mean(outcome.values[measure].values()) for outcome in self.outcomes]

    def value(self, measure: str) -> float:
        return mean(self.by_task(measure))

    def by_topic(self, measure: str) -> Floats:
        """A topic is one observation, however many languages judge it. The mean over topics is `value`."""
        shares: dict[str, float] = {}
        for values in (outcome.values[measure] for outcome in self.outcomes):
            for topic, value in values.items():
                shares[topic] = shares.get(topic, 0) + value / len(values)
        return np.array([shares[topic] * len(shares) / len(self.outcomes) for topic in sorted(shares)])

    def monolingual_share(self, measure: str) -> float | None:
        translated, native = (
            sum(mean(both[side].values[measure].values()) for both in self.translated_and_native) for side in (0, 1)
        )
        return translated / native if native else None

    def language_shares(self) -> dict[str, float]:
        hits = sum((Counter(outcome.top_hits) for outcome in self.outcomes), Counter[str]())
        return {lang: count / hits.total() for lang, count in hits.items()}

    @property
    def milliseconds(self) -> float:
        """The median, which the loading of kernels in the first query does not move."""
        return 1000 * median(seconds for outcome in self.outcomes for seconds in outcome.seconds)


@dataclass(frozen=True)
class Comparison:
    experiment: Experiment
    tasks: Sequence[Task]
    measured: Sequence[Measured]  # the baseline first
    differences: Mapping[str, Sequence[Difference | None]]  # by measure, in step with `measured`


def compare(experiment: Experiment, resources: Resources, stages: Stages) -> Comparison:
    tasks, native_topics = read_tasks(experiment)
    measured = {}
    # Variants that translate alike run in a row, since only the latest translations are kept.
    for variant in _grouped_by_translation(experiment.variants):
        outcomes = [stages.outcome(variant, task) for task in tasks]
        twins = [
            (stages.outcome(variant, translated), stages.outcome(variant, native))
            for translated, native in monolingual_tasks(tasks, native_topics, variant, resources)
        ]
        measured[variant.name] = Measured(variant, outcomes, twins)
    rows = [measured[variant.name] for variant in experiment.variants]
    differences = {measure: [None, *_differences(rows, measure, experiment.test)] for measure in experiment.measures}
    return Comparison(experiment, tasks, rows, differences)


def _grouped_by_translation(variants: Sequence[Variant]) -> list[Variant]:
    groups: dict[object, list[Variant]] = {}
    for variant in variants:
        settings = variant.settings
        groups.setdefault((settings.analysis, settings.lexicon, settings.lm, settings.translation), []).append(variant)
    return [variant for group in groups.values() for variant in group]


def _differences(rows: Sequence[Measured], measure: str, test: str) -> list[Difference]:
    each = [row.by_topic(measure) - rows[0].by_topic(measure) for row in rows[1:]]
    p_values = list(map(TESTS[test], each))
    return list(map(Difference, each, map(bootstrap_interval, each), p_values, holm(p_values)))
