"""Ranks the documents of one language."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from clir.analysis.strings import Strings
from clir.dense.similarity import QueryVectors
from clir.index.language_index import LanguageIndex
from clir.retrieval.hybrid import DenseScores, Fusion
from clir.retrieval.models.interface import SeparableModel, Weighting
from clir.retrieval.proximity import Proximity
from clir.retrieval.query import Queries, Statistics
from clir.retrieval.ranking import Ranker
from clir.retrieval.scorer import Scorer
from clir.retrieval.selection import Selection
from clir.runtime.arrays import Flags, Floats, Ints, Longs, offsets_of, owners_of, places_in
from clir.settings import RetrievalSettings
from clir.settings.methods import RETRIEVAL_MODELS


@dataclass(frozen=True)
class Retrieved:
    """For each query a range of `offsets`: its best documents, in order. It holds all that explaining them takes."""

    scorer: Scorer
    offsets: Longs
    docs: Ints
    scores: Floats
    backgrounds: Floats  # what the collection's own model scores
    rescored: int  # how many of each query's first documents were rescored for proximity
    dense: DenseScores | None
    among: Sequence[Ints] | None  # each query's candidates, if it was given any
    allowed: Selection | None

    @property
    def lang(self) -> str:
        return self.scorer.index.lang

    @property
    def ids(self) -> Strings:
        return self.scorer.index.ids

    def hits(self, number: int, k: int) -> tuple[Ints, Floats]:
        start = self.offsets.item(number)
        stop = min(self.offsets.item(number + 1), start + k)
        return self.docs[start:stop], self.scores[start:stop]

    def matching(self, number: int) -> Flags:
        """Whether the query could find each document, however many hits were asked for."""
        index = self.scorer.index
        if self.among is not None:
            found = np.isin(np.arange(index.doc_count), self.among[number])
        elif self.dense and self.dense.finds_any[number]:
            found = index.postings.doc_lengths > 0
        else:
            found = index.postings.holders(self.scorer.terms(number))
        return found & self.allowed.flags if self.allowed else found

    def leading(self, counts: Longs) -> "Retrieved":
        """With no more than so many hits for each query, in arrays of their own."""
        kept = places_in(self.offsets[:-1], counts := np.minimum(counts, np.diff(self.offsets)))
        dense = self.dense and replace(
            self.dense, gains=self.dense.gains[kept], similarities=self.dense.similarities[kept]
        )
        return replace(self, offsets=offsets_of(counts), docs=self.docs[kept], scores=self.scores[kept], dense=dense)

    def only(self, number: int) -> "Retrieved":
        """Of one query, which gets the number 0."""
        if len(self.backgrounds) == 1:
            return self
        own, hits = slice(number, number + 1), slice(*self.offsets[number : number + 2].tolist())
        dense = self.dense and DenseScores(
            self.dense.gains[hits], self.dense.similarities[hits], self.dense.vectors[own], self.dense.finds_any[own]
        )
        found = offsets_of([hits.stop - hits.start]), self.docs[hits], self.scores[hits], self.backgrounds[own]
        return Retrieved(
            self.scorer.only(number), *found, self.rescored, dense, self.among and self.among[own], self.allowed
        )


class Searcher:
    """It reads nothing of the index until it searches."""

    def __init__(self, index: LanguageIndex, settings: RetrievalSettings, fusion: Fusion | None = None) -> None:
        self.index = index
        self._fusion = fusion
        self._settings = settings
        self._model = RETRIEVAL_MODELS.make(settings.model, settings)
        self._is_separable = isinstance(self._model, SeparableModel)
        self._rescores = self._is_separable and self._model.proximity(np.ones(1), 1) is not None

    def statistics(self, queries: Queries, are_sets: bool = False) -> Statistics:
        counts_documents = self._is_separable and self._model.counts_documents
        return Statistics.of(queries, self.index.postings, self._settings.general_weight, counts_documents, are_sets)

    def search(
        self, queries: Queries, statistics: Statistics, k: int, vectors: QueryVectors | None = None,
        among: Sequence[Ints] | None = None, allowed: Selection | None = None,
    ) -> Retrieved:  # fmt: skip
        """At least the best `k` for each query, of the `allowed` documents and those that it is searched `among`."""
        fusion, dense, depth = self._fusion, None, self._settings.rescore_depth if self._rescores else 0
        wanted = max(k, depth, fusion.depth if fusion else 0)
        scorer, backgrounds, (offsets, docs, scores) = self._rank(queries, statistics, wanted, among, allowed)
        if fusion and vectors:
            by_words = offsets, docs, scores
            offsets, docs, scores, dense = fusion.fuse(
                *by_words, scorer, vectors, max(k, depth), among is None, allowed
            )
            backgrounds = backgrounds + vectors.weights * fusion.settings.neutral
        if depth and queries.words:
            sizes = np.minimum(np.diff(offsets), depth)
            top, bounds = places_in(offsets[:-1], sizes), offsets_of(sizes)
            for piece in self.index.pieces_of(docs[top]):
                own = bounds.clip(piece.start, piece.stop) - piece.start
                scores[top[piece]] += self._proximity_gains(docs[top[piece]], own, scorer)
            order = top[np.lexsort((-self.index.id_ranks[docs[top]], -scores[top], owners_of(bounds)))]
            docs[top], scores[top] = docs[order], scores[order]
            if dense:
                dense.gains[top], dense.similarities[top] = dense.gains[order], dense.similarities[order]
        return Retrieved(scorer, offsets, docs, scores, backgrounds, depth, dense, among, allowed)

    def _proximity_gains(self, docs: Ints, bounds: Longs, scorer: Scorer) -> Floats:
        postings = self.index.postings
        proximity: Proximity = self._model.proximity(postings.doc_lengths[docs].astype(float), postings.mean_length)
        texts = self.index.abridged(docs, lambda row: scorer.terms(int(bounds.searchsorted(row, "right")) - 1))
        return proximity.gains(texts, bounds, scorer.queries, scorer.statistics)[0]

    @cached_property
    def _ranker(self) -> Ranker:
        return Ranker(self.index.postings, self.index.id_ranks, self._model)

    def _rank(
        self, queries: Queries, statistics: Statistics, k: int, among: Sequence[Ints] | None, allowed: Selection | None
    ) -> tuple[Scorer, Floats, tuple[Longs, Ints, Floats]]:
        """By the words alone. Also each query's background."""
        if not self._is_separable:
            scorer = Scorer(self.index, self._model, queries, statistics)
            return scorer, np.array(list(map(scorer.background, range(len(queries))))), scorer.rank(k, among, allowed)
        documents = self.index.postings.doc_count
        weighting = self._model.by_word(statistics.probabilities, statistics.document_shares * documents, documents)
        queries = self._without_faint_terms(queries, weighting)
        backgrounds = queries.sum_by_query(queries.query_weights * weighting.backgrounds)
        scorer = Scorer(self.index, self._model, queries, statistics)
        if among is not None:
            return scorer, backgrounds, scorer.rank(k, among, allowed)
        return scorer, backgrounds, self._ranker.rank(queries, weighting, backgrounds, k, allowed)

    def _without_faint_terms(self, queries: Queries, weighting: Weighting) -> Queries:
        """Most postings are those of translations with little weight. A word's heaviest term always stays."""
        words, is_small = queries.word_of_entry, self.index.postings.doc_count <= self._settings.exact_documents
        if is_small or self._model.saturates or np.diff(queries.offsets).max(initial=0) < 2:
            return queries
        gains = np.log1p(queries.weights * weighting.scales[words] * self._ranker.usual_factor)
        return queries.taking(
            (gains >= self._settings.least_gain) | (queries.weights == queries.strongest_weights()[words])
        )
