"""BM25 (Robertson et al., 1994), as Lucene has it: idf · c / (c + k1 · (1 − b + b · |D| / mean |D|)).

A translated word's count and document frequency are weighted sums over its translations (Darwish and Oard, 2003).
"""

import numpy as np

from clir.retrieval.models.interface import Lengths, Weighting
from clir.retrieval.proximity import Proximity
from clir.retrieval.query import Statistics
from clir.settings import RetrievalSettings

# In place of a k1 of zero, at which any count saturates at once.
_LEAST_SATURATION = 1e-100


class Bm25:
    saturates = True
    robust_background = False
    proximity: Proximity | None = None

    def __init__(self, lengths: Lengths, settings: RetrievalSettings) -> None:
        half_way = settings.k1 * (1 - settings.b + settings.b * lengths.each / (lengths.mean or 1))
        self.length_scores = np.zeros(len(half_way))
        self.length_factors = 1 / np.maximum(half_way, _LEAST_SATURATION)
        self._doc_count = lengths.doc_count

    def weighting(self, words: Statistics) -> Weighting:
        holding = words.document_shares * self._doc_count
        idf = np.log1p((self._doc_count - holding + 0.5) / (holding + 0.5))
        return Weighting(np.zeros(len(idf)), idf, np.ones(len(idf)))
