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
class RunOutcome:
    """Holds the file of one row's run for one task, and what it scored."""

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
        # The seconds that each text took to translate, by the key of the translations.
        self._translating: defaultdict[str, dict[str, float]] = defaultdict(dict)

    def searched(self, variant: Variant, search: Search) -> RunOutcome:
        translation_key = self._translation_key(variant, search)
        key = self._search_key(variant, search, translation_key)
        translating = self._translating[translation_key]
        what = f"{variant.name}, {search}"
        return self._outcome(
            "search", key, what, search.task, lambda path: self._search(variant, search, path, translating)
        )

    def tried(self, variant: Variant, search: Search) -> Mapping[str, float]:
        """Returns the first measure of each judged topic. Tuning tries many settings, so it keeps and times no run."""
        measure = self._experiment.measures[0]
        task = search.task

        def score() -> dict[str, float]:
            engine = self._resources.engine(variant, search)
            run = engine.run(
                search.topics,
                lang=search.lang,
                only=search.doc_langs,
                k=self._experiment.k,
                threads=core_count(),
                translations=search.translations,
            )
            values = {}
            for judged_id, topic in task.judged().items():
                values[topic] = value_of(measure, task.qrels[judged_id], run[topic].ids)
            return values

        search_key = self._search_key(variant, search, self._translation_key(variant, search))
        key = key_of(digest_of("clir.evaluation.measures"), search_key, task.qrels, measure)
        values: dict[str, float] = self._cache.record("try", key, f"{variant.name}, {search}", score)
        return values

    def assembled(self, name: str, task: Task, causes: object, make: Callable[[], Run]) -> RunOutcome:
        """Returns the outcome of a run that is made from others. `causes` are all that it depends on."""

        def save(path: Path) -> dict[str, Any]:
            make().save(path)
            return {"top_hits": {}, "seconds": []}

        key = key_of(digest_of("clir.runs", "clir.experiments.rows"), causes, self._experiment.k)
        return self._outcome("assemble", key, f"{name}, {', '.join(task.doc_langs)}", task, save)

    def _outcome(self, stage: str, key: str, what: str, task: Task, make: Callable[[Path], object]) -> RunOutcome:
        cache = self._cache
        run = self._cache.path(stage, f"{key}.txt")
        notes = cache.record(stage, key, what, lambda: make(run), run)
        code = digest_of("clir.evaluation.measures", __name__)
        score_key = key_of(code, key, task.qrels, self._experiment.measures)
        scores = cache.record("score", score_key, what, lambda: self._score(run, task, what))
        return RunOutcome(run, **notes, **scores)

    def _translation_key(self, variant: Variant, search: Search) -> str:
        """Returns the key of a search's translations. It leaves out the settings that cannot change them."""
        settings = variant.settings
        cache = self._cache
        indexes = self._resources.indexes(variant, search)
        method = settings.translation.method
        crosses_languages = search.doc_langs != (search.lang,) and method != "none"
        has_outside = search.translations or settings.translation.translators
        translation: object = settings.translation.drop_stop_words
        if method == "psq" or crosses_languages or has_outside:
            named_models = [*settings.translation.lm_files.values(), *settings.translation.translators.values()]
            translation = (
                settings.translation,
                list(self._resources.models(variant).values()),
                [cache.model_at(model) for model in named_models],
                DECODER in named_models and settings.decoder,
            )
        stop_words = settings.analysis.stop_words
        return key_of(
            search.lang,
            settings.dense.method != "alone",
            [indexes[lang].name for lang in search.doc_langs],
            cache.content_at(stop_words) if isinstance(stop_words, str) else stop_words,
            translation,
            [cache.content_at(glossary) for glossary in settings.translation.glossaries],
            search.translations,
        )

    def _search_key(self, variant: Variant, search: Search, translation_key: str) -> str:
        """Returns the key of a search's hits. A stage that is switched off counts as False, whatever its settings."""
        settings = variant.settings
        indexes = self._resources.indexes(variant, search)
        langs = list(search.doc_langs)
        if settings.feedback.before_translation:
            langs.append(search.lang)
        overrides = {resolve_language(lang): values for lang, values in settings.retrieval_by_lang.items()}
        retrieval = [(indexes[lang].name, overrides.get(lang, settings.retrieval)) for lang in langs]
        feedback = settings.feedback if settings.feedback.method != "none" else False
        merge = settings.merge if len(search.doc_langs) > 1 else settings.merge.ignore_identical_ids

        dense: object = False
        if settings.dense.method_in_use != "none":
            encoder = settings.dense.model and self._cache.model_at(settings.dense.model)
            dense = settings.dense, encoder
        rerank: object = False
        if settings.rerank.method != "none":
            cross_encoder = settings.rerank.method == "cross-encoder" and self._cache.model_at(settings.rerank.model)
            rerank = settings.rerank, cross_encoder

        code = digest_of("clir.engine", __name__)
        topics = list(search.topics.items())
        return key_of(code, translation_key, topics, retrieval, feedback, dense, merge, rerank, self._experiment.k)

    def _search(self, variant: Variant, search: Search, path: Path, translating: dict[str, float]) -> dict[str, Any]:
        """Writes the run to `path`, and returns the notes on it.

        `translating` has the seconds that each text first took, which count for every variant that shares it.
        """
        run = self._resources.engine(variant, search).run(
            search.topics,
            lang=search.lang,
            only=search.doc_langs,
            k=self._experiment.k,
            batch_size=1,
            translations=search.translations,
        )
        run.save(path)
        top_hits: Counter[str] = Counter()
        seconds = []
        for text, results in zip(search.topics.values(), run.values(), strict=True):
            top_hits.update(results.langs[:TOP_HITS])
            stages = results.seconds
            translating.setdefault(text, stages.pop("translate"))
            seconds.append(translating[text] + sum(stages.values()))
        return {"top_hits": top_hits, "seconds": seconds}

    def _score(self, run: Path, task: Task, what: str) -> dict[str, Any]:
        hits = task.with_every_topic(read_own_run(run))
        measures = self._experiment.measures
        curve = [f"IPrec@{level}" for level in RECALL_LEVELS]
        scores = score_run(task.qrels, hits, [*measures, *curve], what)
        return {
            "values": {measure: scores[measure].by_topic for measure in measures},
            "precisions": [mean(scores[point].by_topic.values()) for point in curve],
        }
