"""Adds each document's weighted similarity to the score that its words give it."""

from dataclasses import dataclass

import numpy as np

from clir.dense.similarity import FreshSimilarity, QueryVectors, StoredSimilarity
from clir.index.language_index import LanguageIndex
from clir.kernels import Floats, Ints, Longs, offsets_of, places_in
from clir.retrieval.models.interface import RetrievalModel, Weighting
from clir.retrieval.query import Queries
from clir.settings import DenseSettings
from clir.text.corpus import Corpus

# The default weight is the first for each root of a query's words, up to the second.
_WEIGHT_OF_A_WORD, _HIGHEST_WEIGHT = 3.0, 9.0


def similarity_weights(sizes: Floats, settings: DenseSettings) -> Floats:
    """For queries of so many words. Their scores by words spread as the root of that number, so this follows it.

    By default a short query gets less still, since a keyword's embedding says little.
    """
    roots = np.sqrt(sizes)
    return np.asarray(roots * (settings.weight or np.minimum(_WEIGHT_OF_A_WORD * roots, _HIGHEST_WEIGHT)))


@dataclass(frozen=True)
class DenseScores:
    """Of each hit of some queries."""

    gains: Floats
    similarities: Floats  # NaN if it was not embedded


@dataclass(frozen=True)
class WordScorer:
    """Scores any documents for some queries from their tokens, where ranking finds the best from the postings."""

    index: LanguageIndex
    model: RetrievalModel
    queries: Queries
    weighting: Weighting

    def scores(self, number: int, docs: Ints) -> Floats:
        from scipy.sparse import csr_array

        queries, model, lengths = self.queries, self.model, self.index.postings.doc_lengths[docs]
        words = slice(*queries.bounds[number : number + 2])
        links, emphasis = slice(*queries.offsets[[words.start, words.stop]]), queries.emphasis[words]
        scores: Floats = emphasis @ self.weighting.backgrounds[words] + emphasis.sum() * model.length_scores[lengths]
        if not len(docs) or links.start == links.stop:
            return scores
        corpus = self.index.corpus_for(docs)
        sizes = corpus.offsets[docs + 1] - corpus.offsets[docs]
        tokens = corpus.tokens[places_in(corpus.offsets[docs], sizes)]
        texts = Corpus(tokens, offsets_of(sizes), corpus.term_count).flattened()
        held = csr_array((np.ones(len(tokens)), texts.tokens, texts.offsets), (len(docs), corpus.term_count))
        cells = queries.terms[links], queries.word_of_link[links] - words.start
        counts = (held @ csr_array((queries.weights[links], cells), (corpus.term_count, len(emphasis)))).tocoo()
        lifts = counts.data * self.weighting.scales[words][counts.col] * model.length_factors[lengths[counts.row]]
        gains = lifts / (1 + lifts) if model.saturates else np.log1p(lifts)
        return scores + np.bincount(
            counts.row, (emphasis * self.weighting.heights[words])[counts.col] * gains, len(docs)
        )


@dataclass(frozen=True)
class Fusion:
    similarity: StoredSimilarity | FreshSimilarity
    settings: DenseSettings

    @property
    def depth(self) -> int:
        """How many of the best documents by their words it needs."""
        return self.settings.depth if isinstance(self.similarity, StoredSimilarity) else self.settings.rescore_depth

    def fuse(
        self, offsets: Longs, docs: Ints, scores: Floats, words: WordScorer, queries: QueryVectors, k: int
    ) -> tuple[Longs, Ints, Floats, DenseScores]:
        """From each query's best documents by their words, its best `k` by both, in order."""
        each = []
        for number, (vector, weight) in enumerate(zip(queries.vectors, queries.weights, strict=True)):
            hits = slice(*offsets[number : number + 2])
            own, by_words, similarities = docs[hits], scores[hits], np.full(hits.stop - hits.start, np.nan)
            if weight and isinstance(self.similarity, StoredSimilarity):
                own, similarities = self.similarity.with_nearest(vector, own, max(k, self.depth))
                by_words = np.append(by_words, words.scores(number, own[len(by_words) :]))
            elif len(own) and isinstance(self.similarity, FreshSimilarity):
                similarities[: self.depth] = self.similarity.of(vector, own[: self.depth])
            # Those that were not embedded count as the least similar, and so stay in their places below.
            gains = weight * np.nan_to_num(similarities, nan=np.nanmin(similarities, initial=np.inf))
            best = np.lexsort((-words.index.id_ranks[own], -(by_words + gains)))[:k]
            each.append((own[best], (by_words + gains)[best], gains[best], similarities[best]))
        docs, scores, gains, similarities = map(np.concatenate, zip(*each, strict=True))
        return offsets_of([len(found[0]) for found in each]), docs, scores, DenseScores(gains, similarities)
