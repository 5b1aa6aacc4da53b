"""Divides an experiment's collection into the searches that each variant must make."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from clir.errors import ClirError
from clir.evaluation.measures import judged_among
from clir.evaluation.topics import align_topics
from clir.experiments.resources import Resources
from clir.formats.collection import Input
from clir.formats.experiment import Experiment, Variant
from clir.formats.qrels import Qrels, read_qrels
from clir.formats.reading.options import ReadOptions
from clir.formats.topics import read_topics


@dataclass(frozen=True)
class Task:
    """Topics in one language, to be searched in one or more."""

    lang: str
    doc_langs: tuple[str, ...]
    topics: Mapping[str, str]
    qrels: Qrels
    absent: frozenset[str] = frozenset()  # the topics that are judged but not given

    def __str__(self) -> str:
        return f"{self.lang} → {', '.join(self.doc_langs)}"


def read_tasks(experiment: Experiment) -> tuple[list[Task], dict[str, dict[str, str]]]:
    """Those that are compared, and the topics in each other language that has documents."""
    collection, topics, tasks = experiment.collection, {}, []
    how = experiment.how.for_other_files()
    for lang, files in collection.topics.items():
        if lang == experiment.lang or lang in collection.documents:
            topics[lang] = _read_topics(files, collection.fields, how.in_langs(lang))
    asked = topics.pop(experiment.lang)
    for doc_lang, file in collection.qrels.items():
        with file.node.blamed():
            qrels = read_qrels(file.source, how)
            given = align_topics(qrels, asked, "the file of topics", warn_of_missing=False)
        absent = frozenset(qrels.keys() - given.keys())
        if experiment.scores_only_given:
            qrels = {topic: grades for topic, grades in qrels.items() if topic not in absent}
        if doc_lang and collection.prefix_ids:
            qrels = {topic: {f"{doc_lang}:{doc}": grade for doc, grade in qrels[topic].items()} for topic in qrels}
        doc_langs = (doc_lang,) if doc_lang else tuple(sorted(collection.documents))
        tasks.append(Task(experiment.lang, doc_langs, asked, qrels, absent))
    return tasks, topics


def _read_topics(files: Sequence[Input], fields: Sequence[str], how: ReadOptions) -> dict[str, str]:
    topics: dict[str, str] = {}
    for file in files:
        with file.node.blamed():
            for topic, text in read_topics(file.source, fields, how).items():
                if topics.setdefault(topic, text) != text:
                    raise ClirError(f"topic {topic} has another text in an earlier file. Keep one of the files.")
    return topics


def monolingual_tasks(
    tasks: Sequence[Task], native_topics: Mapping[str, Mapping[str, str]], variant: Variant, resources: Resources
) -> list[tuple[Task, Task]]:
    """Each language that has its own topics, searched alone with the experiment's and with those."""
    twins = []
    for task in tasks:
        for lang in (lang for lang in task.doc_langs if lang in native_topics):
            qrels = task.qrels
            if len(task.doc_langs) > 1:
                qrels = judged_among(qrels, set(resources.engine(variant.settings).index(lang).ids))
            if qrels:
                twins.append(
                    (Task(task.lang, (lang,), task.topics, qrels), Task(lang, (lang,), native_topics[lang], qrels))
                )
    return twins
