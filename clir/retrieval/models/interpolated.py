"""A mixture of the collection's model, the document's, and its best passage's.

p(q|D) = λ · p(q|C) + (1 − λ) · ((1 − π) · p_Dirichlet(q|D) + π · p(q | passage)). Without the passage this is the
two-stage smoothing of Zhai and Lafferty (2002). A match beside a match of a neighbouring query word counts for more.
"""

import numpy as np

from clir.retrieval.models.interface import Proximity
from clir.retrieval.models.likelihood import QueryLikelihood
from clir.runtime.arrays import Floats
from clir.settings import RetrievalSettings

DEFAULT_LAMBDA = 0.6
DEFAULT_MU_IN_DOCUMENTS = 2


class Interpolated(QueryLikelihood):
    """By default μ is twice the mean length of a document, so that sentences and articles are smoothed alike."""

    def __init__(self, settings: RetrievalSettings, passage_weight: float = 0.15, opening_weight: float = 0) -> None:
        super().__init__(settings)
        self._lambda = DEFAULT_LAMBDA if settings.lambda_ is None else settings.lambda_
        self._passage_weight = passage_weight if settings.passage_weight is None else settings.passage_weight
        self._passage = (1 - self._lambda) * self._passage_weight
        self._opening = (1 - self._lambda - self._passage) * opening_weight

    def smoothing(self, lengths: Floats, mean: float) -> tuple[Floats, Floats]:
        mu = DEFAULT_MU_IN_DOCUMENTS * mean if self.settings.mu is None else self.settings.mu
        sizes = np.maximum(lengths, 1)
        document = (1 - self._lambda - self._passage - self._opening) / (sizes + mu)
        return document + self._passage / sizes, self._lambda + mu * document

    def proximity(self, lengths: Floats, mean: float) -> Proximity | None:
        is_needed = self._passage_weight or self.settings.nearby_weight
        return self._proximity(lengths, mean, np.zeros(len(lengths))) if is_needed else None

    def _proximity(self, lengths: Floats, mean: float, log_priors: Floats) -> Proximity:
        counts, collection = self.smoothing(lengths, mean)
        odds = counts / collection, self._passage / collection, self._opening / collection
        return Proximity(*odds, log_priors, self.settings.passage_length, self.settings.nearby_weight)
