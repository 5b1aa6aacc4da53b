"""Ranks all hits together by their normalised scores."""

from collections.abc import Callable, Sequence

from clir.kernels import Floats
from clir.merge.lists import ScoredList
from clir.settings import MergeSettings


def by_score(
    normalise: Callable[[ScoredList, int], Floats], lists: Sequence[ScoredList], settings: MergeSettings
) -> list[Floats]:
    return [normalise(results, settings.depth) if len(results.scores) else results.scores for results in lists]
