"""The default merger: s − β · log(N + Σ exp s), where N is the number of documents in all the languages searched.

One N gives every document the same prior, however small its language. The sum is over the document's own language,
and brings the clear winners of all languages near each other, however good their tables. With β below 1, the better
match among those still comes first.
"""

import math
from collections.abc import Sequence

import numpy as np

from clir.merge.lists import ScoredList
from clir.merge.normalisation import ratio
from clir.runtime.arrays import Floats
from clir.settings import MergeSettings

LEVELLING = 0.85


def shared_prior(lists: Sequence[ScoredList], settings: MergeSettings) -> list[Floats]:
    log_count = math.log(sum(results.doc_count for results in lists))
    return [own - LEVELLING * _log_sum(own[: settings.depth], log_count) for own in ratio(lists)]


def _log_sum(ratios: Floats, log_count: float) -> float:
    highest = ratios.max(initial=log_count)
    return float(highest + math.log(math.exp(log_count - highest) + np.exp(ratios - highest).sum()))
