"""A mixture of the collection's model, the document's, and its best passage's.

p(q|D) = λ · p(q|C) + (1 − λ) · ((1 − π) · p_Dirichlet(q|D) + π · p(q | passage)). Without the passage this is the
two-stage smoothing of Zhai and Lafferty (2002). A match beside a match of a neighbouring query word counts for more.
"""

import numpy as np

from clir.kernels import Floats
from clir.retrieval.models.interface import Lengths
from clir.retrieval.models.likelihood import QueryLikelihood
from clir.retrieval.proximity import Odds, Proximity
from clir.settings import RetrievalSettings

DEFAULT_LAMBDA = 0.6
DEFAULT_PASSAGE_WEIGHT = 0.15
DEFAULT_MU_IN_DOCUMENTS = 2


def interpolated(lengths: Lengths, settings: RetrievalSettings) -> QueryLikelihood:
    passage_weight = DEFAULT_PASSAGE_WEIGHT if settings.passage_weight is None else settings.passage_weight
    counts, collection, odds = mixture(lengths, settings, passage_weight, opening_weight=0)
    if not (passage_weight or settings.nearby_weight):
        return QueryLikelihood(counts, collection)
    proximity = Proximity(odds, settings.passage_length, settings.nearby_weight, np.zeros(len(counts)))
    return QueryLikelihood(counts, collection, proximity)


def mixture(
    lengths: Lengths, settings: RetrievalSettings, passage_weight: float, opening_weight: float
) -> tuple[Floats, Floats, Odds]:
    """By length: the weight of a count, that of p(q|C), and the odds that rescoring needs.

    By default μ is twice the mean length of a document, so that sentences and articles are smoothed alike.
    """
    mu = DEFAULT_MU_IN_DOCUMENTS * lengths.mean if settings.mu is None else settings.mu
    weight = DEFAULT_LAMBDA if settings.lambda_ is None else settings.lambda_
    sizes = np.maximum(lengths.each, 1)
    passage = (1 - weight) * passage_weight
    opening = (1 - weight - passage) * opening_weight
    document = (1 - weight - passage - opening) / (sizes + mu)
    counts, collection = document + passage / sizes, weight + mu * document
    return counts, collection, Odds(counts / collection, passage / collection, opening / collection)
