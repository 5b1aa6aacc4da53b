"""Two-stage smoothing (Zhai and Lafferty, 2002): p(q|D) = (1 − λ) · p_Dirichlet(q|D) + λ · p(q|C)."""

import numpy as np

from clir.kernels import Longs
from clir.retrieval.models.likelihood import QueryLikelihood
from clir.settings import RetrievalSettings

DEFAULT_LAMBDA = 0.3


def interpolated(lengths: Longs, settings: RetrievalSettings) -> QueryLikelihood:
    """By default μ is the mean length of a document, so that sentences and articles are smoothed alike."""
    mu = float(lengths.mean()) if settings.mu is None else settings.mu
    weight = DEFAULT_LAMBDA if settings.lambda_ is None else settings.lambda_
    count_weights = (1 - weight) / (np.maximum(lengths, 1) + mu)
    return QueryLikelihood(count_weights, weight + mu * count_weights)
