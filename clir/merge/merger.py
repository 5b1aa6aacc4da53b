"""Merges lists with the method that the settings name."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from clir.errors import ClirError
from clir.merge.lists import ScoredList
from clir.runtime.arrays import Floats, Longs, as_scores, offsets_of, owners_of
from clir.settings import MergeSettings
from clir.settings.methods import MERGERS


@dataclass(frozen=True)
class Merged:
    """Holds the merged hits, best first. Hit `i` is entry `positions[i]` of list `lists[i]`.

    If list 0 has the new scores [9, 4] and list 1 has [7], then `lists` is [0, 1, 0], `positions` is [0, 0, 1] and
    `scores` is [9, 7, 4].
    """

    lists: Longs
    positions: Longs
    scores: Floats

    @classmethod
    def alone(cls, scores: Floats) -> "Merged":
        return cls(np.zeros(len(scores), np.int64), np.arange(len(scores)), scores)

    def take(self, hits: Longs | slice) -> "Merged":
        return Merged(self.lists[hits], self.positions[hits], self.scores[hits])


class Merger:
    def __init__(self, settings: MergeSettings) -> None:
        self._name = settings.method
        self._is_built_in = isinstance(settings.method, str)
        self._rescore = MERGERS.make(settings.method, settings)

    def rescored(self, lists: Sequence[ScoredList]) -> list[Floats]:
        """Returns the new score of each hit of each list."""
        answer = self._rescore(lists)
        if self._is_built_in:
            return list(answer)
        name = f"the merger {self._name}"
        by_list = list(answer) if isinstance(answer, Iterable) else []
        if len(by_list) != len(lists):
            raise ClirError(f"{name} gave {answer!r:.60} for {len(lists)} lists. Return an array of scores for each.")
        return [as_scores(name, scores, len(old.scores)) for scores, old in zip(by_list, lists, strict=True)]

    def merge(self, lists: Sequence[ScoredList], k: int, id_of: Callable[[int, int], str]) -> Merged:
        """Returns the best `k` hits. `id_of(list, position)` is asked only about ties, which go to the greater id."""
        rescored = self.rescored(lists)
        if self._is_built_in:
            # A built-in merger keeps each list in order, so it has nothing of use past its first k.
            rescored = [scores[:k] for scores in rescored]
        offsets = offsets_of(list(map(len, rescored)))
        origins = owners_of(offsets)
        positions = np.arange(len(origins)) - offsets[origins]
        scores = np.concatenate(rescored)

        order = np.argsort(-scores, kind="stable")
        in_order = scores[order[: k + 1]]
        has_ties = (in_order[1:] == in_order[:-1]).any()
        if has_ties:
            _break_ties(order, scores, k, lambda hit: id_of(origins.item(hit), positions.item(hit)))
        return Merged(origins, positions, scores).take(order[:k])


def _break_ties(order: Longs, scores: Floats, k: int, id_of: Callable[[int], str]) -> None:
    """Sorts by their ids each run of hits that have one score, as far as they reach into the first `k`."""
    bounds = np.flatnonzero(np.diff(scores[order], prepend=np.inf, append=-np.inf))
    is_tie = np.diff(bounds) > 1
    is_wanted = bounds[:-1] < k
    for run in np.flatnonzero(is_tie & is_wanted):
        tied = order[bounds[run] : bounds[run + 1]]
        tied[:] = sorted(tied.tolist(), key=id_of, reverse=True)
