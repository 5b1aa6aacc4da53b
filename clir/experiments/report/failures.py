"""Says why a row failed on its worst topics."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from clir.evaluation.measures import relevant_in
from clir.experiments.report.inspection import Inspector, Searched
from clir.experiments.rows import VariantRow
from clir.experiments.tasks import Task
from clir.formats.runs import RunScores, best_first
from clir.results import Hit
from clir.translation.result import Translation

_TOPICS = 5
_DOCUMENTS = 3


@dataclass(frozen=True)
class Placed:
    """Holds a document with its place in a ranking."""

    id: str
    rank: int | None  # None if it was not retrieved
    grade: int | None  # None if it was not judged
    hit: Hit | None  # of a search: this row's, or else the one that lends it the text
    lacks: Sequence[str]  # the query words that nothing in it matched


@dataclass(frozen=True)
class FailedTopic:
    topic: str
    text: str
    lang: str
    task: Task
    value: float
    ranks: Sequence[int]  # of the relevant documents that were retrieved
    relevant_count: int
    relevant: Sequence[Placed]  # the best placed
    winners: Sequence[Placed]  # the first of those that beat them
    # These three are by language, and are known only of a search.
    translations: Mapping[str, Translation] = field(default_factory=dict)
    untranslated: Mapping[str, Sequence[str]] = field(default_factory=dict)
    feedback: Mapping[str, Sequence[str]] = field(default_factory=dict)


class _ScoredTopic(NamedTuple):
    topic: str
    task: Task
    value: float
    grades: Mapping[str, int]


def worst_topics(row: VariantRow, lender: VariantRow | None, inspector: Inspector) -> list[FailedTopic]:
    """Returns a row's worst topics by the first measure. A row that is no search shows the texts that `lender` has."""
    runs: dict[str, RunScores] = {}
    failures = []
    for scored in _worst_first(row, inspector)[:_TOPICS]:
        column = scored.task.column
        if column not in runs:
            runs[column] = row.outcomes[column].hits()
        failure = _failure(scored, runs[column], row, lender, inspector)
        if failure:
            failures.append(failure)
    return failures


def _worst_first(row: VariantRow, inspector: Inspector) -> list[_ScoredTopic]:
    """Returns each topic that has a relevant document, in the column where it scores least."""
    worst: dict[str, _ScoredTopic] = {}
    for task in inspector.plan.tasks:
        values = row.outcomes[task.column].values[inspector.measure]
        for judged_id, topic in task.judged().items():
            grades = task.qrels[judged_id]
            is_worse = topic not in worst or values[judged_id] < worst[topic].value
            if is_worse and relevant_in(grades):
                worst[topic] = _ScoredTopic(topic, task, values[judged_id], grades)
    return sorted(worst.values(), key=lambda scored: scored.value)


def _failure(
    scored: _ScoredTopic, run: RunScores, row: VariantRow, lender: VariantRow | None, inspector: Inspector
) -> FailedTopic | None:
    """Returns None if the relevant documents were all retrieved, and nothing else beat them."""
    topic, task, value, grades = scored
    ranks = {doc: rank for rank, (_, doc) in enumerate(best_first(run.get(topic, {})), 1)}
    unranked = len(ranks) + 1
    relevant = sorted(relevant_in(grades), key=lambda doc: ranks.get(doc, unranked))
    last_rank = ranks.get(relevant[-1], unranked)
    winners = [doc for doc, rank in ranks.items() if grades.get(doc, 0) <= 0 and rank < last_rank][:_DOCUMENTS]
    if not winners and relevant[-1] in ranks:
        return None

    searched = inspector.again(row, task, topic) if row.variant.is_search else None
    best_placed = relevant[:_DOCUMENTS]
    hits = _hits(searched, best_placed + winners, row if searched else lender, task, topic, inspector)

    def placed(doc: str) -> Placed:
        hit = hits.get(doc)
        lacks = _lacks(hit) if searched else ()
        return Placed(doc, ranks.get(doc), grades.get(doc), hit, lacks)

    failure = FailedTopic(
        topic=topic,
        text=task.topics[topic],
        lang=inspector.plan.experiment.lang,
        task=task,
        value=value,
        ranks=[ranks[doc] for doc in relevant if doc in ranks],
        relevant_count=len(relevant),
        relevant=[placed(doc) for doc in best_placed],
        winners=[placed(doc) for doc in winners],
    )
    if not searched:
        return failure
    text = searched.search.topics[topic]
    return replace(
        failure,
        text=text,
        lang=searched.search.lang,
        translations=searched.results.translations,
        untranslated=dict(_untranslated(searched, text, row)),
        feedback=_feedback(searched),
    )


def _hits(
    searched: Searched | None,
    docs: Sequence[str],
    scorer: VariantRow | None,
    task: Task,
    topic: str,
    inspector: Inspector,
) -> dict[str, Hit]:
    """Returns the hits of some documents. Those that the search did not retrieve are scored by `scorer`."""
    hits = {}
    if searched:
        for place, doc in enumerate(searched.results.ids):
            if doc in docs:
                hits[doc] = searched.results[place]
    missing = [doc for doc in docs if doc not in hits]
    if scorer and missing:
        for hit in inspector.again(scorer, task, topic, missing).results:
            hits[hit.id] = hit
    return hits


def _lacks(hit: Hit | None) -> list[str]:
    words = hit.explanation.words if hit else ()
    return list(dict.fromkeys(word.word for word in words if not (word.matches or word.from_feedback)))


def _untranslated(searched: Searched, text: str, row: VariantRow) -> Iterator[tuple[str, list[str]]]:
    """Yields each language with the words that its table lacks. Numbers need no translation."""
    engine, search, results = searched
    settings = row.variant.settings.translation
    for lang, translation in results.translations.items():
        has_outside = lang in search.translations or settings.translators
        if (has_outside and settings.outside_weight == 1) or lang == search.lang:
            continue
        first_step = translation.route[:2]
        if tuple(sorted(first_step)) in engine.pairs:
            searched_for = {word.word for word in translation.words}
            entries = engine.table(*first_step).lookup(text)
            words = [word for word in entries if word in searched_for and not (entries[word] or word[0].isdigit())]
            if words:
                yield lang, words


def _feedback(searched: Searched) -> dict[str, list[str]]:
    """Returns the words that feedback added in each language, as its first hit explains them."""
    langs = searched.results.langs
    added = {}
    for lang in sorted(set(langs)):
        first_hit = searched.results[langs.index(lang)]
        words = [word.word for word in first_hit.explanation.words if word.from_feedback]
        if words:
            added[first_hit.lang] = words
    return added
