"""Searches, merges and scores one task under one variant's settings, redoing only what is not in the cache."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

from clir.engine import warn_of_own_documents
from clir.evaluation.measures import score_run
from clir.experiments.cache import StageCache, key_of
from clir.experiments.resources import Resources
from clir.experiments.searches import Searches
from clir.experiments.tasks import Task
from clir.formats.experiment import Experiment, Variant
from clir.formats.runs import Ranking, read_run, write_run
from clir.runs import check_distinct
from clir.settings import Settings
from clir.text.languages import resolve_language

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
        merge_key = key_of(
            search_key, list(task.topics), len(task.doc_langs) > 1 and settings.merge, self._experiment.k
        )
        hits, run = cache.path("search", f"{search_key}.npz"), cache.path("merge", f"{merge_key}.txt")

        def search() -> None:
            pipeline = self._resources.assembly(settings).pipeline(task.lang, task.doc_langs)
            texts = list(task.topics.values())
            Searches.run(pipeline, texts, self._depth(settings), self._translating[translation_key]).save(hits)
            warn_of_own_documents(task.topics, pipeline)

        cache.ensure(hits, what, search)
        notes = cache.record(
            "merge", merge_key, what, lambda: self._merge(Searches.load(hits), settings, task, run), run
        )
        score_key = key_of(merge_key, task.qrels, self._experiment.measures)
        return Outcome(run, **notes, **cache.record("score", score_key, what, lambda: self._score(run, task, what)))

    def _keys(self, settings: Settings, task: Task) -> tuple[str, str]:
        """Of the translations and of the hits. Each leaves out the settings that cannot change it."""
        indexes, feedback, dense = self._resources.indexes(settings), settings.feedback, settings.dense
        langs = [*task.doc_langs, *[task.lang] * feedback.before_translation]
        translation: object = settings.translation.drop_stop_words
        method = settings.translation.method
        if method == "psq" or (method != "none" and task.doc_langs != (task.lang,)):
            models = [store.folder.name for store in self._resources.models(settings)]
            lms = list(map(self._cache.model_at, settings.translation.lm_files.values()))
            translation = settings.translation, models, lms
        by_words = dense.method != "alone"
        translation_key = key_of(
            task.lang, by_words, [indexes[lang].folder.name for lang in task.doc_langs], translation
        )
        overrides = {resolve_language(lang): values for lang, values in settings.retrieval_by_lang.items()}
        return translation_key, key_of(
            translation_key,
            list(task.topics.values()),
            [(indexes[lang].folder.name, overrides.get(lang, settings.retrieval)) for lang in langs],
            feedback.method != "none" and feedback,
            dense.method_in_use != "none" and (dense, dense.model and self._cache.model_at(dense.model)),
            len(task.doc_langs) > 1 and (settings.merge.pooled_share, settings.merge.depth),
            self._depth(settings),
        )

    def _depth(self, settings: Settings) -> int:
        return self._experiment.k + settings.merge.ignore_identical_ids

    def _merge(self, searches: Searches, settings: Settings, task: Task, run: Path) -> dict[str, Any]:
        indexes = self._resources.assembly(settings).indexes
        searched = {lang: indexes[lang] for lang in task.doc_langs}
        top_hits, seconds = Counter[str](), []

        def rankings() -> Iterator[Ranking]:
            for number, topic in enumerate(task.topics):
                hits = searches.merged(number, topic, searched, settings.merge, self._experiment.k)
                check_distinct(topic, hits.ids, hits.langs, "Give the collection `prefix_ids: true`.")
                top_hits.update(hits.langs[:TOP_HITS])
                seconds.append(hits.seconds)
                yield topic, hits.ids, hits.scores

        write_run(run, rankings(), "clir")
        return {"top_hits": top_hits, "seconds": seconds}

    def _score(self, run: Path, task: Task, what: str) -> dict[str, Any]:
        hits = {topic: dict[str, float]() for topic in task.topics} | (read_run(run) if run.stat().st_size else {})
        measures, curve = self._experiment.measures, [f"IPrec@{level}" for level in RECALL_LEVELS]
        scores = score_run(task.qrels, hits, [*measures, *curve], what)
        return {
            "values": {measure: scores[measure].by_topic for measure in measures},
            "precisions": [mean(scores[point].by_topic.values()) for point in curve],
        }
