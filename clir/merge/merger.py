"""Merges lists with the method that the settings name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from clir.kernels import Floats, Longs
from clir.merge import normalisation
from clir.merge.lists import ScoredList
from clir.merge.strategies.by_score import by_score
from clir.merge.strategies.round_robin import round_robin
from clir.merge.strategies.rrf import rrf
from clir.merge.strategies.shared_prior import shared_prior
from clir.settings import MergeSettings

METHODS: dict[str, Callable[[Sequence[ScoredList], MergeSettings], list[Floats]]] = {
    "shared-prior": shared_prior,
    "abstaining-softmax": partial(by_score, normalisation.abstaining_softmax),
    "softmax": partial(by_score, normalisation.softmax),
    "ratio": partial(by_score, normalisation.ratio),
    # The same ratio, but every language was smoothed with one background: see `Statistics.pooled`.
    "pooled": partial(by_score, normalisation.ratio),
    "raw": partial(by_score, normalisation.raw),
    "min-max": partial(by_score, normalisation.min_max),
    "z-score": partial(by_score, normalisation.z_score),
    "rrf": rrf,
    "round-robin": round_robin,
}


@dataclass(frozen=True)
class Merged:
    """Hit `i` is entry `positions[i]` of list `lists[i]`."""

    lists: Longs
    positions: Longs
    scores: Floats

    @classmethod
    def alone(cls, scores: Floats) -> "Merged":
        return cls(np.zeros(len(scores), np.int64), np.arange(len(scores)), scores)

    def without(self, unwanted: str, ids: Sequence[str], k: int) -> "Merged":
        """The best `k` of the hits that have other `ids`."""
        kept = np.array([at for at, doc_id in enumerate(ids) if doc_id != unwanted][:k], np.int64)
        return Merged(self.lists[kept], self.positions[kept], self.scores[kept])


def merge(lists: Sequence[ScoredList], settings: MergeSettings, k: int, id_of: Callable[[int, int], str]) -> Merged:
    """The best `k` hits. `id_of(list, position)` is asked only about ties, which go to the greater id.

    A lone list needs no merging, and keeps its scores.
    """
    if len(lists) == 1:
        return Merged.alone(lists[0].scores[:k])
    rescored = [scores[:k] for scores in METHODS[settings.method](lists, settings)]
    origins = np.repeat(np.arange(len(lists)), [len(scores) for scores in rescored])
    positions = np.concatenate([np.arange(len(scores)) for scores in rescored])
    scores = np.concatenate(rescored)

    order = np.argsort(-scores, kind="stable")
    bounds = np.flatnonzero(np.diff(scores[order], prepend=np.inf, append=-np.inf))
    for tie in np.flatnonzero((np.diff(bounds) > 1) & (bounds[:-1] < k)):
        tied = order[bounds[tie] : bounds[tie + 1]]
        tied[:] = sorted(tied.tolist(), key=lambda hit: id_of(origins.item(hit), positions.item(hit)), reverse=True)
    return Merged(origins[order[:k]], positions[order[:k]], scores[order[:k]])
