"""The stages of a search, in order: analyse, translate, retrieve, merge and rerank."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from clir.analysis.analyser import Analyser, Token
from clir.dense.encoder import Encoder
from clir.dense.similarity import QueryVectors
from clir.errors import ClirError, abridged
from clir.formats.query_syntax import Clause
from clir.index.language_index import LanguageIndex
from clir.merge.merger import Merger
from clir.retrieval.hybrid import similarity_weights
from clir.retrieval.query import Queries, Statistics
from clir.retrieval.searcher import Retrieved
from clir.retrieval.selection import Selection
from clir.runtime.arrays import Ints
from clir.search.clauses import meeting_clauses
from clir.search.feedback import added_words, expand_after, expand_before
from clir.search.folding import TranslationGroups
from clir.search.found import Batch, FoundHits
from clir.search.pinning import PinnedQuery, Pinner
from clir.search.query import Query, with_clauses
from clir.search.query_analysis import QueryAnalyser
from clir.search.reranking import Reranker
from clir.search.route import Route
from clir.search.terminology import Terminology
from clir.settings import Settings
from clir.translation.translated_query import TranslatedQuery


class _Searched(NamedTuple):
    """What some queries became in one language."""

    by_tables: Queries
    outside: Queries | None
    shown: list[TranslatedQuery]


@dataclass(frozen=True, eq=False)
class Pipeline:
    """For queries in one language, and the documents of some."""

    analyser: QueryAnalyser
    glossary: Callable[[Analyser], Terminology]
    routes: Sequence[Route]
    home: Route | None  # to documents in the queries' language, for feedback before translation
    encoder: Encoder | None
    merger: Merger
    groups: TranslationGroups | None
    reranker: Reranker | None
    indexes: Mapping[str, LanguageIndex]
    settings: Settings

    @property
    def lang(self) -> str:
        return self.analyser.analyser.lang

    def search(
        self, topics: Mapping[str, Query], k: int, allowed: Mapping[str, Selection] = {}
    ) -> dict[str, FoundHits]:
        """Among the `allowed` documents of each language. A query's hits do not depend on the others in its batch."""
        plain, found = dict[str, Query](), dict[str, FoundHits]()
        for topic, given in topics.items():
            query, clauses = with_clauses(given) if self.settings.query.syntax else (given, [])
            if clauses:
                found |= self._search({topic: query}, k, self._meeting(given, clauses, allowed))
            else:
                plain[topic] = query
        found |= self._search(plain, k, allowed) if plain else {}
        return {topic: found[topic] for topic in topics}

    def _meeting(
        self, query: Query, clauses: Sequence[Clause], allowed: Mapping[str, Selection]
    ) -> dict[str, Selection]:
        narrowed = {}
        for route in self.routes:
            flags = meeting_clauses(clauses, route, self._pinner(query, route.analyser or self.analyser))
            narrowed[route.lang] = Selection(flags & allowed[route.lang].flags if allowed else flags)
        return narrowed

    def _search(self, topics: Mapping[str, Query], k: int, allowed: Mapping[str, Selection]) -> dict[str, FoundHits]:
        queries, ignores = list(topics.values()), self.settings.merge.ignore_identical_ids
        kept, seconds, start = max(k, self.reranker.depth if self.reranker else 0), dict[str, float](), perf_counter()

        def done(stage: str) -> None:
            nonlocal start
            seconds[stage], start = ((now := perf_counter()) - start) / max(len(queries), 1), now

        analysed = self._analyse(queries, self.analyser)
        done("analyse")
        searched = [self._translate(route, queries, analysed) for route in self.routes]
        done("translate")
        depth = kept + ignores if len(self.routes) == 1 else max(kept + ignores, self.settings.merge.depth)
        retrieved = self._retrieve(queries, analysed, searched, depth, allowed)
        batch = Batch(retrieved, [each.shown for each in searched], depth, seconds, self.lang)
        done("retrieve")
        found = [self._merge(batch, number, kept + ignores) for number in range(len(queries))]
        if ignores:
            found = [hits.without(topic, kept) for topic, hits in zip(topics, found, strict=True)]
        done("merge")
        if self.reranker:
            found = [self.reranker.rerank(q.text, self.lang, hits, k) for q, hits in zip(queries, found, strict=True)]
        done("rerank")
        if len(queries) > 1:
            batch.keep_only(found)
        return dict(zip(topics, found, strict=True))

    def translate(self, query: Query) -> list[TranslatedQuery]:
        """Into each language."""
        analysed = self._analyse([query], self.analyser)
        return [self._translate(route, [query], analysed).shown[0] for route in self.routes]

    def _pinner(self, query: Query, analyser: QueryAnalyser) -> Pinner:
        searched = {route.lang: route.searcher.index for route in self.routes}
        return Pinner(
            analyser, self.glossary(analyser.analyser).with_pins(query, self.indexes, list(searched)), searched
        )

    def _analyse(self, queries: Sequence[Query], analyser: QueryAnalyser) -> list[PinnedQuery]:
        if self.glossary(analyser.analyser).longest or any(query.pins or query.bans for query in queries):
            return [self._pinner(query, analyser).query(query.words) for query in queries]
        return [PinnedQuery(analyser.tokens(query.words), {}) for query in queries]

    def _translate(self, route: Route, queries: Sequence[Query], analysed: Sequence[PinnedQuery]) -> _Searched:
        analysed = self._analyse(queries, route.analyser) if route.analyser else analysed
        tokens = [each.tokens for each in analysed]
        by_tables, shown = route.translate(tokens, [each.pins.get(route.lang, {}) for each in analysed])
        if not route.outside:
            return _Searched(by_tables, None, shown)
        outside, given = route.outside.translate(queries, tokens, len(self.routes) > 1)
        return _Searched(by_tables, outside, [own._replace(outside=it) for own, it in zip(shown, given, strict=True)])

    def _retrieve(
        self, queries: Sequence[Query], analysed: Sequence[PinnedQuery], searched: Sequence[_Searched], depth: int,
        allowed: Mapping[str, Selection],
    ) -> list[Retrieved]:  # fmt: skip
        feedback, by_tables = self.settings.feedback, [each.by_tables for each in searched]
        vectors = self._embed(queries, [each.tokens for each in analysed])
        stop_words = self.analyser.stop_words or ()
        if self.home:
            own, searcher = self._translate(self.home, queries, analysed).by_tables, self.home.searcher
            first = searcher.search(own, searcher.statistics(own), feedback.documents, vectors)
            added = added_words(first, feedback, stop_words)
            by_tables = [
                expand_before(own, added, route, feedback) if route.has_words else own
                for route, own in zip(self.routes, by_tables, strict=True)
            ]
        retrieved = []
        for route, own, statistics, (_, outside, _), among in zip(
            self.routes, by_tables, self._statistics(by_tables), searched, self._candidates(queries), strict=True
        ):
            if route.outside and outside is not None:
                own, statistics = route.outside.mixed(own, statistics, outside, route.searcher)
            if feedback.after_translation and (route.has_words or route.outside):
                first = route.searcher.search(
                    own, statistics, feedback.documents, vectors, among, allowed.get(route.lang)
                )
                added = added_words(first, feedback, stop_words if route.lang == self.lang else ())
                own, statistics = expand_after(own, statistics, added, route, feedback)
            retrieved.append(route.searcher.search(own, statistics, depth, vectors, among, allowed.get(route.lang)))
        return retrieved

    def _candidates(self, queries: Sequence[Query]) -> Sequence[list[Ints] | None]:
        """For each language, those of each query."""
        if not queries or queries[0].candidates is None:
            return [None] * len(self.routes)
        among: list[list[Ints]] = [[] for _ in self.routes]
        for ids in (query.candidates or () for query in queries):
            docs = np.array([list(map(route.searcher.index.find, ids)) for route in self.routes], np.int32)
            if unknown := [doc for doc, number in zip(ids, docs.max(axis=0), strict=True) if number < 0]:
                raise ClirError(f"the languages searched have no document {abridged(unknown)}. Check the candidates.")
            for of_route, own in zip(among, docs, strict=True):
                of_route.append(own[own >= 0])
        return among

    def _embed(self, queries: Sequence[Query], tokens: Sequence[Sequence[Token]]) -> QueryVectors | None:
        if not self.encoder:
            return None
        sizes = np.array([sum(not token.is_part for token in own) for own in tokens], np.float64)
        vectors = self.encoder.queries([query.text for query in queries], self.lang)
        return QueryVectors(vectors, similarity_weights(sizes, self.settings.dense))

    def _statistics(self, queries: Sequence[Queries]) -> list[Statistics]:
        """Only languages that are searched for the same words can pool them."""
        own = [
            route.searcher.statistics(each, route.makes_sets) for route, each in zip(self.routes, queries, strict=True)
        ]
        share = self.settings.merge.pooled_share
        alike = [at for at, route in enumerate(self.routes) if route.has_words and not route.analyser]
        if not share or len(alike) < 2:
            return own
        pooled = Statistics.pooled([own[at] for at in alike], [self.routes[at].searcher.index.postings for at in alike])
        return [each.toward(pooled, share) if at in alike else each for at, each in enumerate(own)]

    def _merge(self, batch: Batch, number: int, k: int) -> FoundHits:
        if len(self.routes) == 1:
            return FoundHits(batch, number)
        wanted = k * len(self.routes) if self.groups else k
        found = FoundHits(batch, number, self.merger.merge(batch.lists(number), wanted, partial(batch.id_at, number)))
        return self.groups.fold(found, k) if self.groups else found
