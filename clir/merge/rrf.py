"""Reciprocal rank fusion (Cormack, Clarke and Büttcher, 2009): 1 / (k + rank).

No document is in two languages' lists, so for those this is round-robin with the turns decided by document id.
"""

from collections.abc import Sequence

import numpy as np

from clir.merge.lists import ScoredList
from clir.runtime.arrays import Floats
from clir.settings import MergeSettings


def rrf(lists: Sequence[ScoredList], settings: MergeSettings) -> list[Floats]:
    return [1 / (settings.rrf_k + np.arange(1, len(results.scores) + 1)) for results in lists]
