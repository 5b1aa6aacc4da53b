"""Searches many topics: a batch at a time, on threads or on a cluster."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby, islice
from typing import NamedTuple

from clir.errors import abridged
from clir.formats.runs import check_distinct, format_ranking
from clir.runtime.logs import logger_of
from clir.runtime.model_names import names_network
from clir.search.assembly import Assembly
from clir.search.folding import Folding
from clir.search.found import FoundHits
from clir.search.pipeline import Pipeline, Scope
from clir.search.query import Query
from clir.settings import Settings

log = logger_of(__name__)

Topics = Mapping[str, Query]

_BATCH_CHARACTERS = 8000
_SLOW_BATCH_CHARACTERS = 300
_BATCHES_PER_THREAD = 4
_TOPICS_LOOKED_AT = 10


class Lines(NamedTuple):
    """Holds a part of a run file."""

    text: str
    hits: dict[str, int]  # by topic


@dataclass(frozen=True)
class Request:
    """Says what is asked for each topic of a run."""

    lang: str
    only: tuple[str, ...] | str | None
    k: int
    where: tuple[str, ...] = ()
    is_run: bool = True  # and not a person's search
    reader_langs: tuple[str, ...] = ()  # by default the query's
    least_coverage: float | None = None
    other_langs: tuple[tuple[str, float], ...] = ()  # that a lone query may be in, with their odds

    def pipeline(self, assembly: Assembly, query: Query | None) -> Pipeline:
        return assembly.pipeline(self.lang, self.only, query.translations if query else ())

    def search(self, assembly: Assembly, batch: Topics) -> dict[str, FoundHits]:
        pipeline = self.pipeline(assembly, next(iter(batch.values())))
        folds = assembly.settings.merge.fold_translations
        if folds is None:
            folds = not self.is_run
        works = assembly.works if folds else None
        folding = Folding(works, self.reader_langs or (pipeline.lang,)) if works else None
        by_lang = assembly.selections(self.where)
        allowed = [by_lang[index.lang] for index in pipeline.indexes] if by_lang else None
        other_readings = assembly.other_readings(pipeline, dict(self.other_langs))
        return pipeline.search(batch, self.k, Scope(allowed, folding, self.least_coverage, other_readings))

    def lines(self, tag: str, assembly: Assembly, batch: Topics) -> Lines:
        hits_by_topic = self.search(assembly, batch)
        rankings = []
        for topic, hits in hits_by_topic.items():
            ids = hits.ids
            check_distinct(topic, ids, hits.langs)
            rankings.append(format_ranking(topic, ids, hits.scores, tag))
        return Lines("".join(rankings), {topic: len(hits) for topic, hits in hits_by_topic.items()})

    def batches(self, assembly: Assembly, topics: Topics, workers: int, size: int | None = None) -> list[Topics]:
        """Cuts the topics into batches. It fails before any work if a language or a condition is wrong."""
        assembly.selections(self.where)
        if not topics:
            self.pipeline(assembly, None)
        size = size or _batch_size(topics, workers, assembly.settings)
        batches: list[Topics] = []
        # The queries of a batch share a pipeline, so they must be of one kind.
        for _, alike in groupby(topics.items(), lambda item: _kind_of(item[1])):
            group = list(alike)
            _, first_query = group[0]
            self.pipeline(assembly, first_query)
            batches += (dict(group[start : start + size]) for start in range(0, len(group), size))
        return batches

    def warn(
        self, assembly: Assembly, topics: Topics, empty: list[str], hits_by_topic: Mapping[str, FoundHits]
    ) -> None:
        """Warns of topics that cannot have been meant so. `hits_by_topic` has any hits that are still at hand."""
        if empty:
            log.warning("topics with no hits, since no document matches any of their words: %s", abridged(empty, 50))
        pipeline = self.pipeline(assembly, next(iter(topics.values()), None))
        analyser = pipeline.intake.analyser
        vague = [topic for topic, query in topics.items() if analyser.has_only_stop_words(query.text)]
        if vague:
            log.warning("topics with nothing but stop words, which were kept: %s", abridged(vague, 50))
        if pipeline.lang not in pipeline.intake.searched:
            return
        documents = self._finding_themselves(assembly, topics, hits_by_topic)
        if documents:
            log.warning(
                "some topics are documents of the index too, and find themselves: %s. "
                "To leave those hits out, set merge.ignore_identical_ids=true.",
                abridged(documents, 3),
            )

    def _finding_themselves(
        self, assembly: Assembly, topics: Topics, hits_by_topic: Mapping[str, FoundHits]
    ) -> list[str]:
        """Looks among the first topics for those that are documents too, as all of BEIR's ArguAna are."""
        documents = []
        for topic, query in islice(topics.items(), _TOPICS_LOOKED_AT):
            words = query.text.split()
            # A short topic and its number can match a document by chance.
            if len(words) <= 2:
                continue
            hits = hits_by_topic[topic] if topic in hits_by_topic else self.search(assembly, {topic: query})[topic]
            for hit in map(hits.hit, range(min(len(hits), 2))):
                if hit.id == topic and " ".join(words) in " ".join(hit.text.split()):
                    documents.append(topic)
        return documents


def _batch_size(topics: Topics, workers: int, settings: Settings) -> int:
    """Returns enough topics to spread the cost of each call, and few enough to keep the workers busy."""
    is_slow = (
        settings.dense.method == "rescore"
        or settings.rerank.method != "none"
        or settings.translation.translators
        or any(map(names_network, settings.translation.lm_files.values()))
    )
    characters = sum(len(query.text) for query in topics.values())
    count = math.ceil(characters / (_SLOW_BATCH_CHARACTERS if is_slow else _BATCH_CHARACTERS))
    least_count = _BATCHES_PER_THREAD * workers if workers > 1 else 1
    return math.ceil(len(topics) / max(count, least_count))


def _kind_of(query: Query) -> object:
    return query.translations.keys(), query.candidates is None
