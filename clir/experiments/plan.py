"""Reads all that an experiment names and checks it, before any work starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from clir.dense.cross_encoder import load_cross_encoder
from clir.evaluation.cross_validation import Grid, check_folds
from clir.experiments.documents import Catalogue
from clir.experiments.finished_runs import read_finished
from clir.experiments.searches import Searches
from clir.experiments.tasks import Task, read_tasks
from clir.formats.experiment import Experiment
from clir.formats.experiment.variants import Variant
from clir.formats.runs import RunScores
from clir.runs import fusion_settings
from clir.runtime.model_names import located
from clir.tuning import default_grid


@dataclass(frozen=True)
class Plan:
    experiment: Experiment
    tasks: Sequence[Task]
    searches: Searches
    finished: Mapping[tuple[str, str], RunScores]  # by row and column

    @cached_property
    def judged(self) -> list[str]:
        """The topics that any task scores, in the order of their file."""
        judged = {topic for task in self.tasks for topic in task.judged().values()}
        return [topic for topic in self.tasks[0].topics if topic in judged]

    @classmethod
    def of(cls, experiment: Experiment) -> "Plan":
        catalogue = Catalogue(experiment.collection, experiment.how)
        tasks = read_tasks(experiment, catalogue)
        finished = {
            (row.name, task.column): read_finished(row, task, experiment, catalogue)
            for row in experiment.variants
            for task in (tasks if row.runs else ())
        }
        plan = cls(experiment, tasks, Searches(experiment, catalogue), finished)
        for row in experiment.variants:
            with row.node.blamed():
                plan._check(row)
        return plan

    def _check(self, row: Variant) -> None:
        if row.fused:
            fusion_settings(row.changes, row.fused.values())
        if row.tuning:
            check_folds(row.tuning.folds, len(self.judged))
        trials = [{key: value} for key, values in grid_of(row).items() for value in values]
        for variant in [row, *map(row.with_settings, trials)] * row.is_search:
            for task in self.tasks:
                self.searches.of(variant, task)
            if variant.settings.rerank.method == "cross-encoder":
                load_cross_encoder(located(variant.settings.rerank.model), variant.settings.resources)


def grid_of(row: Variant) -> Grid:
    return (row.tuning.grid or default_grid(row.settings.in_full())) if row.tuning else {}
