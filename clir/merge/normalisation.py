"""Mergers that put each language's scores on one scale, without looking at the other languages.

Statistics come from the first `depth` scores, so that the top of a ranking does not change with how much is asked for.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from clir.merge.lists import ScoredList
from clir.runtime.arrays import Floats
from clir.settings import MergeSettings


def _merger(normalise: Callable[[ScoredList, int], Floats]) -> Callable[..., list[Floats]]:
    """Returns a merger that normalises each list by itself, and leaves an empty one as it is."""

    def merger(lists: Sequence[ScoredList], settings: MergeSettings) -> list[Floats]:
        return [normalise(results, settings.depth) if len(results.scores) else results.scores for results in lists]

    return merger


def raw(lists: Sequence[ScoredList]) -> list[Floats]:
    return [results.scores for results in lists]


def ratio(lists: Sequence[ScoredList]) -> list[Floats]:
    """Returns log p(query | document) − log p(query | collection) for each hit."""
    return [results.scores - results.background for results in lists]


@_merger
def min_max(results: ScoredList, depth: int) -> Floats:
    best, worst = results.scores[:depth][[0, -1]]
    spread = (best - worst) or 1
    return 1 - (best - results.scores) / spread  # type: ignore[no-any-return]


@_merger
def z_score(results: ScoredList, depth: int) -> Floats:
    # Measured from the best score, so that equal scores have a deviation of exactly zero.
    scores = results.scores - results.scores[0]
    deviation = scores[:depth].std() or 1
    return (scores - scores[:depth].mean()) / deviation  # type: ignore[no-any-return]


@_merger
def softmax(results: ScoredList, depth: int) -> Floats:
    """Returns s − log Σ exp s: the log probability that a hit is the answer, given that its language holds one."""
    return _log_shares(results.scores - results.background, depth, -math.inf)


@_merger
def abstaining_softmax(results: ScoredList, depth: int) -> Floats:
    """Returns s − log(N + Σ exp s). N, the number of documents, stands for "this language holds no answer"."""
    return _log_shares(results.scores - results.background, depth, math.log(results.doc_count))


def _log_shares(ratios: Floats, depth: int, abstention: float) -> Floats:
    # The best score's own share stays out of the sum, so that log1p can tell 1 − 1e-20 from 1 − 1e-30.
    rivals = np.logaddexp.reduce(ratios[1:depth], initial=abstention)
    return (ratios - ratios[0]) - np.logaddexp(0, rivals - ratios[0])  # type: ignore[no-any-return]
