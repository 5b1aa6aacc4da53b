"""The stages of a search, in order: analyse, translate, retrieve, merge and rerank."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np

from clir.analysis.analyser import Token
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
from clir.search.found import Batch, FoundHits
from clir.search.pinning import pins_of
from clir.search.query import Query, with_clauses
from clir.search.query_analysis import QueryAnalyser
from clir.search.reranking import Reranker
from clir.search.route import Route
from clir.settings import Settings
from clir.translation.pins import PinsByTerm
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
    routes: Sequence[Route]
    home: Route | None  # to documents in the queries' language, for feedback before translation
    encoder: Encoder | None
    merger: Merger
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
            analyser = route.analyser or self.analyser
            pins = pins_of(query, analyser, self.indexes, [each.lang for each in self.routes]).get(route.lang, {})
            flags = meeting_clauses(clauses, route, analyser, pins)
            narrowed[route.lang] = Selection(flags & allowed[route.lang].flags if allowed else flags)
        return narrowed

    def _search(self, topics: Mapping[str, Query], k: int, allowed: Mapping[str, Selection]) -> dict[str, FoundHits]:
        queries, ignores = list(topics.values()), self.settings.merge.ignore_identical_ids
        kept, seconds, start = max(k, self.reranker.depth if self.reranker else 0), dict[str, float](), perf_counter()

        def done(stage: str) -> None:
            nonlocal start
            seconds[stage], start = ((now := perf_counter()) - start) / max(len(queries), 1), now

        tokens, pins = self._analyse(queries, self.analyser)
        done("analyse")
        searched = [self._translate(route, queries, tokens, pins) for route in self.routes]
        done("translate")
        depth = kept + ignores if len(self.routes) == 1 else max(kept + ignores, self.settings.merge.depth)
        retrieved = self._retrieve(queries, tokens, searched, depth, allowed)
        batch = Batch(retrieved, [each.shown for each in searched], depth, seconds, self.lang)
        done("retrieve")
        found = [self._merge(batch, number, kept + ignores) for number in range(len(queries))]
        if ignores:
            found = [hits.without(topic, kept) for topic, hits in zip(topics, found, strict=True)]
        done("merge")
        if self.reranker:
            found = [self.reranker.rerank(q.text, self.lang, hits, k) for q, hits in zip(queries, found, strict=True)]
        done("rerank")
        return dict(zip(topics, found, strict=True))

    def translate(self, query: Query) -> list[TranslatedQuery]:
        """Into each language."""
        tokens, pins = self._analyse([query], self.analyser)
        return [self._translate(route, [query], tokens, pins).shown[0] for route in self.routes]

    def _analyse(
        self, queries: Sequence[Query], analyser: QueryAnalyser
    ) -> tuple[list[list[Token]], list[Mapping[str, PinsByTerm]]]:
        if not any(query.pins or query.bans for query in queries):
            return [analyser.tokens(query.words) for query in queries], []
        pins = [pins_of(query, analyser, self.indexes, [route.lang for route in self.routes]) for query in queries]
        # The parts of a compound would bring back what the user has ruled out for it.
        decided = ({term for by_term in own.values() for term in by_term} for own in pins)
        return list(map(analyser.tokens, (query.words for query in queries), decided)), pins

    def _translate(
        self, route: Route, queries: Sequence[Query], tokens: Sequence[Sequence[Token]],
        pins: Sequence[Mapping[str, PinsByTerm]],
    ) -> _Searched:  # fmt: skip
        if route.analyser:
            tokens, pins = self._analyse(queries, route.analyser)
        by_tables, shown = route.translate(tokens, [own.get(route.lang, {}) for own in pins])
        if not route.outside:
            return _Searched(by_tables, None, shown)
        outside, given = route.outside.translate(queries, tokens, len(self.routes) > 1)
        return _Searched(by_tables, outside, [own._replace(outside=it) for own, it in zip(shown, given, strict=True)])

    def _retrieve(
        self, queries: Sequence[Query], tokens: Sequence[Sequence[Token]], searched: Sequence[_Searched], depth: int,
        allowed: Mapping[str, Selection],
    ) -> list[Retrieved]:  # fmt: skip
        feedback, by_tables = self.settings.feedback, [each.by_tables for each in searched]
        vectors = self._embed(queries, tokens)
        stop_words = self.analyser.stop_words or ()
        if self.home:
            own, searcher = self._translate(self.home, queries, tokens, []).by_tables, self.home.searcher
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
        return FoundHits(batch, number, self.merger.merge(batch.lists(number), k, partial(batch.id_at, number)))
