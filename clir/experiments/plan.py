"""Reads all that an experiment names and checks it, before any work starts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from clir.dense.cross_encoder import load_cross_encoder
from clir.evaluation.cross_validation import Grid, check_folds
from clir.experiments.documents import DocumentIds
from clir.experiments.finished_runs import read_finished
from clir.experiments.searches import Searches
from clir.experiments.tasks import Task, judged_in, read_tasks, split_tasks
from clir.formats.experiment import Experiment
from clir.formats.experiment.variants import Variant
from clir.formats.runs import RunScores
from clir.runs import fusion_settings
from clir.runtime.model_names import located
from clir.settings.methods import RETRIEVAL_MODELS
from clir.tuning import default_grid


@dataclass(frozen=True)
class Plan:
    experiment: Experiment
    tasks: Sequence[Task]  # those that the tables report
    dev_tasks: Sequence[Task]  # those that rows are tuned on, if the topics are split
    searches: Searches
    finished: Mapping[tuple[str, str], RunScores]  # by row and column

    @cached_property
    def judged(self) -> list[str]:
        """Returns the topics that any task scores, in the order of their file."""
        return judged_in(self.tasks)

    @classmethod
    def of(cls, experiment: Experiment) -> "Plan":
        catalogue = DocumentIds(experiment.collection, experiment.how)
        tasks = read_tasks(experiment, catalogue)
        dev_tasks: list[Task] = []
        if experiment.split:
            dev_tasks, tasks = split_tasks(tasks, experiment.split, experiment)
        finished = {}
        for row in experiment.variants:
            if row.runs:
                for task in tasks:
                    finished[row.name, task.column] = read_finished(row, task, experiment, catalogue)
        plan = cls(experiment, tasks, dev_tasks, Searches(experiment, catalogue), finished)
        for row in experiment.variants:
            with row.node.blamed():
                plan._check(row)
        return plan

    def _check(self, row: Variant) -> None:
        if row.fused:
            fusion_settings(row.changes, row.fused.values())
        if row.tuning and not self.dev_tasks:
            check_folds(row.tuning.folds, len(self.judged))
        trials = [{key: value} for key, values in grid_of(row).items() for value in values]
        variants = [row, *map(row.with_settings, trials)]
        if not row.is_search:
            return
        tasks = [*self.tasks, *self.dev_tasks] if row.tuning else self.tasks
        for variant in variants:
            for task in tasks:
                self.searches.of(variant, task)
            if variant.settings.rerank.method == "cross-encoder":
                load_cross_encoder(located(variant.settings.rerank.model), variant.settings.resources)


def grid_of(row: Variant) -> Grid:
    """Returns the values to tune a row over, less the keys that its grid fixes or that other retrieval models own."""
    if not row.tuning:
        return {}
    grid = row.tuning.grid or default_grid(row.settings.in_full())
    idle = set(row.changes) if row.grid is not None else set()
    model = row.settings.retrieval.model
    if isinstance(model, str) and "retrieval.model" not in grid:
        of_any_model = {key for method in RETRIEVAL_MODELS.methods.values() for key in method.grid}
        idle |= of_any_model - set(RETRIEVAL_MODELS.about(model).grid)
    return {key: values for key, values in grid.items() if key not in idle}
