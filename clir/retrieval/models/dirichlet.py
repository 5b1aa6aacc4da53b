"""Dirichlet smoothing (Zhai and Lafferty, 2001): p(q|D) = (c(q,D) + μ · p(q|C)) / (|D| + μ)."""

from clir.retrieval.models.likelihood import QueryLikelihood
from clir.runtime.arrays import Floats

DEFAULT_MU = 1000.0


class Dirichlet(QueryLikelihood):
    def smoothing(self, lengths: Floats, mean: float) -> tuple[Floats, Floats]:
        mu = DEFAULT_MU if self.settings.mu is None else self.settings.mu
        return 1 / (lengths + mu), mu / (lengths + mu)
