"""Linear interpolation (Jelinek and Mercer, 1980): p(w|h) = λ₀/|V| + Σ λₙ · p_ML of order n.

An order whose history was never seen has no estimate, so it is left out and the other weights are scaled up.
"""

import numpy as np

from clir.kernels import Floats
from clir.lm.counts import Counts
from clir.lm.heldout import HeldOut
from clir.lm.model import NgramModel

_ITERATIONS = 50


def smooth(counts: Counts, held_out: HeldOut | None) -> NgramModel:
    return interpolate(counts, fit_weights(held_out) if held_out else np.ones(counts.trie.order + 1))


def interpolate(counts: Counts, weights: Floats) -> NgramModel:
    """`weights` has the uniform distribution's first, then each order's."""
    trie = counts.trie
    shares = weights / np.cumsum(weights)  # of each order, in the mixture of itself and those below
    probabilities, backoffs = np.empty(len(trie.words)), np.ones(len(trie.words))
    probabilities[0] = 1 / trie.marks.start
    for order in range(1, trie.order + 1):
        level = trie.level(order)
        lower = probabilities[counts.shorter[level]]
        probabilities[level] = shares[order] * counts.maximum_likelihood[level] + (1 - shares[order]) * lower
        backoffs[trie.level(order - 1)] = 1 - shares[order]
    backoffs[counts.history_counts == 0] = 1
    return NgramModel.of(trie, probabilities, backoffs)


def fit_weights(held_out: HeldOut) -> Floats:
    """By EM. A token's order is drawn by the weights until one comes up that has an estimate."""
    counts = held_out.counts
    histories, nodes = counts.trie.match(counts.trie.windows(held_out.fitting))
    uniform = np.full((len(nodes), 1), 1 / counts.trie.marks.start)
    estimates = np.hstack([uniform, np.where(nodes >= 0, counts.maximum_likelihood[nodes], 0)])
    missing = np.hstack([uniform == 0, (histories < 0) | (counts.history_counts[histories] == 0)])
    weights = np.full(estimates.shape[1], 1 / estimates.shape[1])
    for _ in range(_ITERATIONS):
        accepted = (1 / (estimates @ weights)) @ estimates
        rejected = (1 / (1 - missing @ weights)) @ missing
        # One extra draw of each order keeps its weight above zero on a tiny text.
        draws = weights * (accepted + rejected) + 1
        weights = draws / draws.sum()
    return weights
