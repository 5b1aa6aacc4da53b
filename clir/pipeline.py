"""The stages of one search, in order: analyse, translate, embed, retrieve, feed back, merge."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from clir.dense.similarity import QueryVectors
from clir.hits import LanguageSearch
from clir.merge.merger import Merged, merge
from clir.neural.encoder import Encoder
from clir.query_analysis import QueryAnalyser
from clir.results import Results
from clir.retrieval.feedback import expanded, relevance_model
from clir.retrieval.hybrid import similarity_weights
from clir.retrieval.query import Queries, QueryWord, Statistics
from clir.retrieval.searcher import Retrieved, Searcher
from clir.settings import Settings
from clir.text.analyser import Analyser, Token
from clir.translation.choices import Choice
from clir.translation.translator import PassThrough, Translator, Wordless
from clir.translation.weighed_query import WeighedQuery

Choices = Mapping[str, Mapping[str, Choice]]  # by document language, then by query term


@dataclass(frozen=True)
class Leg:
    """The way into one language's documents."""

    translator: Translator | PassThrough
    searcher: Searcher

    @property
    def lang(self) -> str:
        return self.searcher.index.analyser.lang

    @property
    def has_words(self) -> bool:
        return not isinstance(self.translator, Wordless)


@dataclass(frozen=True)
class Pipeline:
    query_analyser: QueryAnalyser
    legs: Sequence[Leg]
    home: Leg | None  # documents in the queries' language, for feedback before translation
    encoder: Encoder | None
    settings: Settings

    @property
    def analyser(self) -> Analyser:
        return self.query_analyser.analyser

    def search(self, texts: Sequence[str], k: int, choices: Choices | None = None) -> list[Results]:
        """A query's results do not depend on the others that it is searched with."""
        searches = self.retrieve(texts, k, choices)
        return [Results(searches, number, self._merged(searches, number, k)) for number in range(len(texts))]

    def search_topics(self, topics: Mapping[str, str], k: int) -> dict[str, Results]:
        ignores = self.settings.merge.ignore_identical_ids
        found = zip(topics, self.search(list(topics.values()), k + ignores), strict=True)
        return {topic: results._without(topic, k) if ignores else results for topic, results in found}

    def translate(self, text: str) -> list[WeighedQuery]:
        tokens = self._tokens([text])
        return [leg.translator.translate(tokens)[0] for leg in self.legs]

    def retrieve(self, texts: Sequence[str], k: int, choices: Choices | None = None) -> list[LanguageSearch]:
        """Each language's hits, deep enough for the best `k` to be merged from them."""
        tokens, chosen = self._tokens(texts, choices), [(choices or {}).get(leg.lang) for leg in self.legs]
        queries = [leg.translator.for_search(tokens, own) for leg, own in zip(self.legs, chosen, strict=True)]
        vectors = self._vectors(texts, tokens)
        if self.home:
            added = self._feedback_at_home(self.home, tokens, vectors)
            queries = [self._with_translated(own, added, leg) for leg, own in zip(self.legs, queries, strict=True)]
        depth = k if len(self.legs) == 1 else max(k, self.settings.merge.depth)
        return [
            LanguageSearch(
                leg.searcher,
                self._retrieve(leg, own, statistics, vectors, depth),
                depth,
                leg.translator,
                tokens,
                choice,
            )
            for leg, own, statistics, choice in zip(self.legs, queries, self._statistics(queries), chosen, strict=True)
        ]

    def _tokens(self, texts: Sequence[str], choices: Choices | None = None) -> list[list[Token]]:
        """The parts of a compound would bring back what the user has ruled out for it."""
        decided = {term for by_term in (choices or {}).values() for term in by_term}
        return [self.query_analyser.tokens(text, decided) for text in texts]

    def _vectors(self, texts: Sequence[str], tokens: Sequence[Sequence[Token]]) -> QueryVectors | None:
        if not self.encoder:
            return None
        sizes = np.array([sum(token.emphasis == 1 for token in own) for own in tokens], float)
        weights = similarity_weights(sizes, self.settings.dense)
        return QueryVectors(self.encoder.queries(texts, self.analyser.lang), weights)

    def _merged(self, searches: Sequence[LanguageSearch], number: int, k: int) -> Merged | None:
        if len(searches) == 1:
            return None
        lists = [search.scored_list(number) for search in searches]
        return merge(lists, self.settings.merge, k, lambda origin, at: searches[origin].id_at(number, at))

    def _statistics(self, queries: Sequence[Queries]) -> list[Statistics]:
        own = [leg.searcher.statistics(each) for leg, each in zip(self.legs, queries, strict=True)]
        share = self.settings.merge.pooled_share
        worded = [at for at, leg in enumerate(self.legs) if leg.has_words]
        if not share or len(worded) < 2:
            return own
        pooled = Statistics.pooled([own[at] for at in worded], [self.legs[at].searcher.index.postings for at in worded])
        return [each.toward(pooled, share) if at in worded else each for at, each in enumerate(own)]

    def _retrieve(
        self, leg: Leg, queries: Queries, statistics: Statistics, vectors: QueryVectors | None, depth: int
    ) -> Retrieved:
        feedback, searcher = self.settings.feedback, leg.searcher
        if feedback.method == "none" or feedback.stage == "before" or not leg.has_words:
            return searcher.search(queries, statistics, depth, vectors)
        first = searcher.search(queries, statistics, feedback.documents, vectors)
        words = searcher.index.vocabulary.words
        longer, is_old = [], []
        for number in range(len(queries)):
            model = relevance_model(searcher.index, first, number, feedback)
            added = [QueryWord(words[term], np.array([term], np.int32), np.ones(1)) for term in model]
            longer.append(expanded(queries[number], added, list(model.values()), feedback))
            is_old += [True] * (len(longer[-1]) - len(added)) + [False] * len(added)
        queries = Queries.of(longer)
        # The query's own words keep their statistics, which may have been pooled.
        statistics = searcher.statistics(queries).replacing(np.array(is_old, bool), statistics)
        return searcher.search(queries, statistics, depth, vectors)

    def _feedback_at_home(
        self, home: Leg, tokens: Sequence[Sequence[Token]], vectors: QueryVectors | None
    ) -> list[dict[Token, float]]:
        feedback, searcher, queries = self.settings.feedback, home.searcher, home.translator.for_search(tokens)
        retrieved, vocabulary = (
            searcher.search(queries, searcher.statistics(queries), feedback.documents, vectors),
            searcher.index.vocabulary,
        )
        models = (relevance_model(searcher.index, retrieved, number, feedback) for number in range(len(queries)))
        return [
            {Token(vocabulary.words[t], vocabulary.terms[t]): share for t, share in model.items()} for model in models
        ]

    def _with_translated(self, queries: Queries, added: Sequence[Mapping[Token, float]], leg: Leg) -> Queries:
        if not leg.has_words:
            return queries
        longer = []
        for number, shares in enumerate(added):
            # Each is translated alone, since they are no context for each other.
            alone = leg.translator.for_search([[token] for token in shares])
            words = [alone[at][0] for at in range(len(alone))]
            longer.append(expanded(queries[number], words, list(shares.values()), self.settings.feedback))
        return Queries.of(longer)
