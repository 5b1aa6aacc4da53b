"""Says why a row failed on its worst topics."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from clir.experiments.report.inspection import Inspector, Searched
from clir.experiments.rows import Row
from clir.experiments.tasks import Task
from clir.formats.runs import best_first
from clir.results import Hit
from clir.translation.result import Translation

_TOPICS = 5
_DOCUMENTS = 3


@dataclass(frozen=True)
class Placed:
    id: str
    rank: int | None  # None if it was not retrieved
    grade: int | None  # None if it was not judged
    hit: Hit | None  # of a search: this row's, or else the one that lends it the text
    lacks: Sequence[str]  # the query words that nothing in it matched


@dataclass(frozen=True)
class Failure:
    topic: str
    text: str
    lang: str
    task: Task
    value: float
    ranks: Sequence[int]  # of the relevant documents that were retrieved
    relevant_count: int
    relevant: Sequence[Placed]  # the best placed
    winners: Sequence[Placed]  # the first of those that beat them
    translations: Mapping[str, Translation]
    untranslated: Mapping[str, Sequence[str]]  # by language
    feedback: Mapping[str, Sequence[str]]


def worst_topics(row: Row, lender: Row | None, inspector: Inspector) -> list[Failure]:
    """By the first measure, each in its worst column. A row that is no search shows the texts that `lender` has."""
    worst: dict[str, tuple[float, Task, str]] = {}
    for task in inspector.plan.tasks:
        values = row.outcomes[task.column].values[inspector.measure]
        for judged, topic in task.judged().items():
            is_worse = topic not in worst or values[judged] < worst[topic][0]
            if is_worse and any(grade > 0 for grade in task.qrels[judged].values()):
                worst[topic] = values[judged], task, judged
    chosen = sorted(worst.items(), key=lambda item: item[1][0])[:_TOPICS]
    runs = {task.column: row.outcomes[task.column].hits() for task in {t.column: t for _, (_, t, _) in chosen}.values()}
    failures = []
    for topic, (value, task, judged) in chosen:
        grades = task.qrels[judged]
        ranks = {doc: rank for rank, (_, doc) in enumerate(best_first(runs[task.column].get(topic, {})), 1)}
        relevant = sorted((doc for doc in grades if grades[doc] > 0), key=lambda doc: ranks.get(doc, len(ranks) + 1))
        last = ranks.get(relevant[-1], len(ranks) + 1)
        winners = [doc for doc, rank in ranks.items() if grades.get(doc, 0) <= 0 and rank < last][:_DOCUMENTS]
        if not winners and relevant[-1] in ranks:
            continue
        own = inspector.again(row, task, topic) if row.variant.is_search else None
        hits = _hits(own, [*relevant[:_DOCUMENTS], *winners], row if own else lender, task, topic, inspector)
        placed = [
            [
                Placed(doc, ranks.get(doc), grades.get(doc), hits.get(doc), _lacks(hits.get(doc)) if own else ())
                for doc in docs
            ]
            for docs in (relevant[:_DOCUMENTS], winners)
        ]
        text, lang = (
            (own.search.topics[topic], own.search.lang) if own else (task.topics[topic], inspector.plan.experiment.lang)
        )
        failures.append(
            Failure(
                topic, text, lang, task, value, [ranks[doc] for doc in relevant if doc in ranks], len(relevant),
                placed[0], placed[1], own.results.translations if own else {},
                dict(_untranslated(own, text, row)) if own else {}, _feedback(own) if own else {},
            )
        )  # fmt: skip
    return failures


def _hits(
    own: Searched | None, docs: Sequence[str], by: Row | None, task: Task, topic: str, inspector: Inspector
) -> dict[str, Hit]:
    hits = {doc: own.results[at] for at, doc in enumerate(own.results.ids) if doc in docs} if own else {}
    if by and (missing := [doc for doc in docs if doc not in hits]):
        hits |= {hit.id: hit for hit in inspector.again(by, task, topic, missing).results}
    return hits


def _lacks(hit: Hit | None) -> list[str]:
    words = hit.explanation.words if hit else ()
    return list(dict.fromkeys(word.word for word in words if not (word.matches or word.from_feedback)))


def _untranslated(searched: Searched, text: str, row: Row) -> Iterator[tuple[str, list[str]]]:
    """The words that the table lacks. Numbers need none."""
    engine, search, results = searched
    for lang, translation in results.translations.items():
        is_given = lang in search.translations or row.variant.settings.translation.translators
        if (is_given and row.variant.settings.translation.outside_weight == 1) or lang == search.lang:
            continue
        if tuple(sorted(translation.route[:2])) in engine.pairs:
            searched_for = {word.word for word in translation.words}
            entries = engine.table(*translation.route[:2]).lookup(text)
            words = [word for word in entries if word in searched_for and not (entries[word] or word[0].isdigit())]
            if words:
                yield lang, words


def _feedback(searched: Searched) -> dict[str, list[str]]:
    langs = searched.results.langs
    firsts = (searched.results[langs.index(lang)] for lang in sorted(set(langs)))
    found = {hit.lang: [word.word for word in hit.explanation.words if word.from_feedback] for hit in firsts}
    return {lang: words for lang, words in found.items() if words}
