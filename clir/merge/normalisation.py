"""Puts one language's scores on a scale that can be compared with another's.

Statistics come from the first `depth` scores, so that the top of a ranking does not change with how much is asked for.
"""

import math

import numpy as np

from clir.kernels import Floats
from clir.merge.lists import ScoredList


def raw(results: ScoredList, depth: int) -> Floats:
    return results.scores


def ratio(results: ScoredList, depth: int) -> Floats:
    """log p(query | document) − log p(query | collection)."""
    return results.scores - results.background


def min_max(results: ScoredList, depth: int) -> Floats:
    best, worst = results.scores[:depth][[0, -1]]
    return 1 - (best - results.scores) / (best - worst or 1)  # type: ignore[no-any-return]


def z_score(results: ScoredList, depth: int) -> Floats:
    # Measured from the best score, so that equal scores have a deviation of exactly zero.
    scores = results.scores - results.scores[0]
    return (scores - scores[:depth].mean()) / (scores[:depth].std() or 1)  # type: ignore[no-any-return]


def softmax(results: ScoredList, depth: int) -> Floats:
    """s − log Σ exp s: the log probability that this is the answer, given that the language holds one."""
    return _log_shares(ratio(results, depth), depth, -math.inf)


def abstaining_softmax(results: ScoredList, depth: int) -> Floats:
    """s − log(N + Σ exp s), where N, the number of documents, stands for "this language holds no answer"."""
    return _log_shares(ratio(results, depth), depth, math.log(results.doc_count))


def _log_shares(ratios: Floats, depth: int, abstention: float) -> Floats:
    # The best score's own share stays out of the sum, so that log1p can tell 1 − 1e-20 from 1 − 1e-30.
    rivals = np.logaddexp.reduce(ratios[1:depth], initial=abstention)
    return (ratios - ratios[0]) - np.logaddexp(0, rivals - ratios[0])  # type: ignore[no-any-return]
