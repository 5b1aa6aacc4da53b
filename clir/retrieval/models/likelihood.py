"""Query likelihood, in the form that all our smoothing methods share."""

from abc import abstractmethod

import numpy as np

from clir.retrieval.models.interface import SeparableModel, Weighting
from clir.runtime.arrays import Floats, Longs


class QueryLikelihood(SeparableModel):
    @abstractmethod
    def smoothing(self, lengths: Floats, mean: float) -> tuple[Floats, Floats]:
        """Returns for each length the weights a and b of p(q|D) = a · c(q,D) + b · p(q|C)."""

    def by_length(self, lengths: Floats, mean: float) -> tuple[Floats, Floats]:
        of_count, of_collection = self.smoothing(lengths, mean)
        return np.log(of_collection), of_count / of_collection

    def by_word(self, p_collection: Floats, df: Floats, documents: int | Longs) -> Weighting:
        return Weighting(np.log(p_collection), np.ones_like(p_collection), 1 / p_collection)
