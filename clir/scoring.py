"""Reads topics and evaluates runs for the Python API, whether they are in files or in memory."""

from collections.abc import Iterable, Mapping, Sequence

from clir.arguments import as_path, as_texts
from clir.evaluation.measures import DEFAULT_MEASURES, Scores, score_run
from clir.formats import topics
from clir.formats.given import GivenValues, qrels_from, run_from
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.runs import Run
from clir.settings import Settings

Measures = str | Iterable[str]
Given = Mapping[str, object] | None


def read_topics(
    path: Source, fields: str | Sequence[str] = "title", *, lang: str | None = None, settings: Given = None
) -> dict[str, str]:
    """The text of each topic by its id. `lang` chooses where a file has its topics in several languages."""
    as_path("path", path)
    return topics.read_topics(
        path, as_texts("fields", fields), ReadOptions.of(Settings.parse(settings), *filter(None, [lang]))
    )


def evaluate(
    qrels: GivenValues, run: Run | GivenValues, measures: Measures = DEFAULT_MEASURES, *, settings: Given = None
) -> dict[str, float]:
    """Each measure over all judged topics, as `clir eval` gives it."""
    return {measure: scores.overall for measure, scores in _scores(qrels, run, measures, settings).items()}


def evaluate_per_topic(
    qrels: GivenValues, run: Run | GivenValues, measures: Measures = DEFAULT_MEASURES, *, settings: Given = None
) -> dict[str, dict[str, float]]:
    """`{measure: {topic: value}}`."""
    return {measure: dict(scores.by_topic) for measure, scores in _scores(qrels, run, measures, settings).items()}


def _scores(qrels: GivenValues, run: Run | GivenValues, measures: Measures, settings: Given) -> dict[str, Scores]:
    how = ReadOptions.of(Settings.parse(settings))
    hits = run.to_dict() if isinstance(run, Run) else run_from(run, how)
    return score_run(qrels_from(qrels, how), hits, as_texts("measures", measures))
