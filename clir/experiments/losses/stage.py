"""Attributes the losses of an experiment's rows, and keeps the results in its cache."""

from collections.abc import Iterator
from dataclasses import asdict
from functools import partial
from typing import Any, NamedTuple

from clir.experiments.cache import StageCache, key_of
from clir.experiments.code_digests import digest_of
from clir.experiments.losses.attribution import Attribution, TopicLoss
from clir.experiments.plan import Plan
from clir.experiments.resources import Resources
from clir.experiments.rows import VariantRow
from clir.experiments.tasks import Task
from clir.formats.experiment.variants import MERGED
from clir.runtime.logs import quietly


class Loss(NamedTuple):
    """Holds what one row lost on one topic, in one column of the table."""

    variant: str
    column: str
    topic: str
    text: str
    loss: TopicLoss


def losses_of(row: VariantRow, plan: Plan, resources: Resources, cache: StageCache) -> Iterator[Loss]:
    """Yields a row's losses in the merged search if there is one, and otherwise in each language."""
    merged = [task for task in plan.tasks if task.column == MERGED]
    for task in merged or plan.tasks:
        with quietly():
            searches = {lang: plan.searches.native(task, lang) for lang in task.doc_langs}
        native = {lang: search.topics for lang, search in searches.items() if search}
        code = digest_of(__name__)
        key = key_of(code, row.outcomes[task.column].run.name, task.qrels, plan.experiment.measures[0], native)
        what = f"{row.variant.name}, {', '.join(task.doc_langs)}"
        stored = cache.record("attribute", key, what, partial(_attributed, row, task, native, plan, resources))
        for topic, loss in stored.items():
            yield Loss(row.variant.name, task.column, topic, task.topics[topic], TopicLoss(**loss))


def _attributed(
    row: VariantRow, task: Task, native: dict[str, Any], plan: Plan, resources: Resources
) -> dict[str, Any]:
    measure = plan.experiment.measures[0]
    judged = task.judged()
    values = {topic: row.outcomes[task.column].values[measure][judged_id] for judged_id, topic in judged.items()}
    qrels = {topic: task.qrels[judged_id] for judged_id, topic in judged.items()}
    losses: dict[str, TopicLoss] = {}
    for variant, topics in row.variants_for(list(values)):
        with quietly():
            search = plan.searches.of(variant, task)
        engine = resources.engine(variant, search)
        queries = {topic: search.query(topic) for topic in topics}
        attribution = Attribution(
            engine, queries, qrels, search.lang, search.doc_langs, measure, plan.experiment.k, native
        )
        losses |= attribution.losses(values)
    return {topic: asdict(losses[topic]) for topic in values}
