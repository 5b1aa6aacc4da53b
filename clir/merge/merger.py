"""Merges lists with the method that the settings name."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from clir.errors import ClirError
from clir.merge.lists import ScoredList
from clir.runtime.arrays import Floats, Longs, as_scores
from clir.settings import MergeSettings
from clir.settings.methods import MERGERS


@dataclass(frozen=True)
class Merged:
    """Hit `i` is entry `positions[i]` of list `lists[i]`."""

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
        self._name, self._rescore = settings.method, MERGERS.make(settings.method, settings)

    def rescored(self, lists: Sequence[ScoredList]) -> list[Floats]:
        """The new score of each hit of each list."""
        given, name = self._rescore(lists), f"the merger {self._name}"
        each = list(given) if isinstance(given, Iterable) else []
        if len(each) != len(lists):
            raise ClirError(f"{name} gave {given!r:.60} for {len(lists)} lists. Return an array of scores for each.")
        return [as_scores(name, scores, len(old.scores)) for scores, old in zip(each, lists, strict=True)]

    def merge(self, lists: Sequence[ScoredList], k: int, id_of: Callable[[int, int], str]) -> Merged:
        """The best `k` hits. `id_of(list, position)` is asked only about ties, which go to the greater id."""
        # A list that is still in order has nothing of use past its first k.
        rescored = [new[:k] if (new[1:] <= new[:-1]).all() else new for new in self.rescored(lists)]
        origins = np.repeat(np.arange(len(lists)), [len(scores) for scores in rescored])
        positions = np.concatenate([np.arange(len(scores)) for scores in rescored])
        scores = np.concatenate(rescored)

        order = np.argsort(-scores, kind="stable")
        bounds = np.flatnonzero(np.diff(scores[order], prepend=np.inf, append=-np.inf))
        for tie in np.flatnonzero((np.diff(bounds) > 1) & (bounds[:-1] < k)):
            tied = order[bounds[tie] : bounds[tie + 1]]
            tied[:] = sorted(tied.tolist(), key=lambda hit: id_of(origins.item(hit), positions.item(hit)), reverse=True)
        return Merged(origins, positions, scores).take(order[:k])
