"""Takes each language's first hit, then each one's second, and so on."""

from collections.abc import Sequence

import numpy as np

from clir.merge.lists import ScoredList
from clir.runtime.arrays import Floats


def round_robin(lists: Sequence[ScoredList]) -> list[Floats]:
    rescored = []
    for turn, results in enumerate(lists):
        rounds = np.arange(len(results.scores), dtype=float)
        rescored.append(-1 - turn - len(lists) * rounds)
    return rescored
