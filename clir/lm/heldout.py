"""Sets sentences aside, to fit parameters and measure perplexity on text that was not counted."""

from dataclasses import dataclass

import numpy as np

from clir.lm.counts import Counts
from clir.text.corpus import Corpus

_MOST_SENTENCES = 5000
_LARGEST_SHARE = 10


@dataclass(frozen=True)
class HeldOut:
    """`counts` are of all sentences but those in `fitting` and `testing`."""

    counts: Counts
    fitting: Corpus
    testing: Corpus

    @classmethod
    def of(cls, corpus: Corpus, order: int) -> "HeldOut | None":
        """None if there are too few sentences to spare any."""
        if len(corpus) < _LARGEST_SHARE:
            return None
        # Evenly spaced, since training text tends to be grouped by source.
        stride = max(_LARGEST_SHARE, len(corpus) // _MOST_SENTENCES)
        phase = np.arange(len(corpus)) % stride
        fitting, testing = phase == stride - 1, phase == stride // 2 - 1
        return cls(
            Counts.of(corpus.select(~(fitting | testing)), order), corpus.select(fitting), corpus.select(testing)
        )
