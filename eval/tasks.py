"""The test collections: where their files are, and which topics defaults may be chosen on."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from clir import read_topics
from clir.formats.qrels import Qrels, read_qrels

ENGLISH_COLLECTIONS = ("cacm", "vaswani", "cranfield")
LAST_TUNING_TOPIC = 632

_TOPICS_FROM = {"office-uneven": "office-help", "xquad-mixed": "xquad", "xquad-r": "xquad"}
_LAST_TUNING_QUESTION = 450


@dataclass(frozen=True)
class Task:
    """Topics in one language, searched in one language of a collection or, if `doc_lang` is None, in all."""

    collection: str
    query_lang: str = "en"
    doc_lang: str | None = None
    prefix: str = ""  # of the topics' ids: k for office-help's keywords, and e for its entries
    step: int = 1  # takes every so many topics

    def topics(self, data: Path) -> dict[str, str]:
        """Only those that are judged."""
        folder = data / "collections" / _TOPICS_FROM.get(self.collection, self.collection)
        every = read_topics(_first(folder, f"topics.{self.query_lang}.tsv", "topics.tsv", "query-text.trec"))
        judged = self.qrels(data)
        wanted = [topic for topic in every if topic in judged and topic.startswith(self.prefix)]
        return {topic: every[topic] for topic in wanted[:: self.step]}

    def qrels(self, data: Path) -> Qrels:
        folder = data / "collections" / self.collection
        return read_qrels(_first(folder, f"qrels.{self.doc_lang}.txt", "qrels.txt", "qrels"))

    def held_out(self, data: Path) -> Callable[[str], bool]:
        """Whether no default may be chosen on a topic. Where neighbours share documents, a tail is held out."""
        if self.collection.startswith("xquad"):
            return lambda topic: int(topic) > LAST_TUNING_TOPIC
        if self.collection == "belebele":
            return set(list(Task("belebele").topics(data))[_LAST_TUNING_QUESTION:]).__contains__
        if self.collection == "codiesp":
            return set(list(Task("codiesp").topics(data))[1::2]).__contains__
        return lambda topic: int(topic.lstrip("ke")) % 2 == 0


def document_files(data: Path, collection: str) -> dict[str, Path]:
    """By language."""
    folder = data / "collections" / collection
    if collection in ENGLISH_COLLECTIONS:
        return {"en": _first(folder, "docs.jsonl.gz", "doc-text.trec.gz")}
    return {path.suffixes[0][1:]: path for path in sorted(folder.glob("docs.*.jsonl*"))}


def _first(folder: Path, *names: str) -> Path:
    """The first of the files that exists or, for the error message, the first of all."""
    return next((folder / name for name in names if (folder / name).exists()), folder / names[0])
