"""Reads another system's run as a row of an experiment, and checks that it is of this collection."""

from collections.abc import Set

from clir.errors import ClirError, abridged
from clir.evaluation.topics import translations_of
from clir.experiments.documents import Catalogue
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
    """A language that has no run of its own takes its hits from the merged one."""
    lone = task.doc_langs[0] if len(task.doc_langs) == 1 else task.column
    file = row.runs.get(task.column) or row.runs.get(lone) or row.runs.get(MERGED)
    if not file:
        raise row.node.line.error(f"{row.name} has no run for {task.column}. Add `{task.column}: FILE` under it.")
    return file


def read_finished(row: Variant, task: Task, experiment: Experiment, catalogue: Catalogue) -> RunScores:
    """Its best `k` hits for each of the task's topics."""
    file = file_for(row, task)
    collection = experiment.collection
    is_split = file is row.runs.get(MERGED) and task.column != MERGED and len(collection.documents) > 1
    with file.node.blamed():
        run = translations_of(task.topics, read_run(file.source, experiment.how), str(file.source))
        if collection.prefix_ids and not is_split and len(task.doc_langs) == 1:
            prefix = f"{task.doc_langs[0]}:"
            run = {t: {prefix + doc.removeprefix(prefix): s for doc, s in hits.items()} for t, hits in run.items()}
        ids = {lang: catalogue.ids(lang) for lang in (collection.documents if is_split else task.doc_langs)}
        _check(file, run, task, list(ids.values()))
        if is_split:
            own = ids.pop(task.column)
            shared = [lang for lang, others in ids.items() if not own.isdisjoint(others)]
            if shared:
                raise ClirError(f"{task.column} and {shared[0]} share ids. Give a run for each, as in `de: FILE`.")
            run = {topic: {doc: score for doc, score in hits.items() if doc in own} for topic, hits in run.items()}
    return {topic: {doc: score for score, doc in best_first(hits)[: experiment.k]} for topic, hits in run.items()}


def _check(file: Input, run: RunScores, task: Task, ids: list[Set[str]]) -> None:
    judged = task.judged().values()
    found = {doc for hits in run.values() for doc in hits}
    unanswered = [topic for topic in judged if topic not in run]
    if len(unanswered) > _MOST_UNANSWERED * len(judged):
        raise ClirError(
            f"{file.source} lacks {len(unanswered):,} of the {len(judged):,} judged topics: {abridged(unanswered, 3)}. "
            "Check that it was made with these topics."
        )
    unknown = sorted(doc for doc in found if not any(doc in own for own in ids))
    if unknown:
        message = f"{file.source} has documents that the collection lacks: {abridged(unknown, 3)}"
        if len(unknown) > _MOST_UNKNOWN * len(found):
            raise ClirError(f"{message}. Check that it was made on these documents, and spells their ids alike.")
        log.warning("%s: %s", file.node.line.place, message)
