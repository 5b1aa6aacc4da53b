"""Adds each document's weighted similarity to the score that its words give it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from clir.dense.similarity import FreshSimilarity, QueryVectors, StoredSimilarity
from clir.retrieval.ranking import Hits
from clir.retrieval.retrieved import DenseScores, Retrieved
from clir.runtime.arrays import Floats, Ints, Singles
from clir.settings import DenseSettings

# The default weight is the first for each root of a query's words, up to the second.
_WEIGHT_OF_A_WORD = 3.0
_HIGHEST_WEIGHT = 9.0


def similarity_weights(sizes: Floats, settings: DenseSettings) -> Floats:
    """Returns the weight of the similarity for queries of so many words.

    Their scores by words spread as the root of that number, so the weight follows it.

    By default a short query gets less still, since a keyword's embedding says little.
    """
    roots = np.sqrt(sizes)
    return np.asarray(roots * (settings.weight or np.minimum(_WEIGHT_OF_A_WORD * roots, _HIGHEST_WEIGHT)))


@dataclass(frozen=True)
class Fusion:
    similarity: StoredSimilarity | FreshSimilarity
    settings: DenseSettings

    @property
    def depth(self) -> int:
        """How many of the best documents by their words it needs."""
        return self.settings.depth if self.can_add else self.settings.rescore_depth

    @property
    def can_add(self) -> bool:
        """Whether it can find documents by their embeddings alone."""
        return isinstance(self.similarity, StoredSimilarity)

    def with_similarities(
        self, retrieved: Retrieved, lane: int, vector: Singles, weight: float, k: int
    ) -> tuple[Ints, Floats, Floats]:
        """Returns a lane's documents with any nearest ones, their scores by words, and their similarities or NaN."""
        docs, scores = retrieved.best(lane, len(retrieved.hits.docs))
        if weight and retrieved.among is None and isinstance(self.similarity, StoredSimilarity):
            selection = retrieved.selection(lane)
            allowed = selection.flags if selection else None
            docs, similarities = self.similarity.with_nearest(vector, docs, max(k, self.depth), allowed)
            return docs, np.append(scores, retrieved.scorer(lane).scores(docs[len(scores) :])), similarities
        similarities = np.full(len(docs), np.nan)
        if len(docs) and (weight or not self.can_add):
            similarities[: self.depth] = self.similarity.of(vector, docs[: self.depth])
        return docs, scores, similarities


def fused(retrieved: Retrieved, fusions: Sequence[Fusion], queries: QueryVectors, k: int) -> Retrieved:
    """Turns each lane's best documents by their words into its best `k` by both. `fusions` are by language."""
    lanes = []
    all_gains = []
    all_similarities = []
    finds_any = []
    backgrounds = retrieved.backgrounds.copy()
    for lane in range(retrieved.lattice.lane_count):
        query, lang = divmod(lane, len(fusions))
        fusion = fusions[lang]
        weight = queries.weights[query]
        docs, scores, similarities = fusion.with_similarities(retrieved, lane, queries.vectors[query], weight, k)
        # Those that were not embedded count as the least similar, and so stay in their places below.
        gains = weight * np.nan_to_num(similarities, nan=np.nanmin(similarities, initial=np.inf))
        scores = scores + gains
        best = np.lexsort((-retrieved.language(lane).index.id_ranks[docs], -scores))[:k]
        lanes.append((docs[best], scores[best]))
        all_gains.append(gains[best])
        all_similarities.append(similarities[best])
        finds_any.append(weight > 0 and retrieved.among is None and fusion.can_add)
        backgrounds[lane] += weight * fusion.settings.neutral
    dense = DenseScores(
        np.concatenate(all_gains), np.concatenate(all_similarities), queries.vectors, np.array(finds_any)
    )
    return replace(retrieved, hits=Hits.of_lanes(lanes), backgrounds=backgrounds, dense=dense)
