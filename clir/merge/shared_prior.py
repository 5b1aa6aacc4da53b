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
    ratios_by_list = ratio(lists)
    # Each list's best score comes first. Taking it out of the sum keeps the powers from overflowing.
    highest = np.array([max(ratios.item(0), log_count) if len(ratios) else log_count for ratios in ratios_by_list])
    counted = [ratios[: settings.depth] for ratios in ratios_by_list]
    owners = np.arange(len(lists)).repeat(list(map(len, counted)))
    sums = np.bincount(owners, np.exp(np.concatenate(counted) - highest[owners]), len(lists))
    log_sums = highest + np.log(np.exp(log_count - highest) + sums)
    return [ratios - LEVELLING * log_sum for ratios, log_sum in zip(ratios_by_list, log_sums.tolist(), strict=True)]
