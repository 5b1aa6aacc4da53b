"""Query likelihood, in the form that all its smoothing methods share."""

import math

import numpy as np

from clir.kernels import Floats, Ints
from clir.retrieval.proximity import Proximity
from clir.retrieval.query import WordStatistics


class QueryLikelihood:
    """p(q|D) = count_weights[D] · c(q,D) + collection_weights[D] · p(q|C).

    Its logarithm is split so that only the documents that hold a word cost any work.
    """

    def __init__(self, count_weights: Floats, collection_weights: Floats, proximity: Proximity | None = None) -> None:
        self.proximity = proximity
        self.length_scores = np.log(collection_weights)
        self._odds = count_weights / collection_weights

    def background(self, word: WordStatistics) -> float:
        return math.log(word.probability)

    def gains(self, word: WordStatistics, docs: Ints, counts: Floats) -> Floats:
        return np.log1p(self._odds[docs] * counts / word.probability)
