"""Trains and indexes the public data when it is first needed, and scores settings on it."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from clir import Engine
from clir.evaluation.measures import Scores
from clir.experiments.scoring import evaluate_results
from clir.formats.bitext import read_aligned_files, read_pairs
from clir.formats.documents import read_documents
from clir.formats.qrels import read_qrels
from clir.formats.topics import read_topics
from clir.index.building import add_language
from clir.settings import Settings
from clir.storage import Store
from clir.translation.pair import pair_name
from clir.translation.training import train_pair

LANGS = ("de", "es", "ru", "zh", "ar", "hi", "tr", "el", "th", "vi")
LAST_TUNING_TOPIC = 632

_ENGLISH_FILES = {"vaswani": ("doc-text.trec.gz", "query-text.trec", "qrels")}
_USUAL_FILES = ("docs.jsonl.gz", "topics.tsv", "qrels.txt")


@dataclass(frozen=True)
class XquadScores:
    """MAP over every topic and over those that no default was chosen on, and nDCG over every topic."""

    all: float
    held_out: float
    ndcg: float


class Workbench:
    def __init__(self, data: Path, work: Path) -> None:
        self.data = data
        self._collections = data / "collections"
        self._work = work
        self._models = Store(work / "models", "models")

    def xquad(self, doc_lang: str, changes: str = "", query_lang: str = "en") -> XquadScores:
        return self._on_xquad_topics("xquad", f"qrels.{doc_lang}.txt", changes, query_lang, [doc_lang])

    def merged(self, collection: str, changes: str = "", query_lang: str = "en") -> XquadScores:
        langs = [path.suffixes[0][1:] for path in (self._collections / collection).glob("docs.*.jsonl")]
        return self._on_xquad_topics(collection, "qrels.txt", changes, query_lang, langs)

    def english(self, collection: str, changes: str = "") -> float:
        docs, topics, qrels = (self._collections / collection / f for f in _ENGLISH_FILES.get(collection, _USUAL_FILES))
        self._index(collection, "en", docs)
        return self._score(collection, topics, qrels, changes, "en", ["en"])["MAP"].overall

    def training_files(self, lang: str) -> tuple[Path, Path, Path]:
        """The English sentences, their translations, and the dictionary."""
        english, other = (self.data / "bitext" / f"en-{lang}.{side}.gz" for side in ("en", lang))
        return english, other, self.data / "dictionaries" / f"en-{lang}.tsv.gz"

    def _on_xquad_topics(
        self, collection: str, qrels: str, changes: str, query_lang: str, doc_langs: list[str]
    ) -> XquadScores:
        for lang in doc_langs:
            self._index(collection, lang, self._collections / collection / f"docs.{lang}.jsonl")
        self._train({query_lang, *doc_langs} - {"en"})
        topics = self._collections / "xquad" / f"topics.{query_lang}.tsv"
        scores = self._score(collection, topics, self._collections / collection / qrels, changes, query_lang, doc_langs)
        held_out = mean(value for topic, value in scores["MAP"].by_topic.items() if int(topic) > LAST_TUNING_TOPIC)
        return XquadScores(scores["MAP"].overall, held_out, scores["nDCG"].overall)

    def _score(
        self, collection: str, topics: Path, qrels: Path, changes: str, query_lang: str, doc_langs: list[str]
    ) -> dict[str, Scores]:
        settings = dict(change.split("=") for change in changes.split())
        engine = Engine.open(self._work / collection, self._models.folder, settings)
        run = engine.run(read_topics(topics), lang=query_lang, only=doc_langs)
        return evaluate_results(read_qrels(qrels), run, ["MAP", "nDCG"])

    def _train(self, langs: Iterable[str]) -> None:
        for lang in langs:
            if pair_name("en", lang) not in self._models.facts():
                english, other, dictionary = self.training_files(lang)
                sentences = read_aligned_files(english, other)
                train_pair(self._models, ("en", lang), sentences, read_pairs(dictionary), Settings())

    def _index(self, collection: str, lang: str, documents: Path) -> None:
        store = Store(self._work / collection, "index")
        if lang not in store.facts():
            add_language(store, lang, read_documents(documents), Settings().analysis)
