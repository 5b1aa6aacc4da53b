"""Divides an experiment's collection into the columns of its table: each language alone, and all of them merged."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from itertools import combinations

from clir.errors import ClirError
from clir.evaluation.measures import judged_among
from clir.evaluation.splits import WAYS_TO_SPLIT, split_as_named, split_evenly
from clir.evaluation.topics import align_topics
from clir.experiments.documents import DocumentIds
from clir.formats.collection import Input
from clir.formats.experiment import ALONE, Experiment, GivenSplit
from clir.formats.experiment.variants import MERGED
from clir.formats.qrels import Qrels, read_qrels
from clir.formats.reading.options import ReadOptions
from clir.formats.runs import RunScores
from clir.formats.topics import read_topics
from clir.formats.topics.ids import read_topic_ids
from clir.runtime.logs import quietly


@dataclass(frozen=True)
class Task:
    """Holds some topics, to be searched in one language of the collection or in all."""

    column: str  # the language, or MERGED
    doc_langs: tuple[str, ...]
    topics: Mapping[str, str]
    qrels: Qrels
    absent: frozenset[str] = frozenset()  # the topics that are judged but not given

    def judged(self) -> dict[str, str]:
        """Maps each judged topic's id in the judgments to its id among `topics`."""
        return _judged(self.qrels, self.topics)

    def with_every_topic(self, run: RunScores) -> RunScores:
        """Returns a run with an entry for each topic. A run's file has no line for a topic without hits."""
        no_hits: RunScores = {topic: {} for topic in self.topics}
        return {**no_hits, **run}

    def of_topics(self, ids: Collection[str]) -> "Task | None":
        """Keeps some of its topics, with only their judgments. Returns None if it judges none of those."""
        qrels = {judged: self.qrels[judged] for judged, topic in self.judged().items() if topic in ids}
        topics = {topic: text for topic, text in self.topics.items() if topic in ids}
        return Task(self.column, self.doc_langs, topics, qrels) if qrels else None


def _judged(qrels: Qrels, topics: Mapping[str, str]) -> dict[str, str]:
    with quietly():
        return align_topics(qrels, {topic: topic for topic in topics}, "the topics")


def read_tasks(experiment: Experiment, catalogue: DocumentIds) -> list[Task]:
    material = experiment.material
    how = experiment.how.for_other_files()
    topics = topics_in(material.topics[experiment.lang], material.fields, how.in_langs(experiment.lang))
    judgments = _judgments(experiment, topics, catalogue)
    if experiment.sample:
        judged = {topic for qrels in judgments.values() for topic in _judged(qrels, topics).values()}
        ids = [topic for topic in topics if topic in judged]
        count = min(experiment.sample, len(ids))
        evenly_spaced = [ids[number * len(ids) // count] for number in range(count)]
        topics = {topic: topics[topic] for topic in evenly_spaced}
    tasks = []
    for column, qrels in judgments.items():
        searched = _judged(qrels, topics)
        absent = frozenset() if experiment.sample else frozenset(qrels.keys() - searched.keys())
        if experiment.scores_only_given or experiment.sample:
            qrels = {topic: grades for topic, grades in qrels.items() if topic in searched}
        langs = sorted(experiment.collection.documents) if column == MERGED else [column]
        tasks.append(Task(column, tuple(langs), topics, qrels, absent))
    return tasks


def judged_in(tasks: Sequence[Task]) -> list[str]:
    """Returns the topics that any task scores, in the order of their file."""
    judged = {topic for task in tasks for topic in task.judged().values()}
    return [topic for topic in tasks[0].topics if topic in judged]


def split_tasks(tasks: Sequence[Task], described: GivenSplit, experiment: Experiment) -> tuple[list[Task], list[Task]]:
    """Returns the tasks of the development topics, and those of the test topics."""
    named = {}
    for part, file in described.files.items():
        with file.node.blamed():
            named[part] = read_topic_ids(file.source, experiment.how)
    # A sample lacks most of the topics that the files name.
    with described.node.blamed(), quietly() if experiment.sample else nullcontext():
        topics = judged_in(tasks)
        if named:
            split = split_as_named(topics, named)
        else:
            way = described.node.choice(WAYS_TO_SPLIT)
            split = split_evenly(topics, way)
    return _of_topics(tasks, set(split.dev)), _of_topics(tasks, set(split.test))


def _of_topics(tasks: Sequence[Task], ids: Collection[str]) -> list[Task]:
    narrowed = [task.of_topics(ids) for task in tasks]
    return [task for task in narrowed if task]


def _judgments(experiment: Experiment, topics: Mapping[str, str], catalogue: DocumentIds) -> dict[str, Qrels]:
    """Returns the judgments by column. It joins the languages' for a merged search, and splits one file for all."""
    collection = experiment.collection
    by_column: dict[str, Qrels] = {}
    for lang, file in collection.qrels.items():
        with file.node.blamed():
            qrels = read_qrels(file.source, experiment.how.for_other_files())
            align_topics(qrels, topics, "the file of topics", warn_of_missing=False)
        if lang and collection.prefix_ids:
            qrels = _with_prefix(qrels, f"{lang}:")
        by_column[lang or MERGED] = qrels
    if MERGED in by_column and ALONE in experiment.searches:
        alone = {lang: judged_among(by_column[MERGED], catalogue.ids(lang)) for lang in collection.documents}
        if not any(alone.values()):
            raise file.node.line.error("no relevant document is in the collection. Check that both spell ids alike.")
        by_column = {lang: qrels for lang, qrels in alone.items() if qrels} | by_column
    elif MERGED not in by_column and MERGED in experiment.searches:
        with file.node.blamed():
            by_column[MERGED] = _joined(by_column, topics)

    searched = {}
    for column, qrels in by_column.items():
        kind = MERGED if column == MERGED else ALONE
        if kind in experiment.searches:
            searched[column] = qrels
    return searched


def _with_prefix(qrels: Qrels, prefix: str) -> Qrels:
    prefixed = {}
    for topic, grades in qrels.items():
        prefixed[topic] = {prefix + doc: grade for doc, grade in grades.items()}
    return prefixed


def _joined(by_lang: Mapping[str, Qrels], topics: Mapping[str, str]) -> Qrels:
    ids = {lang: {doc for docs in qrels.values() for doc in docs} for lang, qrels in by_lang.items()}
    for first, second in combinations(ids, 2):
        shared = ids[first] & ids[second]
        if shared:
            raise ClirError(
                f"{first} and {second} both have the id {min(shared)}, which a merged run cannot tell apart. "
                "Add `prefix_ids: true` to the collection."
            )
    joined: Qrels = {}
    for qrels in by_lang.values():
        topic_ids = _judged(qrels, topics)
        for topic, grades in qrels.items():
            joined.setdefault(topic_ids.get(topic, topic), {}).update(grades)
    return joined


def topics_in(files: Sequence[Input], fields: Sequence[str], how: ReadOptions) -> dict[str, str]:
    topics: dict[str, str] = {}
    for file in files:
        with file.node.blamed():
            for topic, text in read_topics(file.source, fields, how).items():
                if topics.setdefault(topic, text) != text:
                    raise ClirError(f"topic {topic} has another text in an earlier file. Keep one of the files.")
    return topics
