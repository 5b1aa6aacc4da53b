"""Reads topics and evaluates runs for the Python API, whether they are in files or in memory."""

from collections.abc import Iterable, Mapping, Sequence

from clir.errors import ClirError
from clir.evaluation.measures import DEFAULT_MEASURES, Scores, score_run
from clir.evaluation.splits import only_of
from clir.formats import topics as topic_files
from clir.formats.given import GivenIds, GivenValues, ids_from, qrels_from
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.runs import Run, scores_of
from clir.runtime.arguments import as_path, as_texts
from clir.settings import Settings

Measures = str | Iterable[str]
GivenSettings = Mapping[str, object] | None


def read_topics(
    path: Source,
    fields: str | Sequence[str] = "title",
    *,
    lang: str | None = None,
    by: str | None = None,
    settings: GivenSettings = None,
) -> dict[str, str]:
    """Returns the text of each topic, by its id.

    Args:
        path: A file of topics in any usual format.
        fields: The parts of a TREC topic to join, such as "title,desc".
        lang: Chooses, where a file has its topics in several languages.
        by: "human" or "machine" gives only the topics that such a translator put into `lang`, as HC4 and NeuCLIR
            mark them. By default, a person's version comes before a machine's.
        settings: Those of `input`.

    Example:
        >>> _ = open("topics.tsv", "w").write("1\\triver bank\\n")
        >>> clir.read_topics("topics.tsv")
        {'1': 'river bank'}
    """
    as_path("path", path)
    if by is not None and (by not in topic_files.TRANSLATORS or not lang):
        lack = "" if lang else " with no lang"
        raise ClirError(f"by cannot be {by!r:.60}{lack}. Give lang, and human or machine.")
    langs = [lang] if lang else []
    how = ReadOptions.of(Settings.parse(settings), *langs)
    return topic_files.read_topics(path, as_texts("fields", fields), how, by)


def evaluate(
    qrels: GivenValues,
    run: Run | GivenValues,
    measures: Measures = DEFAULT_MEASURES,
    *,
    topics: GivenIds | None = None,
    settings: GivenSettings = None,
) -> dict[str, float]:
    """Returns each measure over all judged topics, as `clir eval` gives it.

    Args:
        qrels: The judgments: a file, or `{topic: {document: grade}}`.
        run: A `Run`, a file, or `{topic: {document: score}}`.
        measures: One or several, as ir-measures or trec_eval spells them.
        topics: The only ones to score: their ids, or a file of topics or of ids.
        settings: Those of `input`.

    Example:
        >>> clir.evaluate({"1": {"b": 1}}, {"1": {"a": 2.0, "b": 1.0}}, ["MAP", "P@1"])
        {'MAP': 0.5, 'P@1': 0.0}
    """
    return {measure: scores.overall for measure, scores in _scores(qrels, run, measures, topics, settings).items()}


def evaluate_per_topic(
    qrels: GivenValues,
    run: Run | GivenValues,
    measures: Measures = DEFAULT_MEASURES,
    *,
    topics: GivenIds | None = None,
    settings: GivenSettings = None,
) -> dict[str, dict[str, float]]:
    """Returns each measure's value for each judged topic. The arguments are as for `evaluate`.

    Example:
        >>> clir.evaluate_per_topic({"1": {"b": 1}}, {"1": {"a": 2.0, "b": 1.0}}, "RR")
        {'RR': {'1': 0.5}}
    """
    return {
        measure: dict(scores.by_topic) for measure, scores in _scores(qrels, run, measures, topics, settings).items()
    }


def _scores(
    qrels: GivenValues, run: Run | GivenValues, measures: Measures, topics: GivenIds | None, settings: GivenSettings
) -> dict[str, Scores]:
    how = ReadOptions.of(Settings.parse(settings))
    judgments = only_of(qrels_from(qrels, how), ids_from(topics, how))
    return score_run(judgments, scores_of(run, how), as_texts("measures", measures))
