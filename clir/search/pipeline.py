"""The stages of a search, in order: analyse, translate, retrieve, merge and rerank.

Each stage up to the merge is one call for all the queries of a batch, in all their languages.
"""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter

import numpy as np

from clir.dense.encoder import Encoder
from clir.dense.similarity import QueryVectors
from clir.errors import ClirError, abridged
from clir.index.language_index import LanguageIndex
from clir.merge.merger import Merger
from clir.retrieval.coverage import GOOD, Standard
from clir.retrieval.hybrid import similarity_weights
from clir.retrieval.retrieved import Retrieved
from clir.retrieval.searcher import Searcher
from clir.retrieval.selection import Selection
from clir.runtime.arrays import Ints, flags_at
from clir.search.clauses import ClauseFinder, meeting_clauses
from clir.search.feedback import expanded_after, expanded_before
from clir.search.filtering import selections
from clir.search.folding import SPARE, Folding
from clir.search.found import Batch, FoundHits, Shown
from clir.search.intake import Analysed, QueryIntake
from clir.search.judging import Judge
from clir.search.other_readings import OtherReading
from clir.search.outside import Outside
from clir.search.query import Query
from clir.search.reranking import Reranker
from clir.search.syntax import interpreted
from clir.settings import Settings
from clir.translation.lattice import Lattice
from clir.translation.result import Translation
from clir.translation.translator import Translator


@dataclass(frozen=True)
class Scope:
    """Says which documents a search may give, and how it counts and shows them."""

    allowed: Sequence[Selection] | None = None  # by language
    folding: Folding | None = None
    least_coverage: float | None = None  # of a hit
    other_readings: Sequence[OtherReading] = ()  # of a lone query
    alternatives: Sequence[Set[str]] = ()  # each set has words of the query of which one is enough
    notes: Sequence[str] = ()

    @property
    def standard(self) -> Standard:
        return Standard(GOOD if self.least_coverage is None else self.least_coverage, self.alternatives)


@dataclass(frozen=True, eq=False)
class Pipeline:
    """Serves queries in one language, and searches the documents of some."""

    intake: QueryIntake
    translator: Translator
    outside: Outside | None
    searcher: Searcher
    home: "Pipeline | None"  # into the queries' own language, for feedback before translation
    encoder: Encoder | None
    merger: Merger
    reranker: Reranker | None
    settings: Settings

    @property
    def lang(self) -> str:
        return self.intake.analyser.analyser.lang

    @property
    def indexes(self) -> list[LanguageIndex]:
        return [language.index for language in self.searcher.languages]

    def search(self, topics: Mapping[str, Query], k: int, scope: Scope) -> dict[str, FoundHits]:
        """Returns the best `k` hits of each topic. A query's hits do not depend on its batch."""
        # Folding may need more documents for one query than for another.
        is_each_alone = bool(scope.folding or scope.least_coverage)
        if not (self.settings.query.syntax or is_each_alone):
            return self._search(topics, k, scope)
        together = {}
        hits_by_topic: dict[str, FoundHits] = {}
        for topic, typed in topics.items():
            query, query_scope = self._interpreted(typed, scope) if self.settings.query.syntax else (typed, scope)
            if is_each_alone or query_scope is not scope:
                hits_by_topic |= self._search({topic: query}, k, query_scope)
            else:
                together[topic] = query
        if together:
            hits_by_topic |= self._search(together, k, scope)
        return {topic: hits_by_topic[topic] for topic in topics}

    def translate(self, query: Query) -> Mapping[str, Translation]:
        _, shown = self._translate([query], self.intake.analyse([query]))
        return shown.translations(0)

    def _search(self, topics: Mapping[str, Query], k: int, scope: Scope) -> dict[str, FoundHits]:
        folding = scope.folding
        queries = list(topics.values())
        ignores_own_id = self.settings.merge.ignore_identical_ids
        kept_count = max(k, self.reranker.depth) if self.reranker else k
        merged_count = kept_count + 1 if ignores_own_id else kept_count
        depth = merged_count * SPARE if folding else merged_count
        if len(self.searcher.languages) > 1:
            depth = max(merged_count, self.settings.merge.depth)
        clock = _Clock(len(queries))

        analysed = self.intake.analyse(queries)
        clock.note("analyse")

        lattice, shown = self._translate(queries, analysed, scope.other_readings)
        clock.note("translate")

        while True:
            retrieved = self._retrieve(queries, analysed, lattice, depth, scope)
            plugins = self.settings.translation.plugin_names
            batch = Batch(retrieved, shown, depth, clock.seconds, self.lang, plugins, scope.standard, scope.notes)
            clock.note("retrieve")
            if not folding:
                hits_by_query = [self._merge(batch, number, merged_count) for number in range(len(queries))]
                break
            folded = folding.fold(batch, self.merger, merged_count)
            if folded is not None:
                hits_by_query = [folded]
                break
            depth *= SPARE
        if ignores_own_id:
            hits_by_query = [hits.without(topic, kept_count) for topic, hits in zip(topics, hits_by_query, strict=True)]
        clock.note("merge")

        if self.reranker:
            rerank = self.reranker.rerank
            hits_by_query = [
                rerank(query.text, self.lang, hits, k) for query, hits in zip(queries, hits_by_query, strict=True)
            ]
        clock.note("rerank")

        if len(queries) > 1:
            batch.keep_only(hits_by_query)
        return dict(zip(topics, hits_by_query, strict=True))

    def _translate(
        self, queries: Sequence[Query], analysed: Analysed, other_readings: Sequence[OtherReading] = ()
    ) -> tuple[Lattice, Shown]:
        lattice, by_tables = self.translator.translate(analysed.lattice, analysed.overrides)
        for reading in other_readings:
            lattice = reading.added_to(lattice, queries[0], list(self.intake.analysers), analysed.overrides)
        if self.home:
            at_home, _ = self.home._translate(queries, self.home.intake.analyse(queries))
            first = self.home.searcher.search(at_home, self.settings.feedback.documents, self._embed(queries, analysed))
            lattice = expanded_before(lattice, first, self.intake, self.translator, self.settings.feedback)
        if not self.outside:
            return lattice, Shown(by_tables, None)
        lattice, outside = self.outside.added_to(lattice, queries, analysed)
        return lattice, Shown(by_tables, outside)

    def _retrieve(
        self,
        queries: Sequence[Query],
        analysed: Analysed,
        lattice: Lattice,
        depth: int,
        scope: Scope,
    ) -> Retrieved:
        search = partial(
            self.searcher.search,
            vectors=self._embed(queries, analysed),
            among=self._candidates(queries),
            allowed=scope.allowed,
        )
        feedback = self.settings.feedback
        if feedback.after_translation:
            first = search(lattice, feedback.documents)
            lattice = expanded_after(lattice, first, self.lang, self.intake.analyser.stop_words or (), feedback)
        if not scope.least_coverage:
            return search(lattice, depth)
        works = scope.folding.works if scope.folding else None
        matches = Judge(search(lattice, 1), self.lang, scope.standard, works).coverage.matches
        covering = [
            Selection(flags_at(docs, index.doc_count)) for index, docs in zip(self.indexes, matches, strict=True)
        ]
        # The reader's edition may still be shown for a work that another edition covers.
        return replace(search(lattice, depth, allowed=covering), allowed=scope.allowed)

    def _merge(self, batch: Batch, number: int, k: int) -> FoundHits:
        lang_count = len(self.searcher.languages)
        if lang_count == 1:
            return FoundHits(batch, number)
        has_parts = any(index.part_count for index in batch.indexes)
        wanted = k * lang_count if has_parts else k
        hits = FoundHits(batch, number, self.merger.merge(batch.lists(number), wanted, partial(batch.id_at, number)))
        return hits.without_repeated_entries(k) if has_parts else hits

    def _interpreted(self, typed: Query, scope: Scope) -> tuple[Query, Scope]:
        """Returns the words to rank by, and the scope narrowed to the documents that meet the query's syntax."""
        reading = interpreted(typed, self.intake.indexes)
        if not (reading.clauses or reading.conditions or reading.notes):
            return reading.query, scope
        by_conditions = selections(self.intake.indexes, tuple(reading.conditions))
        finders = []
        for number, index in enumerate(self.indexes):
            pinner = self.intake.pinner(typed, self.intake.analysers[index.lang] or self.intake.analyser)
            finders.append(ClauseFinder(index, self.translator, number, pinner))
        narrowed = []
        for number, flags in enumerate(meeting_clauses(finders, reading.clauses)):
            if by_conditions:
                flags &= by_conditions[self.indexes[number].lang].flags
            if scope.allowed:
                flags &= scope.allowed[number].flags
            narrowed.append(Selection(flags))
        alternatives = [
            {token.word for text in clause.texts for token in self.intake.analyser.tokens(text)}
            for clause in reading.clauses
            if len(clause.texts) > 1 and not clause.is_excluded
        ]
        notes = [*scope.notes, *reading.notes]
        return reading.query, replace(scope, allowed=narrowed, alternatives=alternatives, notes=notes)

    def _candidates(self, queries: Sequence[Query]) -> list[Ints] | None:
        """Returns the documents that each lane is to rank, if the queries name them."""
        if queries[0].candidates is None:
            return None
        among = []
        for query in queries:
            ids = query.candidates or ()
            by_lang = np.array([list(map(index.find, ids)) for index in self.indexes], np.int32)
            unknown = [doc_id for doc_id, doc in zip(ids, by_lang.max(axis=0), strict=True) if doc < 0]
            if unknown:
                raise ClirError(f"the languages searched have no document {abridged(unknown)}. Check the candidates.")
            among += [docs[docs >= 0] for docs in by_lang]
        return among

    def _embed(self, queries: Sequence[Query], analysed: Analysed) -> QueryVectors | None:
        if not self.encoder:
            return None
        sizes = np.array([sum(not token.is_part for token in tokens) for tokens in analysed.tokens], np.float64)
        vectors = self.encoder.queries([query.text for query in queries], self.lang)
        return QueryVectors(vectors, similarity_weights(sizes, self.settings.dense))


class _Clock:
    """Notes the seconds that each stage takes for one query. Those of a batch share the time evenly."""

    def __init__(self, query_count: int) -> None:
        self.seconds: dict[str, float] = {}
        self._query_count = query_count
        self._start = perf_counter()

    def note(self, stage: str) -> None:
        now = perf_counter()
        self.seconds[stage] = self.seconds.get(stage, 0) + (now - self._start) / self._query_count
        self._start = now
