"""Query likelihood, in the form that all its smoothing methods share."""

import numpy as np

from clir.kernels import Floats
from clir.retrieval.models.interface import Weighting
from clir.retrieval.proximity import Proximity
from clir.retrieval.query import Statistics

_ROUNDING = 1e-14


class QueryLikelihood:
    """p(q|D) = count_weights[|D|] · c(q,D) + collection_weights[|D|] · p(q|C).

    Its logarithm is split so that only the documents that hold a word cost any work.
    """

    saturates = False

    def __init__(
        self,
        count_weights: Floats,
        collection_weights: Floats,
        proximity: Proximity | None = None,
        robust_background: bool = False,
    ) -> None:
        self.robust_background = robust_background
        self.proximity = proximity
        self.length_scores = np.log(collection_weights)
        # Dirichlet's differ only by rounding, and ones that are all alike need no looking up.
        odds = count_weights / collection_weights
        self.length_factors = np.full_like(odds, odds[0]) if np.ptp(odds) <= _ROUNDING * odds[0] else odds

    def weighting(self, words: Statistics) -> Weighting:
        return Weighting(np.log(words.probabilities), np.ones(len(words.probabilities)), 1 / words.probabilities)
