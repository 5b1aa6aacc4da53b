"""Scores a run under trec_eval's conventions."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass

from clir.evaluation.formulas import Judged, set_recall
from clir.evaluation.names import Measure, parse_measure, single_measures
from clir.evaluation.topics import align_topics
from clir.formats.qrels import Qrels
from clir.formats.runs import RunScores, best_first
from clir.runtime.logs import logger_of

log = logger_of(__name__)

DEFAULT_MEASURES = ("MAP", "nDCG", "nDCG@10", "P@10", "R@100", "RR", "judged@10")


@dataclass(frozen=True)
class Scores:
    """Holds what one run scored by one measure."""

    overall: float
    by_topic: Mapping[str, float]


def score_run(
    qrels: Qrels,
    run: RunScores,
    measures: Sequence[str],
    name: str = "the run",
    ids_by_lang: Mapping[str, Iterable[str]] | None = None,
) -> dict[str, Scores]:
    """Returns the scores by measure, as it was spelled. Every judged topic counts, as with `trec_eval -c`.

    With `ids_by_lang`, it adds each language's recall in the whole run, over the topics that it has an answer to.
    """
    parsed = {measure: parse_measure(measure) for spelled in measures for measure in single_measures(spelled)}
    ranked = {}
    for topic, hits in align_topics(qrels, run, name).items():
        ranked[topic] = [doc for _, doc in best_first(hits)]
    judged = _judged(qrels, ranked)
    if not any(topic.hits for topic in judged.values()):
        log.warning("%s: none of its documents is judged. Check that both files spell document ids alike.", name)
    scores = {spelled: _measured(measure, judged) for spelled, measure in parsed.items()}
    for lang, ids in (ids_by_lang or {}).items():
        relevant = judged_among(qrels, set(ids))
        if relevant:
            scores[f"recall[{lang}]"] = _measured(Measure(set_recall), _judged(relevant, ranked))
    return scores


def relevant_in(grades: Mapping[str, int]) -> list[str]:
    return [doc for doc, grade in grades.items() if grade > 0]


def value_of(measure: str, grades: Mapping[str, int], ranked: Sequence[str]) -> float:
    """Scores one topic's documents, the best first."""
    return parse_measure(measure).of(_judged_hits(grades, ranked))


def judged_among(qrels: Qrels, ids: Container[str]) -> Qrels:
    """Returns the judgments of these documents, for the topics that one of them is relevant to."""
    kept = {}
    for topic, grades in qrels.items():
        kept_grades = {doc: grade for doc, grade in grades.items() if doc in ids}
        if any(grade > 0 for grade in kept_grades.values()):
            kept[topic] = kept_grades
    return kept


def _judged(qrels: Qrels, ranked: Mapping[str, list[str]]) -> dict[str, Judged]:
    return {topic: _judged_hits(grades, ranked.get(topic, [])) for topic, grades in qrels.items()}


def _judged_hits(grades: Mapping[str, int], docs: Sequence[str]) -> Judged:
    hits = [(rank, grades[doc]) for rank, doc in enumerate(docs, 1) if doc in grades]
    return Judged(len(docs), hits, list(grades.values()))


def _measured(measure: Measure, topics: Mapping[str, Judged]) -> Scores:
    by_topic = {topic: measure.of(judged) for topic, judged in topics.items()}
    if measure.is_count:
        by_topic = {topic: round(value) for topic, value in by_topic.items()}
        return Scores(sum(by_topic.values()), by_topic)
    mean = sum(by_topic.values()) / len(by_topic)
    return Scores(measure.from_mean(mean), by_topic)
