"""The test collections: where their files are, and which topics defaults may be chosen on."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from clir import read_topics
from clir.formats.qrels import Qrels, read_qrels

ENGLISH_COLLECTIONS = ("cacm", "vaswani", "cranfield")
# office-help is searched in these languages with English topics, and in the native ones with their own.
OFFICE_LANGS = ("cs", "de", "el", "es", "fi", "fr", "hu", "ja", "ko", "pl", "ru", "tr", "vi", "zh")
NATIVE_LANGS = ("en", "de", "fr", "cs", "el")
# XQuAD's later topics are held out.
LAST_TUNING_TOPIC = 632

_TOPICS_FROM = {"office-uneven": "office-help", "xquad-mixed": "xquad", "xquad-r": "xquad"}
# Belebele's later questions are held out.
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
        """Returns the text of each of the task's topics that is judged."""
        folder = data / "collections" / _TOPICS_FROM.get(self.collection, self.collection)
        texts = read_topics(_first(folder, f"topics.{self.query_lang}.tsv", "topics.tsv", "query-text.trec"))
        judged = self.qrels(data)
        wanted = [topic for topic in texts if topic in judged and topic.startswith(self.prefix)]
        return {topic: texts[topic] for topic in wanted[:: self.step]}

    def qrels(self, data: Path) -> Qrels:
        folder = data / "collections" / self.collection
        return read_qrels(_first(folder, f"qrels.{self.doc_lang}.txt", "qrels.txt", "qrels"))

    def held_out(self, data: Path) -> Callable[[str], bool]:
        """Returns a test of whether a topic is held out, so that no default may be chosen on it.

        Where neighbouring topics share documents, the last ones are held out. Elsewhere every second one is.
        """
        if self.collection.startswith("xquad"):
            return lambda topic: int(topic) > LAST_TUNING_TOPIC
        if self.collection == "belebele":
            questions = list(Task("belebele").topics(data))
            return set(questions[_LAST_TUNING_QUESTION:]).__contains__
        if self.collection == "codiesp":
            diagnoses = list(Task("codiesp").topics(data))
            return set(diagnoses[1::2]).__contains__
        return lambda topic: int(topic.lstrip("ke")) % 2 == 0


def document_files(data: Path, collection: str) -> dict[str, Path]:
    """Returns the file of a collection's documents in each language."""
    folder = data / "collections" / collection
    if collection in ENGLISH_COLLECTIONS:
        return {"en": _first(folder, "docs.jsonl.gz", "doc-text.trec.gz")}
    return {path.suffixes[0].removeprefix("."): path for path in sorted(folder.glob("docs.*.jsonl*"))}


def page_of(doc_id: str) -> str:
    """Returns the id of a page of office-help without its language, which is the same in all its translations."""
    return doc_id.partition("/")[2]


def _first(folder: Path, *names: str) -> Path:
    """Returns the first of the files that exists or, for the error message, the first of all."""
    for name in names:
        if (folder / name).exists():
            return folder / name
    return folder / names[0]
