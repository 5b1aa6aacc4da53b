"""BM25 (Robertson et al., 1994), as Lucene has it: idf · c / (c + k1 · (1 − b + b · |D| / mean |D|)).

A translated word's count and document frequency are weighted sums over its translations (Darwish and Oard, 2003).
"""

import math

import numpy as np

from clir.kernels import Floats, Ints, Longs
from clir.retrieval.proximity import Proximity
from clir.retrieval.query import WordStatistics
from clir.settings import RetrievalSettings


class Bm25:
    proximity: Proximity | None = None

    def __init__(self, lengths: Longs, settings: RetrievalSettings) -> None:
        self.length_scores = np.zeros(len(lengths))
        self._saturation = settings.k1 * (1 - settings.b + settings.b * lengths / (lengths.mean() or 1))

    def background(self, word: WordStatistics) -> float:
        return 0.0

    def gains(self, word: WordStatistics, docs: Ints, counts: Floats) -> Floats:
        doc_count = len(self._saturation)
        holding = word.document_share * doc_count
        idf = math.log1p((doc_count - holding + 0.5) / (holding + 0.5))
        return idf * counts / (counts + self._saturation[docs])
