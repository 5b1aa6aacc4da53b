"""Takes each language's first hit, then each one's second, and so on."""

from collections.abc import Sequence

import numpy as np

from clir.kernels import Floats
from clir.merge.lists import ScoredList
from clir.settings import MergeSettings


def round_robin(lists: Sequence[ScoredList], settings: MergeSettings) -> list[Floats]:
    return [-1 - turn - len(lists) * np.arange(len(results.scores), dtype=float) for turn, results in enumerate(lists)]
