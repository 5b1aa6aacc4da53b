"""Carries out each row of an experiment: a search, a tuned search, a finished run or a fusion."""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from statistics import median

from clir.evaluation.comparison import System
from clir.evaluation.cross_validation import Changes, Fold, Tuner
from clir.evaluation.measures import judged_among
from clir.experiments.plan import Plan, grid_of
from clir.experiments.resources import Resources
from clir.experiments.stages import Outcome, Stages
from clir.experiments.tasks import Task, judged_in
from clir.formats.experiment.variants import MERGED, Variant
from clir.runs import Run, fusion_settings, merge_runs
from clir.runtime.logs import quietly


@dataclass(frozen=True)
class Row:
    variant: Variant
    outcomes: Mapping[str, Outcome]  # by column
    seconds: Sequence[float] = ()
    # For each language that has topics of its own: its search alone by the variant, and that with those topics.
    translated_and_native: Sequence[tuple[Outcome, Outcome]] = ()
    folds: Sequence[Fold] = ()
    fitted: Changes = field(default_factory=dict)  # on the development topics, or else on all

    def as_system(self, measures: Sequence[str]) -> System:
        """Its time is the median, which the loading of kernels in the first query does not move."""
        values = {column: outcome.values for column, outcome in self.outcomes.items()}
        shares = dict[str, float]()
        for measure in measures:
            sums = [sum(both[at].value(measure) for both in self.translated_and_native) for at in (0, 1)]
            shares |= {measure: sums[0] / sums[1]} if sums[1] else {}
        milliseconds = 1000 * median(self.seconds) if self.seconds else None
        variant = self.variant
        levels = {} if variant.grid is None else {key: str(level) for key, level in variant.changes.items()}
        return System(variant.name, values, milliseconds, shares, variant.grid, levels)

    def language_shares(self) -> dict[str, float]:
        """Of the top hits of a merged search."""
        hits = Counter(self.outcomes[MERGED].top_hits)
        return {lang: count / hits.total() for lang, count in hits.items()}

    def variant_for(self, topic: str) -> Variant:
        """Returns it with the settings that the topic was searched with."""
        changes = next((fold.settings for fold in self.folds if topic in fold.topics), self.fitted)
        return self.variant.with_settings(changes)

    def variants_for(self, topics: Sequence[str]) -> list[tuple[Variant, Sequence[str]]]:
        """Groups some topics by the settings that they were searched with."""
        groups = [[topic for topic in topics if topic in fold.topics] for fold in self.folds] or [list(topics)]
        return [(self.variant_for(group[0]), group) for group in groups if group]


class Rows:
    def __init__(self, plan: Plan, resources: Resources, stages: Stages) -> None:
        self._plan = plan
        self._resources = resources
        self._stages = stages
        self._variants = {row.name: row for row in plan.experiment.variants}
        self._done = dict[str, Row]()

    def all(self, advance: Callable[[int], None]) -> list[Row]:
        """`advance` is told of each row that is done."""
        # Variants that translate alike run in a row, since only the latest translations are kept.
        groups = defaultdict[object, list[str]](list)
        for name, variant in self._variants.items():
            settings = variant.settings
            of_tables = (
                settings.analysis,
                settings.training,
                settings.lexicon,
                settings.lm,
                id(variant.material.training),
            )
            groups[of_tables, settings.translation].append(name)
        rows = {}
        for name in chain(*groups.values()):
            rows[name] = self._row(name)
            advance(1)
        return [rows[name] for name in self._variants]

    def _row(self, name: str) -> Row:
        if name not in self._done:
            variant = self._variants[name]
            if variant.is_search:
                self._done[name] = self._tuned(variant) if variant.tuning else self._searched(variant)
            else:
                make = self._fused if variant.fused else self._finished
                self._done[name] = Row(variant, {task.column: make(variant, task) for task in self._plan.tasks})
        return self._done[name]

    def _outcomes(self, variant: Variant) -> dict[str, Outcome]:
        return {task.column: self._outcome(variant, task) for task in self._plan.tasks}

    def _outcome(self, variant: Variant, task: Task) -> Outcome:
        with quietly():  # the plan has said it all
            search = self._plan.searches.of(variant, task)
        return self._stages.searched(variant, search)

    def _searched(self, variant: Variant) -> Row:
        outcomes = self._outcomes(variant)
        twins = []
        for task in self._alone(variant):
            native = self._plan.searches.native(task, task.column)
            if native:
                # One language alone often has no hit for a topic, which the merged search may well answer.
                with quietly(logging.WARNING):
                    twins.append((self._outcome(variant, task), self._stages.searched(variant, native)))
        return Row(variant, outcomes, [seconds for each in outcomes.values() for seconds in each.seconds], twins)

    def _alone(self, variant: Variant) -> list[Task]:
        """The languages to set against their own topics. None are if the variant has other documents or fields."""
        tasks = self._plan.tasks
        collection = self._plan.experiment.collection
        if variant.material.documents or variant.material.fields != collection.fields:
            return []
        if tasks[0].column != MERGED:
            return [task for task in tasks if task.column != MERGED]
        # That takes a search for each language, which would be most of the work of a grid.
        if variant.grid is not None:
            return []
        langs = [
            lang for lang in tasks[0].doc_langs if lang in collection.topics and lang != self._plan.experiment.lang
        ]
        with quietly():
            engine = self._resources.engine(variant, self._plan.searches.of(variant, tasks[0])) if langs else None
        qrels = {lang: judged_among(tasks[0].qrels, engine.index(lang)) for lang in langs if engine}
        return [Task(lang, (lang,), tasks[0].topics, qrels[lang]) for lang in qrels if qrels[lang]]

    def _finished(self, variant: Variant, task: Task) -> Outcome:
        hits = self._plan.finished[variant.name, task.column]
        return self._stages.assembled(variant.name, task, hits, partial(Run, hits))

    def _fused(self, variant: Variant, task: Task) -> Outcome:
        parts = [self._row(name).outcomes[task.column] for name in variant.fused]
        weights = [*variant.fused.values()]
        settings = {"merge.ignore_identical_ids": variant.settings.merge.ignore_identical_ids, **variant.changes}

        def fuse() -> Run:
            runs = [{topic: dict[str, float]() for topic in task.topics} | part.hits() for part in parts]
            return merge_runs(runs, weights=weights, k=self._plan.experiment.k, settings=settings)

        causes = [part.run.name for part in parts], weights, fusion_settings(settings).merge
        return self._stages.assembled(variant.name, task, causes, fuse)

    def _tuned(self, variant: Variant) -> Row:
        """Tunes on the development topics. Without any, each topic has the best settings of the other folds."""
        assert variant.tuning
        tasks = self._plan.dev_tasks or self._plan.tasks

        def values_under(changes: Changes) -> dict[str, float]:
            """All the columns count together."""
            trial = variant.with_settings(changes)
            sums = defaultdict[str, float](float)
            for task in tasks:
                with quietly():
                    search = self._plan.searches.of(trial, task)
                for topic, value in self._stages.tried(trial, search).items():
                    sums[topic] += value / len(task.qrels)
            return sums

        tuner = Tuner(grid_of(variant), values_under)
        if self._plan.dev_tasks:
            fitted = tuner.fit(judged_in(tasks))
            return replace(self._searched(variant.with_settings(fitted)), variant=variant, fitted=fitted)

        folds = tuner.folds(self._plan.judged, variant.tuning.folds)
        trials = [self._outcomes(variant.with_settings(fold.settings)) for fold in folds]

        def held_out(task: Task) -> Outcome:
            parts = [(fold.topics, trial[task.column]) for fold, trial in zip(folds, trials, strict=True)]

            def join() -> Run:
                each = ((topics, outcome.hits()) for topics, outcome in parts)
                return Run((topic, hits[topic]) for topics, hits in each for topic in topics if topic in hits)

            return self._stages.assembled(variant.name, task, [(topics, of.run.name) for topics, of in parts], join)

        seconds = [seconds for trial in trials for outcome in trial.values() for seconds in outcome.seconds]
        outcomes = {task.column: held_out(task) for task in tasks}
        return Row(variant, outcomes, seconds, folds=folds, fitted=tuner.fit(self._plan.judged))
