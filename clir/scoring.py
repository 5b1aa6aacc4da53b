"""Evaluates runs for the Python API, whether they are in files or in memory."""

from collections.abc import Iterable

from clir.evaluation.measures import DEFAULT_MEASURES, Scores, score_run
from clir.formats.given import GivenValues, qrels_from, run_from
from clir.runs import Run


def evaluate(
    qrels: GivenValues, run: Run | GivenValues, measures: str | Iterable[str] = DEFAULT_MEASURES
) -> dict[str, float]:
    """Each measure over all judged topics, as `clir eval` gives it."""
    return {measure: scores.overall for measure, scores in _scores(qrels, run, measures).items()}


def evaluate_per_topic(
    qrels: GivenValues, run: Run | GivenValues, measures: str | Iterable[str] = DEFAULT_MEASURES
) -> dict[str, dict[str, float]]:
    """`{measure: {topic: value}}`."""
    return {measure: dict(scores.by_topic) for measure, scores in _scores(qrels, run, measures).items()}


def _scores(qrels: GivenValues, run: Run | GivenValues, measures: str | Iterable[str]) -> dict[str, Scores]:
    hits = run.to_dict() if isinstance(run, Run) else run_from(run)
    return score_run(qrels_from(qrels), hits, [measures] if isinstance(measures, str) else list(measures))
