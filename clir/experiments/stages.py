"""Searches and scores one task under one variant's settings, redoing only what is not in the cache."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

from clir.analysis.languages import resolve_language
from clir.evaluation.measures import score_run
from clir.experiments.cache import StageCache, key_of
from clir.experiments.resources import Resources
from clir.experiments.tasks import Task
from clir.formats.experiment import Experiment, Variant
from clir.formats.runs import read_run
from clir.settings import Settings

RECALL_LEVELS = [level / 10 for level in range(11)]
TOP_HITS = 10


@dataclass(frozen=True)
class Outcome:
    run: Path
    values: Mapping[str, Mapping[str, float]]  # by measure and judged topic
    precisions: Sequence[float]  # interpolated, at `RECALL_LEVELS`
    top_hits: Mapping[str, int]  # by language, over all topics
    seconds: Sequence[float]  # by topic


class Stages:
    def __init__(self, experiment: Experiment, cache: StageCache, resources: Resources) -> None:
        self._experiment = experiment
        self._cache = cache
        self._resources = resources
        self._translating: defaultdict[str, dict[str, float]] = defaultdict(dict)

    def outcome(self, variant: Variant, task: Task) -> Outcome:
        cache, settings, what = self._cache, variant.settings, f"{variant.name}, {task}"
        translation_key, search_key = self._keys(settings, task)
        run, translating = cache.path("search", f"{search_key}.txt"), self._translating[translation_key]
        notes = cache.record("search", search_key, what, lambda: self._search(settings, task, run, translating), run)
        score_key = key_of(search_key, task.qrels, self._experiment.measures)
        return Outcome(run, **notes, **cache.record("score", score_key, what, lambda: self._score(run, task, what)))

    def _keys(self, settings: Settings, task: Task) -> tuple[str, str]:
        """Of the translations and of the hits. Each leaves out the settings that cannot change it."""
        indexes, feedback, dense = self._resources.indexes(settings), settings.feedback, settings.dense
        langs = [*task.doc_langs, *[task.lang] * feedback.before_translation]
        translation: object = settings.translation.drop_stop_words
        method, stop_words = settings.translation.method, settings.analysis.stop_words
        if method == "psq" or (method != "none" and task.doc_langs != (task.lang,)):
            models = [folder.name for folder in self._resources.models(settings)]
            lms = list(map(self._cache.model_at, settings.translation.lm_files.values()))
            translation = settings.translation, models, lms
        translation_key = key_of(
            task.lang,
            dense.method != "alone",
            [indexes[lang].name for lang in task.doc_langs],
            self._cache.content_at(stop_words) if isinstance(stop_words, str) else stop_words,
            translation,
        )
        overrides = {resolve_language(lang): values for lang, values in settings.retrieval_by_lang.items()}
        return translation_key, key_of(
            translation_key,
            list(task.topics.items()),
            [(indexes[lang].name, overrides.get(lang, settings.retrieval)) for lang in langs],
            feedback.method != "none" and feedback,
            dense.method_in_use != "none" and (dense, dense.model and self._cache.model_at(dense.model)),
            settings.merge if len(task.doc_langs) > 1 else settings.merge.ignore_identical_ids,
            settings.rerank.method != "none" and settings.rerank,
            self._experiment.k,
        )

    def _search(self, settings: Settings, task: Task, path: Path, translating: dict[str, float]) -> dict[str, Any]:
        """`translating` has the seconds that each text first took, which count for every variant that shares it."""
        engine = self._resources.engine(settings)
        run = engine.run(task.topics, lang=task.lang, only=task.doc_langs, k=self._experiment.k, batch_size=1)
        run.save(path)
        top_hits, seconds = Counter[str](), []
        for text, results in zip(task.topics.values(), run.values(), strict=True):
            top_hits.update(results.langs[:TOP_HITS])
            stages = results.seconds
            seconds.append(translating.setdefault(text, stages.pop("translate")) + sum(stages.values()))
        return {"top_hits": top_hits, "seconds": seconds}

    def _score(self, run: Path, task: Task, what: str) -> dict[str, Any]:
        hits = {topic: dict[str, float]() for topic in task.topics} | (read_run(run) if run.stat().st_size else {})
        measures, curve = self._experiment.measures, [f"IPrec@{level}" for level in RECALL_LEVELS]
        scores = score_run(task.qrels, hits, [*measures, *curve], what)
        return {
            "values": {measure: scores[measure].by_topic for measure in measures},
            "precisions": [mean(scores[point].by_topic.values()) for point in curve],
        }
