"""The topics and judgments that a session was given, the topic at hand, and how each step has moved its figures."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from clir.errors import ClirError, abridged, did_you_mean
from clir.evaluation.measures import relevant_in, value_of
from clir.evaluation.topics import align_topics, matched_by_number
from clir.formats.qrels import Qrels
from clir.runtime.logs import quietly

# A topic is scored on as many hits as a run has.
DEPTH = 1000


class Figures(NamedTuple):
    ap: float
    ndcg: float
    relevant_retrieved: int


class Step(NamedTuple):
    line: str  # what was typed
    figures: Figures


class Judgments:
    """Holds topics and their grades, under the ids of the file of topics. A topic with no judgments has no grades."""

    def __init__(self, topics: Mapping[str, str], qrels: Qrels) -> None:
        self.texts = topics
        judged = align_topics(qrels, {topic: topic for topic in topics}, "the file of topics", warn_of_missing=False)
        self.qrels = {topic: qrels[judged_id] for judged_id, topic in judged.items()}
        self.topic: str | None = None
        self.steps: list[Step] = []

    @property
    def grades(self) -> Mapping[str, int]:
        return self.qrels[self.current]

    @property
    def current(self) -> str:
        if self.topic is None:
            raise ClirError("no topic is chosen. Type :topic ID, or :worst to list some.")
        return self.topic

    @property
    def relevant(self) -> list[str]:
        return relevant_in(self.grades)

    def named(self, name: str) -> str:
        """Returns the judged topic with this id, in whichever spelling."""
        with quietly():
            topic = name if name in self.texts else matched_by_number(self.texts, [name], "").get(name)
        if topic is None:
            advice = did_you_mean(name, self.texts) or f" The topics are {abridged(self.texts, 5)}."
            raise ClirError(f"there is no topic {name}.{advice}")
        if topic not in self.qrels:
            raise ClirError(f"topic {topic} has no judgments. Choose another.")
        return topic

    def choose(self, topic: str | None) -> None:
        self.topic = topic
        self.steps = []

    def figures(self, topic: str, ranked: Sequence[str]) -> Figures:
        grades = self.qrels[topic]
        relevant_retrieved = sum(grades.get(doc, 0) > 0 for doc in ranked)
        return Figures(value_of("AP", grades, ranked), value_of("nDCG", grades, ranked), relevant_retrieved)

    def label(self, doc_id: str) -> str:
        """Says how a document is judged for the topic at hand, if it is."""
        grade = self.grades.get(doc_id) if self.topic is not None else None
        if grade is None:
            return ""
        if grade <= 0:
            return "not relevant"
        return "✓ relevant" if grade == 1 else f"✓ relevant ({grade})"
