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
from clir.experiments.stages import RunOutcome, Stages
from clir.experiments.tasks import Task, judged_in
from clir.formats.experiment.variants import MERGED, Variant
from clir.runs import Run, fusion_settings, merge_runs
from clir.runtime.logs import quietly


@dataclass(frozen=True)
class VariantRow:
    variant: Variant
    outcomes: Mapping[str, RunOutcome]  # by column
    seconds: Sequence[float] = ()
    # For each language that has topics of its own: its search alone by the variant, and that with those topics.
    translated_and_native: Sequence[tuple[RunOutcome, RunOutcome]] = ()
    folds: Sequence[Fold] = ()
    fitted: Changes = field(default_factory=dict)  # on the development topics, or else on all

    def as_system(self, measures: Sequence[str]) -> System:
        """Returns the row's figures. Its time is the median, since the first query also loads the kernels."""
        values = {column: outcome.values for column, outcome in self.outcomes.items()}
        shares = {}
        for measure in measures:
            translated_sum = sum(translated.value(measure) for translated, _ in self.translated_and_native)
            native_sum = sum(native.value(measure) for _, native in self.translated_and_native)
            if native_sum:
                shares[measure] = translated_sum / native_sum
        milliseconds = 1000 * median(self.seconds) if self.seconds else None
        variant = self.variant
        levels = {} if variant.grid is None else {key: str(level) for key, level in variant.changes.items()}
        return System(variant.name, values, milliseconds, shares, variant.grid, levels)

    def language_shares(self) -> dict[str, float]:
        """Returns each language's share of the top hits of the merged search."""
        hits = Counter(self.outcomes[MERGED].top_hits)
        return {lang: count / hits.total() for lang, count in hits.items()}

    def variant_for(self, topic: str) -> Variant:
        """Returns the variant with the settings that a topic was searched with."""
        changes = next((fold.settings for fold in self.folds if topic in fold.topics), self.fitted)
        return self.variant.with_settings(changes)

    def variants_for(self, topics: Sequence[str]) -> list[tuple[Variant, Sequence[str]]]:
        """Groups some topics by the settings that they were searched with."""
        if self.folds:
            groups = [[topic for topic in topics if topic in fold.topics] for fold in self.folds]
        else:
            groups = [list(topics)]
        return [(self.variant_for(group[0]), group) for group in groups if group]


class VariantRows:
    def __init__(self, plan: Plan, resources: Resources, stages: Stages) -> None:
        self._plan = plan
        self._resources = resources
        self._stages = stages
        self._variants = {row.name: row for row in plan.experiment.variants}
        self._done: dict[str, VariantRow] = {}

    def all(self, advance: Callable[[int], None]) -> list[VariantRow]:
        """Carries out every row, and returns them in the experiment's order. It calls `advance` after each."""
        # Variants that translate alike run in a row, since only the latest translations are kept.
        groups: dict[object, list[str]] = defaultdict(list)
        for name, variant in self._variants.items():
            settings = variant.settings
            table_causes = (
                settings.analysis,
                settings.training,
                settings.lexicon,
                settings.lm,
                id(variant.material.training),
            )
            groups[table_causes, settings.translation].append(name)
        rows = {}
        for name in chain.from_iterable(groups.values()):
            rows[name] = self._row(name)
            advance(1)
        return [rows[name] for name in self._variants]

    def _row(self, name: str) -> VariantRow:
        if name not in self._done:
            self._done[name] = self._carry_out(self._variants[name])
        return self._done[name]

    def _carry_out(self, variant: Variant) -> VariantRow:
        if variant.is_search:
            return self._tuned(variant) if variant.tuning else self._searched(variant)
        outcome_of = self._fused if variant.fused else self._finished
        return VariantRow(variant, {task.column: outcome_of(variant, task) for task in self._plan.tasks})

    def _outcomes(self, variant: Variant) -> dict[str, RunOutcome]:
        return {task.column: self._outcome(variant, task) for task in self._plan.tasks}

    def _outcome(self, variant: Variant, task: Task) -> RunOutcome:
        with quietly():  # planning has already given the warnings
            search = self._plan.searches.of(variant, task)
        return self._stages.searched(variant, search)

    def _searched(self, variant: Variant) -> VariantRow:
        outcomes = self._outcomes(variant)
        translated_and_native = []
        for task in self._alone(variant):
            native = self._plan.searches.native(task, task.column)
            if native:
                # One language alone often has no hit for a topic, which the merged search may well answer.
                with quietly(logging.WARNING):
                    translated = self._outcome(variant, task)
                    translated_and_native.append((translated, self._stages.searched(variant, native)))
        return VariantRow(variant, outcomes, _seconds_of(outcomes), translated_and_native)

    def _alone(self, variant: Variant) -> list[Task]:
        """Returns a task for each language to set against its own topics, unless the documents or fields differ."""
        tasks = self._plan.tasks
        collection = self._plan.experiment.collection
        if variant.material.documents or variant.material.fields != collection.fields:
            return []
        if tasks[0].column != MERGED:
            return [task for task in tasks if task.column != MERGED]
        # That takes a search for each language, which would be most of the work of a grid.
        if variant.grid is not None:
            return []
        merged = tasks[0]
        query_lang = self._plan.experiment.lang
        langs = [lang for lang in merged.doc_langs if lang in collection.topics and lang != query_lang]
        if not langs:
            return []
        with quietly():
            engine = self._resources.engine(variant, self._plan.searches.of(variant, merged))
        alone = []
        for lang in langs:
            qrels = judged_among(merged.qrels, engine.index(lang))
            if qrels:
                alone.append(Task(lang, (lang,), merged.topics, qrels))
        return alone

    def _finished(self, variant: Variant, task: Task) -> RunOutcome:
        hits = self._plan.finished[variant.name, task.column]
        return self._stages.assembled(variant.name, task, hits, partial(Run, hits))

    def _fused(self, variant: Variant, task: Task) -> RunOutcome:
        parts = [self._row(name).outcomes[task.column] for name in variant.fused]
        weights = list(variant.fused.values())
        settings = {"merge.ignore_identical_ids": variant.settings.merge.ignore_identical_ids, **variant.changes}

        def fuse() -> Run:
            runs = [task.with_every_topic(part.hits()) for part in parts]
            return merge_runs(runs, weights=weights, k=self._plan.experiment.k, settings=settings)

        causes = [part.run.name for part in parts], weights, fusion_settings(settings).merge
        return self._stages.assembled(variant.name, task, causes, fuse)

    def _tuned(self, variant: Variant) -> VariantRow:
        """Tunes on the development topics. Without any, each topic has the best settings of the other folds."""
        assert variant.tuning
        tasks = self._plan.dev_tasks or self._plan.tasks

        def values_under(changes: Changes) -> dict[str, float]:
            """Returns each topic's value, summed over all the columns."""
            trial = variant.with_settings(changes)
            sums: dict[str, float] = defaultdict(float)
            for task in tasks:
                with quietly():
                    search = self._plan.searches.of(trial, task)
                for topic, value in self._stages.tried(trial, search).items():
                    sums[topic] += value / len(task.qrels)
            return sums

        tuner = Tuner(grid_of(variant), values_under)
        if self._plan.dev_tasks:
            fitted = tuner.fit(judged_in(tasks))
            row = self._searched(variant.with_settings(fitted))
            return replace(row, variant=variant, fitted=fitted)

        folds = tuner.folds(self._plan.judged, variant.tuning.folds)
        trials = [self._outcomes(variant.with_settings(fold.settings)) for fold in folds]
        seconds = [seconds for trial in trials for seconds in _seconds_of(trial)]
        outcomes = {}
        for task in tasks:
            parts = [(fold.topics, trial[task.column]) for fold, trial in zip(folds, trials, strict=True)]
            causes = [(topics, outcome.run.name) for topics, outcome in parts]
            outcomes[task.column] = self._stages.assembled(variant.name, task, causes, partial(_held_out_run, parts))
        return VariantRow(variant, outcomes, seconds, folds=folds, fitted=tuner.fit(self._plan.judged))


def _held_out_run(parts: Sequence[tuple[Sequence[str], RunOutcome]]) -> Run:
    """Joins the hits that each fold's topics have under the settings that were fitted without them."""
    held_out = []
    for topics, outcome in parts:
        hits = outcome.hits()
        held_out += [(topic, hits[topic]) for topic in topics if topic in hits]
    return Run(held_out)


def _seconds_of(outcomes: Mapping[str, RunOutcome]) -> list[float]:
    return [seconds for outcome in outcomes.values() for seconds in outcome.seconds]
