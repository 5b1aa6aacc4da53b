"""The interpolated model, changed to suit keywords as well as questions.

Words near a document's start count for more, since titles and first sentences name the subject. A long document is a
little likelier to be wanted than a short one. And p(q|C) counts the documents that hold a word, not its occurrences.
"""

import numpy as np

from clir.retrieval.models.interface import Lengths
from clir.retrieval.models.interpolated import mixture
from clir.retrieval.models.likelihood import QueryLikelihood
from clir.retrieval.proximity import Proximity
from clir.settings import RetrievalSettings

DEFAULT_PASSAGE_WEIGHT = 0.1
# The prior levels off beyond this many mean lengths, or a book would win with a passing mention.
_LONG_ENOUGH = 4


def positional(lengths: Lengths, settings: RetrievalSettings) -> QueryLikelihood:
    passage_weight = DEFAULT_PASSAGE_WEIGHT if settings.passage_weight is None else settings.passage_weight
    counts, collection, odds = mixture(lengths, settings, passage_weight, settings.opening_weight)
    sizes, enough = np.maximum(lengths.each, 1), _LONG_ENOUGH * lengths.mean
    log_priors = settings.length_weight * np.log(sizes * (1 + enough) / (sizes + enough))
    proximity = Proximity(odds, settings.passage_length, settings.nearby_weight, log_priors)
    return QueryLikelihood(counts, collection, proximity, robust_background=True)
