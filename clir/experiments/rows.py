"""Carries out each row of an experiment: a search, a tuned search, a finished run or a fusion."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from statistics import median

from clir.evaluation.comparison import System
from clir.evaluation.cross_validation import Changes, Fold, Tuner
from clir.evaluation.measures import judged_among
from clir.experiments.plan import Plan, grid_of
from clir.experiments.resources import Resources
from clir.experiments.stages import Outcome, Stages
from clir.experiments.tasks import Task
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
    fitted: Changes = field(default_factory=dict)  # on all the topics

    def as_system(self, measures: Sequence[str]) -> System:
        """Its time is the median, which the loading of kernels in the first query does not move."""
        values = {column: outcome.values for column, outcome in self.outcomes.items()}
        shares = dict[str, float]()
        for measure in measures:
            sums = [sum(both[at].value(measure) for both in self.translated_and_native) for at in (0, 1)]
            shares |= {measure: sums[0] / sums[1]} if sums[1] else {}
        return System(self.variant.name, values, 1000 * median(self.seconds) if self.seconds else None, shares)

    def language_shares(self) -> dict[str, float]:
        """Of the top hits of a merged search."""
        hits = Counter(self.outcomes[MERGED].top_hits)
        return {lang: count / hits.total() for lang, count in hits.items()}

    def variant_for(self, topic: str) -> Variant:
        """With the settings that the topic was searched with."""
        fold = next((fold for fold in self.folds if topic in fold.topics), None)
        return self.variant.with_settings(fold.settings) if fold else self.variant


class Rows:
    def __init__(self, plan: Plan, resources: Resources, stages: Stages) -> None:
        self._plan, self._resources, self._stages = plan, resources, stages
        self._variants, self._done = {row.name: row for row in plan.experiment.variants}, dict[str, Row]()

    def all(self) -> list[Row]:
        # Variants that translate alike run in a row, since only the latest translations are kept.
        groups = defaultdict[object, list[str]](list)
        for name, variant in self._variants.items():
            of = variant.settings
            groups[of.analysis, of.training, of.lexicon, of.lm, of.translation, id(variant.material.training)].append(
                name
            )
        rows = {name: self._row(name) for group in groups.values() for name in group}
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
        outcomes, twins = self._outcomes(variant), []
        for task in self._alone(variant):
            if native := self._plan.searches.native(task):
                twins.append((self._outcome(variant, task), self._stages.searched(variant, native)))
        return Row(variant, outcomes, [seconds for each in outcomes.values() for seconds in each.seconds], twins)

    def _alone(self, variant: Variant) -> list[Task]:
        """The languages to set against their own topics. None are if the variant has other documents or fields."""
        tasks, collection = self._plan.tasks, self._plan.experiment.collection
        if variant.material.documents or variant.material.fields != collection.fields:
            return []
        if tasks[0].column != MERGED:
            return [task for task in tasks if task.column != MERGED]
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
        parts, weights = [self._row(name).outcomes[task.column] for name in variant.fused], [*variant.fused.values()]
        settings = {"merge.ignore_identical_ids": variant.settings.merge.ignore_identical_ids, **variant.changes}

        def fuse() -> Run:
            runs = [{topic: dict[str, float]() for topic in task.topics} | part.hits() for part in parts]
            return merge_runs(runs, weights=weights, k=self._plan.experiment.k, settings=settings)

        causes = [part.run.name for part in parts], weights, fusion_settings(settings).merge
        return self._stages.assembled(variant.name, task, causes, fuse)

    def _tuned(self, variant: Variant) -> Row:
        """Each topic is searched with the settings that did best on the other folds, in all the columns together."""
        assert variant.tuning
        tasks, measure = self._plan.tasks, self._plan.experiment.measures[0]

        def values_under(changes: Changes) -> dict[str, float]:
            outcomes, sums = self._outcomes(variant.with_settings(changes)), defaultdict[str, float](float)
            for task in tasks:
                for judged, topic in task.judged().items():
                    sums[topic] += outcomes[task.column].values[measure][judged] / len(task.qrels)
            return sums

        tuner = Tuner(grid_of(variant), values_under)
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
