"""Jelinek-Mercer smoothing (Zhai and Lafferty, 2001): p(q|D) = (1 − λ) · c(q,D) / |D| + λ · p(q|C)."""

import numpy as np

from clir.retrieval.models.likelihood import QueryLikelihood
from clir.runtime.arrays import Floats

DEFAULT_LAMBDA = 0.5


class JelinekMercer(QueryLikelihood):
    def smoothing(self, lengths: Floats, mean: float) -> tuple[Floats, Floats]:
        weight = DEFAULT_LAMBDA if self.settings.lambda_ is None else self.settings.lambda_
        return (1 - weight) / np.maximum(lengths, 1), np.full(len(lengths), weight)
