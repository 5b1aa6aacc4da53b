"""BM25 (Robertson et al., 1994), as Lucene has it: idf · c / (c + k1 · (1 − b + b · |D| / mean |D|)).

A translated word's count and document frequency are weighted sums over its translations (Darwish and Oard, 2003).
"""

import numpy as np

from clir.retrieval.models.interface import SeparableModel, Weighting
from clir.runtime.arrays import Floats, Longs

# In place of a k1 of zero, at which any count saturates at once.
_LEAST_SATURATION = 1e-100


class Bm25(SeparableModel):
    saturates = True

    def by_length(self, lengths: Floats, mean: float) -> tuple[Floats, Floats]:
        half_way = self.settings.k1 * (1 - self.settings.b + self.settings.b * lengths / (mean or 1))
        return np.zeros(len(lengths)), 1 / np.maximum(half_way, _LEAST_SATURATION)

    def by_word(self, p_collection: Floats, df: Floats, documents: int | Longs) -> Weighting:
        return Weighting(np.zeros_like(df), np.log1p((documents - df + 0.5) / (df + 0.5)), np.ones_like(df))
