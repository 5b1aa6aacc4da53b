"""The interpolated model, changed to suit keywords as well as questions.

Words near a document's start count for more, since titles and first sentences name the subject. A long document is a
little likelier to be wanted than a short one. And p(q|C) counts the documents that hold a word, not its occurrences.
"""

import numpy as np

from clir.retrieval.models.interface import Proximity
from clir.retrieval.models.interpolated import Interpolated
from clir.runtime.arrays import Floats
from clir.settings import RetrievalSettings

# The prior levels off beyond this many mean lengths, or a book would win with a passing mention.
_LONG_ENOUGH = 4


class Positional(Interpolated):
    counts_documents = True

    def __init__(self, settings: RetrievalSettings) -> None:
        super().__init__(settings, passage_weight=0.1, opening_weight=settings.opening_weight)

    def proximity(self, lengths: Floats, mean: float) -> Proximity:
        sizes = np.maximum(lengths, 1)
        enough = _LONG_ENOUGH * mean
        log_priors = self.settings.length_weight * np.log(sizes * (1 + enough) / (sizes + enough))
        return self._proximity(lengths, mean, log_priors)
