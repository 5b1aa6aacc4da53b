"""Trains and indexes the public data when it is first needed, and scores settings on it."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, dataclass
from functools import cache, lru_cache
from pathlib import Path
from statistics import mean

from clir import Engine, Run, build_index, evaluate_per_topic
from clir.formats.reading.options import PLAINLY
from clir.pairs.pair import pair_name
from clir.pairs.training import train_pair
from clir.runtime.threads import core_count
from clir.settings import Settings
from clir.storage.store import Store
from clir.training import find_training_data
from eval.markdown_tables import column_means
from eval.tasks import Task, document_files

# XQuAD has these languages besides English. The small ones are quick to train.
LANGS = ("de", "es", "ru", "zh", "ar", "hi", "tr", "el", "th", "vi")
SMALL_LANGS = ("tr", "el", "th", "vi")


@dataclass(frozen=True)
class Scores:
    """MAP over every topic, over those that defaults are chosen on, and over the others. NaN stands for no topics."""

    all: float
    tuning: float
    held_out: float

    @classmethod
    def mean(cls, scores: Iterable["Scores"]) -> "Scores":
        return cls(*column_means(map(astuple, scores)))


class Workbench:
    """Keeps the models, and an index of each collection, in the folder `work`.

    `changes` and `training` are settings, written as in `"merge.method=raw merge.depth=100"`. This trains the pairs
    and indexes XQuAD if need be, and gives the MAP of the held-out English topics on the German paragraphs:

        bench.score(Task("xquad", "en", "de"), "translation.method=best").held_out
    """

    def __init__(
        self, data: Path, work: Path, training: str = "", tables_from: Store | None = None, langs: Sequence[str] = ()
    ) -> None:
        """Pairs English with `langs`, or else with every language that has a bitext."""
        self.data = data
        self.neural_cache = str(work / "neural results")
        self._work = work
        self._training = _parse_settings(training)
        self._tables_from = tables_from
        self._langs = langs or sorted(bitext_langs(data))
        self._models = Store(work / "models", "models")
        # An engine remembers its translations, which saves much time but would fill the memory if all were kept.
        self.engine = lru_cache(2)(self._open_engine)
        self.score = cache(self._score)

    def apart(self, name: str, training: str = "") -> "Workbench":
        """Returns another bench, with indexes of its own and a few small pairs, which are quick to train again."""
        return Workbench(self.data, self._work / name, training, langs=SMALL_LANGS)

    def with_language_models(self, training: str) -> "Workbench":
        """Returns another bench, which has this one's tables for the small pairs but trains its own language models."""
        self.train()
        return Workbench(self.data, self._work / f"lm {training}", training, self._models, SMALL_LANGS)

    def xquad(self, doc_lang: str, changes: str = "", query_lang: str = "en") -> Scores:
        return self.score(Task("xquad", query_lang, doc_lang), changes)

    def merged(self, collection: str, changes: str = "", query_lang: str = "en") -> Scores:
        return self.score(Task(collection, query_lang), changes)

    def mean_map(self, tasks: Iterable[Task], changes: str = "") -> float:
        return mean(self.score(task, changes).all for task in tasks)

    def run(self, task: Task, changes: str = "", topics: Mapping[str, str] | None = None) -> Run:
        engine = self.engine(task.collection, task.query_lang).with_settings(_parse_settings(changes))
        topics = topics or task.topics(self.data)
        return engine.run(topics, lang=task.query_lang, only=task.doc_lang, threads=core_count())

    def models(self) -> Path:
        self.train()
        return self._models.folder

    def train(self) -> None:
        """Trains every pair that is missing, since each lends its paraphrases to the others."""
        trained = self._models.names()
        for lang in self._langs:
            if pair_name("en", lang) in trained:
                continue
            english, other, dictionary = training_files(self.data, lang)
            dictionaries = [dictionary] if dictionary.exists() else []
            data = find_training_data(PLAINLY.in_langs("en", lang), (english, other), (), dictionaries, (), ())
            settings = Settings.parse(self._training)
            train_pair(self._models, ("en", lang), data, settings, tables_from=self._tables_from)

    def index(self, collection: str) -> Path:
        store = Store(self._work / collection, "index")
        indexed = store.names()
        for lang, documents in document_files(self.data, collection).items():
            if lang not in indexed:
                build_index(documents, lang=lang, index=store.folder, settings=self._training)
        return store.folder

    def _open_engine(self, collection: str, query_lang: str) -> Engine:
        """Opens a collection. `query_lang` is only a key of the cache, so that each language has its own engine."""
        return Engine.open(self.index(collection), self.models())

    def _score(self, task: Task, changes: str = "", only_tuning: bool = False) -> Scores:
        is_held_out = task.held_out(self.data)
        qrels = task.qrels(self.data)
        topics = task.topics(self.data)
        if only_tuning:
            topics = {topic: text for topic, text in topics.items() if not is_held_out(topic)}
        run = self.run(task, changes, topics)
        by_topic = evaluate_per_topic({topic: qrels[topic] for topic in topics}, run, "MAP")["MAP"]
        tuning = [value for topic, value in by_topic.items() if not is_held_out(topic)]
        held_out = [value for topic, value in by_topic.items() if is_held_out(topic)]
        return Scores(mean(by_topic.values()), _mean_or_nan(tuning), _mean_or_nan(held_out))


def bitext_langs(data: Path) -> list[str]:
    """Returns the languages that have a bitext with English, in the order of the files' names."""
    paths = sorted((data / "bitext").glob("en-*.en.gz"))
    return [path.name.removeprefix("en-").removesuffix(".en.gz") for path in paths]


def training_files(data: Path, lang: str) -> tuple[Path, Path, Path]:
    """Returns the files of the English sentences, of their translations, and of the dictionary."""
    english = data / "bitext" / f"en-{lang}.en.gz"
    other = data / "bitext" / f"en-{lang}.{lang}.gz"
    dictionary = data / "dictionaries" / f"en-{lang}.tsv.gz"
    return english, other, dictionary


def _parse_settings(changes: str) -> dict[str, str]:
    return dict(change.split("=") for change in changes.split())


def _mean_or_nan(values: Sequence[float]) -> float:
    return mean(values) if values else math.nan
