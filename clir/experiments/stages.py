"""Makes and scores one row's run for one task, redoing only what is not in the cache."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

from clir.analysis.languages import resolve_language
from clir.evaluation.comparison import Values
from clir.evaluation.measures import score_run, value_of
from clir.evaluation.names import parse_measure
from clir.experiments.cache import StageCache, key_of
from clir.experiments.code_digests import digest_of
from clir.experiments.resources import Resources
from clir.experiments.searches import Search
from clir.experiments.tasks import Task
from clir.formats.experiment import Experiment
from clir.formats.experiment.variants import Variant
from clir.formats.runs import RunScores, read_own_run
from clir.runs import Run
from clir.runtime.threads import core_count
from clir.settings import DECODER

RECALL_LEVELS = [level / 10 for level in range(11)]
TOP_HITS = 10


@dataclass(frozen=True)
class Outcome:
    run: Path
    values: Values
    precisions: Sequence[float]  # interpolated, at `RECALL_LEVELS`
    # These two are known only of a search.
    top_hits: Mapping[str, int]  # by language, over all topics
    seconds: Sequence[float]  # by topic

    def value(self, measure: str) -> float:
        return parse_measure(measure).from_mean(mean(self.values[measure].values()))

    def hits(self) -> RunScores:
        return read_own_run(self.run)


class Stages:
    def __init__(self, experiment: Experiment, cache: StageCache, resources: Resources) -> None:
        self._experiment = experiment
        self._cache = cache
        self._resources = resources
        self._translating: defaultdict[str, dict[str, float]] = defaultdict(dict)

    def searched(self, variant: Variant, search: Search) -> Outcome:
        translation_key, key = self._keys(variant, search)
        translating = self._translating[translation_key]
        what = f"{variant.name}, {search}"
        return self._outcome(
            "search", key, what, search.task, lambda to: self._search(variant, search, to, translating)
        )

    def tried(self, variant: Variant, search: Search) -> Mapping[str, float]:
        """Returns the first measure of each judged topic. Tuning tries many settings, so it keeps and times no run."""
        measure = self._experiment.measures[0]
        task = search.task

        def score() -> dict[str, float]:
            engine = self._resources.engine(variant, search)
            only = search.doc_langs
            k = self._experiment.k
            run = engine.run(
                search.topics, lang=search.lang, only=only, k=k, threads=core_count(), translations=search.translations
            )
            judged = task.judged()
            return {topic: value_of(measure, task.qrels[own], run[topic].ids) for own, topic in judged.items()}

        key = key_of(digest_of("clir.evaluation.measures"), self._keys(variant, search)[1], task.qrels, measure)
        values: dict[str, float] = self._cache.record("try", key, f"{variant.name}, {search}", score)
        return values

    def assembled(self, name: str, task: Task, causes: object, make: Callable[[], Run]) -> Outcome:
        """Of a run that is made from others."""

        def save(path: Path) -> dict[str, Any]:
            make().save(path)
            return {"top_hits": {}, "seconds": []}

        key = key_of(digest_of("clir.runs", "clir.experiments.rows"), causes, self._experiment.k)
        return self._outcome("assemble", key, f"{name}, {', '.join(task.doc_langs)}", task, save)

    def _outcome(self, stage: str, key: str, what: str, task: Task, make: Callable[[Path], object]) -> Outcome:
        cache = self._cache
        run = self._cache.path(stage, f"{key}.txt")
        notes = cache.record(stage, key, what, lambda: make(run), run)
        code = digest_of("clir.evaluation.measures", __name__)
        score_key = key_of(code, key, task.qrels, self._experiment.measures)
        return Outcome(run, **notes, **cache.record("score", score_key, what, lambda: self._score(run, task, what)))

    def _keys(self, variant: Variant, search: Search) -> tuple[str, str]:
        """Of the translations and of the hits. Each leaves out the settings that cannot change it."""
        settings = variant.settings
        model_at = self._cache.model_at
        indexes = self._resources.indexes(variant, search)
        feedback = settings.feedback
        dense = settings.dense
        langs = [*search.doc_langs, *[search.lang] * feedback.before_translation]
        translation: object = settings.translation.drop_stop_words
        method = settings.translation.method
        stop_words = settings.analysis.stop_words
        has_outside = search.translations or settings.translation.translators
        if method == "psq" or (search.doc_langs != (search.lang,) and method != "none") or has_outside:
            named = *settings.translation.lm_files.values(), *settings.translation.translators.values()
            translation = (
                settings.translation,
                list(self._resources.models(variant).values()),
                list(map(model_at, named)),
                DECODER in named and settings.decoder,
            )
        translation_key = key_of(
            search.lang,
            dense.method != "alone",
            [indexes[lang].name for lang in search.doc_langs],
            self._cache.content_at(stop_words) if isinstance(stop_words, str) else stop_words,
            translation,
            list(map(self._cache.content_at, settings.translation.glossaries)),
            search.translations,
        )
        overrides = {resolve_language(lang): values for lang, values in settings.retrieval_by_lang.items()}
        rerank = settings.rerank
        return translation_key, key_of(
            digest_of("clir.engine", __name__),
            translation_key,
            list(search.topics.items()),
            [(indexes[lang].name, overrides.get(lang, settings.retrieval)) for lang in langs],
            feedback.method != "none" and feedback,
            dense.method_in_use != "none" and (dense, dense.model and model_at(dense.model)),
            settings.merge if len(search.doc_langs) > 1 else settings.merge.ignore_identical_ids,
            rerank.method != "none" and (rerank, rerank.method == "cross-encoder" and model_at(rerank.model)),
            self._experiment.k,
        )

    def _search(self, variant: Variant, search: Search, path: Path, translating: dict[str, float]) -> dict[str, Any]:
        """`translating` has the seconds that each text first took, which count for every variant that shares it."""
        run = self._resources.engine(variant, search).run(
            search.topics, lang=search.lang, only=search.doc_langs, k=self._experiment.k, batch_size=1,
            translations=search.translations,
        )  # fmt: skip
        run.save(path)
        top_hits = Counter[str]()
        seconds = []
        for text, results in zip(search.topics.values(), run.values(), strict=True):
            top_hits.update(results.langs[:TOP_HITS])
            stages = results.seconds
            seconds.append(translating.setdefault(text, stages.pop("translate")) + sum(stages.values()))
        return {"top_hits": top_hits, "seconds": seconds}

    def _score(self, run: Path, task: Task, what: str) -> dict[str, Any]:
        hits = {topic: dict[str, float]() for topic in task.topics} | read_own_run(run)
        measures = self._experiment.measures
        curve = [f"IPrec@{level}" for level in RECALL_LEVELS]
        scores = score_run(task.qrels, hits, [*measures, *curve], what)
        return {
            "values": {measure: scores[measure].by_topic for measure in measures},
            "precisions": [mean(scores[point].by_topic.values()) for point in curve],
        }
