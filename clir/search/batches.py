"""Searches many topics: a batch at a time, on threads or on a cluster."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, islice
from typing import NamedTuple

from clir.errors import abridged
from clir.formats.runs import check_distinct, format_ranking
from clir.runtime.logs import logger_of
from clir.runtime.model_names import names_network
from clir.search.assembly import Assembly
from clir.search.found import FoundHits
from clir.search.pipeline import Pipeline
from clir.search.query import Query

log = logger_of(__name__)

Topics = Mapping[str, Query]

_BATCH_CHARACTERS = 8000
_SLOW_BATCH_CHARACTERS = 300
_BATCHES_PER_THREAD = 4
_TOPICS_LOOKED_AT = 10


class Lines(NamedTuple):
    """Part of a run file."""

    text: str
    hits: dict[str, int]  # by topic


@dataclass(frozen=True)
class Request:
    """What is asked for each topic of a run."""

    lang: str
    only: tuple[str, ...] | str | None
    k: int
    where: tuple[str, ...] = ()

    def pipeline(self, assembly: Assembly, query: Query | None) -> Pipeline:
        return assembly.pipeline(self.lang, self.only, query.translations if query else ())

    def search(self, assembly: Assembly, batch: Topics) -> dict[str, FoundHits]:
        return self.pipeline(assembly, next(iter(batch.values()))).search(
            batch, self.k, assembly.selections(self.where)
        )

    def lines(self, tag: str, assembly: Assembly, batch: Topics) -> Lines:
        parts, found = [], self.search(assembly, batch)
        for topic, hits in found.items():
            check_distinct(topic, ids := hits.ids, hits.langs)
            parts.append(format_ranking(topic, ids, hits.scores, tag))
        return Lines("".join(parts), {topic: len(hits) for topic, hits in found.items()})

    def batches(self, assembly: Assembly, topics: Topics, workers: int, size: int | None = None) -> list[Topics]:
        """Large enough to spread the cost of each call, and small enough to keep the workers busy and the bar moving.

        It fails here, before any work, if a language cannot be reached or a condition is wrong.
        """
        assembly.selections(self.where)
        settings, items = assembly.settings, list(topics.items())
        is_slow = settings.dense.method == "rescore" or any(map(names_network, settings.translation.lm_files.values()))
        is_slow |= settings.rerank.method != "none" or bool(settings.translation.translators)
        most = _SLOW_BATCH_CHARACTERS if is_slow else _BATCH_CHARACTERS
        count = max(-(-sum(len(q.text) for _, q in items) // most), _BATCHES_PER_THREAD * workers if workers > 1 else 1)
        size, batches = size or max(-(-len(items) // count), 1), list[Topics]()
        # The queries of a batch share a pipeline, so they must be of one kind.
        for _, alike in groupby(items or [("", Query(""))], lambda item: _kind_of(item[1])):
            self.pipeline(assembly, (group := list(alike))[0][1])
            batches += (dict(group[start : start + size]) for start in range(0, len(group), size))
        return batches if items else []

    def warn(self, assembly: Assembly, topics: Topics, empty: list[str], found: Mapping[str, FoundHits]) -> None:
        """Of topics that cannot have been meant so. `found` has the hits of any that are still at hand."""
        if empty:
            log.warning("topics with no hits, since no document matches any of their words: %s", abridged(empty, 50))
        pipeline = self.pipeline(assembly, next(iter(topics.values()), None))
        if vague := [
            topic for topic, query in topics.items() if pipeline.intake.analyser.has_only_stop_words(query.text)
        ]:
            log.warning("topics with nothing but stop words, which were kept: %s", abridged(vague, 50))
        # In BEIR's ArguAna each topic is a document. Short topics and their numbers can match one by chance.
        sample = {t: q for t, q in islice(topics.items(), _TOPICS_LOOKED_AT) if len(q.text.split()) > 2}
        own = []
        for topic, query in sample.items() if pipeline.lang in pipeline.intake.searched else ():
            hits = found[topic] if topic in found else self.search(assembly, {topic: query})[topic]
            best = (hit for hit in map(hits.hit, range(min(len(hits), 2))) if hit.id == topic)
            own += [topic for hit in best if " ".join(query.text.split()) in " ".join(hit.text.split())]
        if own:
            log.warning(
                "some topics are documents of the index too, and find themselves: %s. "
                "To leave those hits out, set merge.ignore_identical_ids=true.",
                abridged(own, 3),
            )


def _kind_of(query: Query) -> object:
    return query.translations.keys(), query.candidates is None
