"""Searches single topics again, to show what a row's run file does not hold."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from clir.engine import Engine
from clir.experiments.plan import Plan
from clir.experiments.resources import Resources
from clir.experiments.rows import VariantRow
from clir.experiments.searches import Search
from clir.experiments.tasks import Task
from clir.results import Results
from clir.runtime.logs import quietly
from clir.translation.result import Translation


class Searched(NamedTuple):
    engine: Engine
    search: Search
    results: Results


class Inspector:
    def __init__(self, plan: Plan, resources: Resources) -> None:
        self.plan = plan
        self.measure = plan.experiment.measures[0]
        self._resources = resources

    def again(self, row: VariantRow, task: Task, topic: str, candidates: Sequence[str] | None = None) -> Searched:
        """Searches one topic without reranking, which is slow and changes neither translations nor matches."""
        variant = row.variant_for(topic).with_settings({"rerank.method": "none"})
        with quietly():
            search = self.plan.searches.of(variant, task)
            engine = self._resources.engine(variant, search)
            if candidates is not None:
                candidates = [doc for doc in candidates if any(doc in engine.index(lang) for lang in search.doc_langs)]
            query = search.query(topic, candidates)
            k = self.plan.experiment.k
            # A search would fold editions, which the run that it explains did not.
            run = engine.run({topic: query}, lang=search.lang, only=search.doc_langs, k=k)
            return Searched(engine, search, run[topic])

    def translations(self, row: VariantRow, task: Task, topic: str) -> Mapping[str, Translation]:
        return self.again(row, task, topic).results.translations if row.variant.is_search else {}
