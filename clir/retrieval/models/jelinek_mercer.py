"""Jelinek-Mercer smoothing (Zhai and Lafferty, 2001): p(q|D) = (1 − λ) · c(q,D) / |D| + λ · p(q|C)."""

import numpy as np

from clir.kernels import Longs
from clir.retrieval.models.likelihood import QueryLikelihood
from clir.settings import RetrievalSettings

DEFAULT_LAMBDA = 0.5


def jelinek_mercer(lengths: Longs, settings: RetrievalSettings) -> QueryLikelihood:
    weight = DEFAULT_LAMBDA if settings.lambda_ is None else settings.lambda_
    return QueryLikelihood((1 - weight) / np.maximum(lengths, 1), np.full(len(lengths), weight))
