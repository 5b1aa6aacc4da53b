"""Trains and indexes the public data when it is first needed, and scores settings on it."""

import argparse
import logging
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass
from functools import cache, lru_cache
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from clir import Engine, Run, build_index, evaluate_per_topic
from clir.formats.reading.options import PLAINLY
from clir.pairs.pair import pair_name
from clir.pairs.training import train_pair
from clir.runtime.threads import core_count
from clir.settings import Settings
from clir.storage.store import Store
from clir.training import find_training_data
from tasks import Task, document_files

LANGS = ("de", "es", "ru", "zh", "ar", "hi", "tr", "el", "th", "vi")
SMALL_LANGS = ("tr", "el", "th", "vi")


@dataclass(frozen=True)
class Scores:
    """MAP over every topic, over those that defaults are chosen on, and over the others. NaN stands for no topics."""

    all: float
    tuning: float
    held_out: float

    @classmethod
    def mean(cls, each: Iterable["Scores"]) -> "Scores":
        return cls(*map(mean, zip(*map(astuple, each), strict=True)))


class Workbench:
    """`changes` and `training` are settings, written as in `"merge.method=raw merge.depth=100"`."""

    def __init__(
        self, data: Path, work: Path, training: str = "", tables_from: Store | None = None, langs: Sequence[str] = ()
    ) -> None:
        """It pairs English with `langs`, or else with every language that has a bitext."""
        self._tables_from = tables_from
        self._langs = langs or sorted(path.name[3:-6] for path in (data / "bitext").glob("en-*.en.gz"))
        self.data = data
        self._work = work
        self.kept = str(work / "neural results")
        self._training = _parsed(training)
        self._models = Store(work / "models", "models")
        # An engine remembers its translations, which saves much time but would fill the memory if all were kept.
        self.engine = lru_cache(2)(lambda collection, query_lang: Engine.open(self.index(collection), self.models()))
        self.score = cache(self._score)

    def apart(self, name: str, training: str = "") -> "Workbench":
        """Another bench, with indexes of its own and a few small pairs, which are quick to train again."""
        return Workbench(self.data, self._work / name, training, langs=SMALL_LANGS)

    def with_language_models(self, training: str) -> "Workbench":
        """Another bench with a few of these same tables."""
        self.train()
        return Workbench(self.data, self._work / f"lm {training}", training, self._models, SMALL_LANGS)

    def xquad(self, doc_lang: str, changes: str = "", query_lang: str = "en") -> Scores:
        return self.score(Task("xquad", query_lang, doc_lang), changes)

    def merged(self, collection: str, changes: str = "", query_lang: str = "en") -> Scores:
        return self.score(Task(collection, query_lang), changes)

    def mean_map(self, tasks: Iterable[Task], changes: str = "") -> float:
        return mean(self.score(task, changes).all for task in tasks)

    def run(self, task: Task, changes: str = "", topics: Mapping[str, str] | None = None) -> Run:
        engine = self.engine(task.collection, task.query_lang).with_settings(_parsed(changes))
        topics = topics or task.topics(self.data)
        return engine.run(topics, lang=task.query_lang, only=task.doc_lang, threads=core_count())

    def models(self) -> Path:
        self.train()
        return self._models.folder

    def train(self) -> None:
        """Every pair, since each lends its paraphrases to the others."""
        trained = self._models.names()
        for lang in self._langs:
            if pair_name("en", lang) not in trained:
                english, other, dictionary = training_files(self.data, lang)
                entries = [dictionary] if dictionary.exists() else []
                data = find_training_data(PLAINLY.in_langs("en", lang), (english, other), (), entries, (), ())
                settings = Settings.parse(self._training)
                train_pair(self._models, ("en", lang), data, settings, tables_from=self._tables_from)

    def index(self, collection: str) -> Path:
        store = Store(self._work / collection, "index")
        indexed = store.names()
        for lang, documents in document_files(self.data, collection).items():
            if lang not in indexed:
                build_index(documents, lang=lang, index=store.folder, settings=self._training)
        return store.folder

    def _score(self, task: Task, changes: str = "", only_tuning: bool = False) -> Scores:
        is_held_out = task.held_out(self.data)
        qrels = task.qrels(self.data)
        topics = {t: text for t, text in task.topics(self.data).items() if not (only_tuning and is_held_out(t))}
        run = self.run(task, changes, topics)
        values = evaluate_per_topic({topic: qrels[topic] for topic in topics}, run, "MAP")["MAP"]
        parts = ([value for topic, value in values.items() if is_held_out(topic) == part] for part in (False, True))
        return Scores(mean(values.values()), *(mean(part) if part else math.nan for part in parts))


def training_files(data: Path, lang: str) -> tuple[Path, Path, Path]:
    """The English sentences, their translations, and the dictionary."""
    english, other = (data / "bitext" / f"en-{lang}.{side}.gz" for side in ("en", lang))
    return english, other, data / "dictionaries" / f"en-{lang}.tsv.gz"


def command_line(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the data folder that docs/results.md describes")
    parser.add_argument("--work", type=Path, help="keep models and indexes here, and reuse any that are there")
    return parser


@contextmanager
def workbench_for(options: argparse.Namespace) -> Iterator[Workbench]:
    logging.getLogger("clir").setLevel(logging.ERROR)
    with TemporaryDirectory() as scratch:
        yield Workbench(options.data, options.work or Path(scratch))


def print_reports(reports: Mapping[str, Callable[[Workbench], None]], description: str) -> None:
    """The whole of a script that prints tables."""
    parser = command_line(description)
    parser.add_argument("--only", nargs="+", choices=reports, default=reports, help="the tables to print")
    options = parser.parse_args()
    with workbench_for(options) as bench:
        for name in options.only:
            reports[name](bench)


def _parsed(changes: str) -> dict[str, str]:
    return dict(change.split("=") for change in changes.split())
