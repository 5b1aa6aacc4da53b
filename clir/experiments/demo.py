"""The steps of the demo, on the collection that ships with the package."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from clir.building import build_index
from clir.engine import Engine
from clir.formats.qrels import read_qrels
from clir.formats.topics import read_topics
from clir.pairs.training import Trained
from clir.scoring import evaluate
from clir.training import train

QUERY_LANG = "en"
DOC_LANGS = (QUERY_LANG, "de", "es", "ru")
MEASURES = ("MAP", "nDCG")

_AMBIGUOUS_TOPICS = ("1", "2")
_CONFIGURATIONS = (
    "translation.method=none",
    "translation.method=best translation.rerank=false",
    "translation.method=best",
    "translation.method=nbest",
    "",
    "retrieval.model=dirichlet",
    "retrieval.model=jelinek-mercer",
    "retrieval.model=bm25",
    "merge.method=raw",
    "merge.method=round-robin",
)


def collection_folder() -> Path:
    """Returns the collection's folder. A wheel has a copy beside this file, and a checkout only the original."""
    packaged = Path(__file__).with_name("demo_collection")
    return packaged if packaged.is_dir() else Path(__file__).parents[2] / "collections" / "demo"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        yield Path(folder)
        # Windows removes no file that is mapped, and engines let go of theirs only when they are collected.
        gc.collect()


class Demo:
    def __init__(self, folder: Path, settings: Mapping[str, object]) -> None:
        self._data = collection_folder()
        self._index = folder / "index"
        self._models = folder / "models"
        self._settings = settings
        self.topics = read_topics(self._data / "topics.tsv")

    def train(self) -> Iterator[Trained]:
        for lang in DOC_LANGS[1:]:
            yield train(
                (QUERY_LANG, lang),
                bitext=(self._data / f"bitext.{QUERY_LANG}", self._data / f"bitext.{lang}"),
                dictionary=self._data / f"dictionary.{QUERY_LANG}-{lang}.tsv",
                models=self._models,
                settings=self._settings,
            )

    def index(self) -> Iterator[tuple[str, int]]:
        for lang in DOC_LANGS:
            documents = self._data / f"docs.{lang}.jsonl"
            indexed = build_index(documents, lang=lang, index=self._index, settings=self._settings)
            yield lang, indexed.documents

    def engine(self, changes: str = "") -> Engine:
        changed = dict(change.split("=") for change in changes.split())
        return Engine.open(self._index, self._models, {**self._settings, **changed})

    def senses(self) -> Iterator[list[str]]:
        """Yields the best translation of each query that holds "bank", without disambiguation and with it."""
        for topic in _AMBIGUOUS_TOPICS:
            query = self.topics[topic]
            for judge, rerank in ("table", "false"), ("table + LM", "true"):
                engine = self.engine(f"translation.method=best translation.rerank={rerank}")
                row = [query, judge]
                for lang in DOC_LANGS[1:]:
                    translation = engine.translate(query, lang=QUERY_LANG, to=lang)
                    row.append(" ".join(translation.readings[0].words))
                yield row

    def compare(self) -> Iterator[tuple[str, list[float]]]:
        qrels = read_qrels(self._data / "qrels.txt")
        for changes in _CONFIGURATIONS:
            run = self.engine(changes).run(self.topics, lang=QUERY_LANG)
            yield changes or "default", list(evaluate(qrels, run, MEASURES).values())
