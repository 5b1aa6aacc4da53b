"""Adds each document's weighted similarity to the score that its words give it."""

from dataclasses import dataclass

import numpy as np

from clir.dense.similarity import FreshSimilarity, QueryVectors, StoredSimilarity
from clir.retrieval.scorer import Scorer
from clir.retrieval.selection import Selection
from clir.runtime.arrays import Flags, Floats, Ints, Longs, Singles, offsets_of
from clir.settings import DenseSettings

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
    vectors: Singles  # of the queries
    finds_any: Flags  # whether each query can find a document that has none of its words


@dataclass(frozen=True)
class Fusion:
    similarity: StoredSimilarity | FreshSimilarity
    settings: DenseSettings

    @property
    def depth(self) -> int:
        """How many of the best documents by their words it needs."""
        return self.settings.depth if isinstance(self.similarity, StoredSimilarity) else self.settings.rescore_depth

    def fuse(
        self, offsets: Longs, docs: Ints, scores: Floats, words: Scorer, queries: QueryVectors, k: int, adds: bool,
        allowed: Selection | None,
    ) -> tuple[Longs, Ints, Floats, DenseScores]:  # fmt: skip
        """From each query's best documents by their words, its best `k` by both, in order. It `adds` the nearest."""
        each, flags = [], allowed.flags if allowed else None
        for number, (vector, weight) in enumerate(zip(queries.vectors, queries.weights, strict=True)):
            hits = slice(*offsets[number : number + 2])
            own, by_words, similarities = docs[hits], scores[hits], np.full(hits.stop - hits.start, np.nan)
            if adds and weight and isinstance(self.similarity, StoredSimilarity):
                own, similarities = self.similarity.with_nearest(vector, own, max(k, self.depth), flags)
                by_words = np.append(by_words, words.scores(number, own[len(by_words) :]))
            elif len(own) and (weight or isinstance(self.similarity, FreshSimilarity)):
                similarities[: self.depth] = self.similarity.of(vector, own[: self.depth])
            # Those that were not embedded count as the least similar, and so stay in their places below.
            gains = weight * np.nan_to_num(similarities, nan=np.nanmin(similarities, initial=np.inf))
            best = np.lexsort((-words.index.id_ranks[own], -(by_words + gains)))[:k]
            each.append((own[best], (by_words + gains)[best], gains[best], similarities[best]))
        docs, scores, gains, similarities = map(np.concatenate, zip(*each, strict=True))
        finds_any = (queries.weights > 0) & (adds and isinstance(self.similarity, StoredSimilarity))
        dense = DenseScores(gains, similarities, queries.vectors, finds_any)
        return offsets_of([len(found[0]) for found in each]), docs, scores, dense
