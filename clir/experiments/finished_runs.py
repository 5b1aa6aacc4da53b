"""Reads another system's run as a row of an experiment, and checks that it is of this collection."""

from collections.abc import Mapping, Set

from clir.errors import ClirError, abridged
from clir.evaluation.topics import translations_of
from clir.experiments.documents import DocumentIds
from clir.experiments.tasks import Task
from clir.formats.collection import Input
from clir.formats.experiment import Experiment
from clir.formats.experiment.variants import MERGED, Variant
from clir.formats.runs import RunScores, best_first, read_run
from clir.runtime.logs import logger_of

log = logger_of(__name__)

# Collections that are downloaded from the web lose a few documents.
_MOST_UNKNOWN = 0.01
_MOST_UNANSWERED = 0.5


def file_for(row: Variant, task: Task) -> Input:
    """Returns the file with a row's run for a task. A language with no run of its own takes the merged one."""
    only_lang = task.doc_langs[0] if len(task.doc_langs) == 1 else task.column
    file = row.runs.get(task.column) or row.runs.get(only_lang) or row.runs.get(MERGED)
    if not file:
        raise row.node.line.error(f"{row.name} has no run for {task.column}. Add `{task.column}: FILE` under it.")
    return file


def read_finished(row: Variant, task: Task, experiment: Experiment, catalogue: DocumentIds) -> RunScores:
    """Returns the best `k` hits of a finished run for each of the task's topics."""
    file = file_for(row, task)
    collection = experiment.collection
    is_merged_run = file is row.runs.get(MERGED)
    needs_splitting = is_merged_run and task.column != MERGED and len(collection.documents) > 1
    with file.node.blamed():
        run: RunScores = translations_of(task.topics, read_run(file.source, experiment.how), str(file.source))
        if collection.prefix_ids and not needs_splitting and len(task.doc_langs) == 1:
            run = _with_prefix(run, f"{task.doc_langs[0]}:")
        langs = collection.documents if needs_splitting else task.doc_langs
        ids_by_lang = {lang: catalogue.ids(lang) for lang in langs}
        _check(file, run, task, list(ids_by_lang.values()))
        if needs_splitting:
            run = _in_language(run, task.column, ids_by_lang)

    best_hits = {}
    for topic, hits in run.items():
        best_hits[topic] = {doc: score for score, doc in best_first(hits)[: experiment.k]}
    return best_hits


def _with_prefix(run: RunScores, prefix: str) -> RunScores:
    prefixed = {}
    for topic, hits in run.items():
        prefixed[topic] = {prefix + doc.removeprefix(prefix): score for doc, score in hits.items()}
    return prefixed


def _in_language(run: RunScores, lang: str, ids_by_lang: Mapping[str, Set[str]]) -> RunScores:
    """Returns the hits of a merged run that are in one language."""
    ids = ids_by_lang[lang]
    for other_lang, other_ids in ids_by_lang.items():
        if other_lang != lang and not ids.isdisjoint(other_ids):
            raise ClirError(f"{lang} and {other_lang} share ids. Give a run for each, as in `de: FILE`.")
    kept = {}
    for topic, hits in run.items():
        kept[topic] = {doc: score for doc, score in hits.items() if doc in ids}
    return kept


def _check(file: Input, run: RunScores, task: Task, id_sets: list[Set[str]]) -> None:
    judged = task.judged().values()
    retrieved = {doc for hits in run.values() for doc in hits}
    unanswered = [topic for topic in judged if topic not in run]
    if len(unanswered) > _MOST_UNANSWERED * len(judged):
        raise ClirError(
            f"{file.source} lacks {len(unanswered):,} of the {len(judged):,} judged topics: {abridged(unanswered, 3)}. "
            "Check that it was made with these topics."
        )
    unknown = sorted(doc for doc in retrieved if not any(doc in ids for ids in id_sets))
    if unknown:
        message = f"{file.source} has documents that the collection lacks: {abridged(unknown, 3)}"
        if len(unknown) > _MOST_UNKNOWN * len(retrieved):
            raise ClirError(f"{message}. Check that it was made on these documents, and spells their ids alike.")
        log.warning("%s: %s", file.node.line.place, message)
