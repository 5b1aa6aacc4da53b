"""Ranks the documents of one language."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clir.dense.similarity import QueryVectors
from clir.index.language_index import LanguageIndex
from clir.kernels import Floats, Ints, Longs, Singles, offsets_of, owners_of, places_in
from clir.retrieval.hybrid import DenseScores, Fusion, WordScorer
from clir.retrieval.models import MODELS
from clir.retrieval.models.interface import Lengths, RetrievalModel, Weighting
from clir.retrieval.query import Queries, Statistics
from clir.retrieval.ranking import rank
from clir.retrieval.sifting import length_levels
from clir.settings import RetrievalSettings


@dataclass(frozen=True)
class Retrieved:
    """For each query a range of `offsets`: its best documents, in order."""

    queries: Queries
    statistics: Statistics
    offsets: Longs
    docs: Ints
    scores: Floats
    backgrounds: Floats  # what the collection's own model scores
    rescored: int  # how many of each query's first documents had the costly parts of the model applied
    vectors: QueryVectors | None = None
    dense: DenseScores | None = None

    def hits(self, number: int, k: int) -> tuple[Ints, Floats]:
        start = self.offsets.item(number)
        stop = min(self.offsets.item(number + 1), start + k)
        return self.docs[start:stop], self.scores[start:stop]


class Searcher:
    """It reads nothing of the index until it searches."""

    def __init__(self, index: LanguageIndex, settings: RetrievalSettings, fusion: Fusion | None = None) -> None:
        self.index = index
        self.fusion = fusion
        self._settings = settings

    @cached_property
    def model(self) -> RetrievalModel:
        return MODELS[self._settings.model](Lengths.of(self.index.postings), self._settings)

    @cached_property
    def _by_length(self) -> Singles:
        return length_levels(self.model.length_scores, self.index.postings.doc_lengths)

    def statistics(self, queries: Queries) -> Statistics:
        return Statistics.of(queries, self.index.postings, self._settings.general_weight, self.model.robust_background)

    def search(
        self, queries: Queries, statistics: Statistics, k: int, vectors: QueryVectors | None = None
    ) -> Retrieved:
        """At least the best `k` for each query."""
        index, weighting = self.index, self.model.weighting(statistics)
        queries = self._without_faint_links(queries, weighting)
        backgrounds = queries.sum_by_query(queries.emphasis * weighting.backgrounds)
        depth = self._settings.rescore_depth if self.model.proximity else 0
        k, fusion, dense = max(k, depth), self.fusion, None
        wanted = max(k, fusion.depth) if fusion else k
        offsets, docs, scores = rank(
            index.postings, index.id_ranks, self.model, self._by_length, queries, weighting, backgrounds, wanted
        )
        if fusion and vectors:
            words = WordScorer(index, self.model, queries, weighting)
            offsets, docs, scores, dense = fusion.fuse(offsets, docs, scores, words, vectors, k)
            backgrounds = backgrounds + vectors.weights * fusion.settings.neutral
        if self.model.proximity and queries.words:
            sizes = np.minimum(np.diff(offsets), depth)
            top, bounds = places_in(offsets[:-1], sizes), offsets_of(sizes)
            texts = self.index.corpus_for(docs[top])
            scores[top] += self.model.proximity.gains(texts, docs[top], bounds, queries, statistics)[0]
            order = top[np.lexsort((-self.index.id_ranks[docs[top]], -scores[top], owners_of(bounds)))]
            docs[top], scores[top] = docs[order], scores[order]
            if dense:
                dense.gains[top], dense.similarities[top] = dense.gains[order], dense.similarities[order]
        return Retrieved(queries, statistics, offsets, docs, scores, backgrounds, depth, vectors, dense)

    def _without_faint_links(self, queries: Queries, weighting: Weighting) -> Queries:
        """Most postings are those of faint translations. A word's strongest link always stays."""
        postings, words, settings = self.index.postings, queries.word_of_link, self._settings
        is_small = postings.doc_count <= settings.exact_documents
        if is_small or self.model.saturates or np.diff(queries.offsets).max(initial=0) < 2:
            return queries
        usual = self.model.length_factors[postings.token_count // postings.doc_count]
        tells = np.log1p(queries.weights * weighting.scales[words] * usual) >= settings.least_gain
        return queries.taking(tells | (queries.weights == queries.strongest_weights()[words]))
