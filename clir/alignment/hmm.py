"""The HMM alignment model (Vogel, Ney and Tillmann, 1996), in which a link's prior depends on the jump from the last.

A state is the column of the last link, or 0 before the first. NULL leaves it unchanged, as in Och and Ney (2003).
"""

import numpy as np

from clir.alignment.positions import PositionModel
from clir.alignment.posteriors import Posteriors, matrix_of
from clir.runtime.arrays import Floats, Ints, Longs, Singles
from clir.runtime.kernels import kernel
from clir.runtime.threads import over_rows

_REACH = 15


class Hmm(PositionModel):
    """Each jump from −`_REACH` to `_REACH` is a class, and longer ones join the outermost."""

    first_weights = 1 / (1.0 + abs(np.arange(-_REACH, _REACH + 1) - 1))
    usual_null_probability = 0.2

    def viterbi(self, posteriors: Posteriors) -> Ints:
        links = np.empty(len(posteriors.generated.tokens), np.int32)
        arrays = *posteriors.arrays(), self.weights, self.null_probability, links
        over_rows(lambda first, last: _viterbi(first, last, *arrays), posteriors.offsets)
        return links

    def _expect_pairs(
        self, first: int, last: int, posteriors: Posteriors, tallies: Floats, log_likelihoods: Floats
    ) -> None:
        _expect(first, last, *posteriors.arrays(), self.weights, self.null_probability, tallies, log_likelihoods)


@kernel
def _class_of(jump: int) -> int:
    return min(max(jump, -_REACH), _REACH) + _REACH


@kernel
def _transitions(size: int, weights: Floats, null_probability: float) -> Floats:
    """Returns p(column | state), of shape (size, size). Column 0 stays empty, since NULL is no jump.

    p(column | state) = (1 − null_probability) · weight(column − state) / Σ weight(· − state).
    """
    transitions = np.zeros((size, size))
    for state in range(size):
        total = 0.0
        for column in range(1, size):
            transitions[state, column] = weights[_class_of(column - state)]
            total += transitions[state, column]
        for column in range(size):
            transitions[state, column] *= (1 - null_probability) / total
    return transitions


@kernel
def _add_product(result: Floats, vector: Floats, matrix: Floats) -> None:
    """Adds `vector @ matrix` to `result`, four rows at a time, which saves most loads and stores of `result`."""
    whole = len(matrix) // 4 * 4
    for k in range(0, whole, 4):
        a = vector[k]
        b = vector[k + 1]
        c = vector[k + 2]
        d = vector[k + 3]
        for i in range(len(result)):
            result[i] += a * matrix[k, i] + b * matrix[k + 1, i] + c * matrix[k + 2, i] + d * matrix[k + 3, i]
    for k in range(whole, len(matrix)):
        for i in range(len(result)):
            result[i] += vector[k] * matrix[k, i]


@kernel
def _forward(matrix: Singles, transitions: Floats, null_probability: float) -> tuple[Floats, Floats, Floats]:
    """Returns `before`, `jumped` and `totals`, which have a row for each token j, given the tokens before it.

    before[j, state] = p(state), and has one more row for the end. jumped[j, column] = p(j links to column), and
    totals[j] = p(token j).
    """
    height, size = matrix.shape
    before = np.zeros((height + 1, size))
    jumped = np.zeros((height, size))
    totals = np.zeros(height)
    before[0, 0] = 1
    for j in range(height):
        _add_product(jumped[j], before[j], transitions)
        total = 0.0
        stay = null_probability * matrix[j, 0]
        for state in range(size):
            before[j + 1, state] = jumped[j, state] * matrix[j, state] + stay * before[j, state]
            total += before[j + 1, state]
        for state in range(size):
            before[j + 1, state] /= total
        totals[j] = total
    return before, jumped, totals


@kernel
def _backward(
    matrix: Singles, transitions: Floats, null_probability: float, before: Floats, jumped: Floats, totals: Floats
) -> Floats:
    """Writes the posteriors into `matrix`, and returns `onward`, which has the same shape.

    onward[j, column] = p(tokens from j on | j links to column), divided by the totals of those tokens.
    """
    height, size = matrix.shape
    onward = np.empty((height, size))
    after = np.ones(size)
    transposed = transitions.T.copy()
    for j in range(height - 1, -1, -1):
        unlinked = 0.0
        stay = null_probability * matrix[j, 0] / totals[j]
        scale = 1 / totals[j]
        for state in range(size):
            onward[j, state] = matrix[j, state] * after[state] * scale
            matrix[j, state] = jumped[j, state] * onward[j, state]
            after[state] *= stay
            unlinked += before[j, state] * after[state]
        matrix[j, 0] = unlinked
        _add_product(after, onward[j], transposed)
    return onward


@kernel
def _expect(
    first: int,
    last: int,
    values: Singles,
    offsets: Longs,
    token_offsets: Longs,
    weights: Floats,
    null_probability: float,
    tallies: Floats,
    log_likelihoods: Floats,
) -> None:
    """Runs forward-backward on a range of pairs, and tallies their jumps by class.

    jumps(state, column) = p(column | state) · Σ_j before[j, state] · onward[j, column].
    """
    for pair in range(first, last):
        matrix = matrix_of(values, offsets, token_offsets, pair)
        size = matrix.shape[1]
        transitions = _transitions(size, weights, null_probability)
        before, jumped, totals = _forward(matrix, transitions, null_probability)
        onward = _backward(matrix, transitions, null_probability, before, jumped, totals)
        log_likelihoods[pair] = np.log(totals).sum()
        jumps = np.zeros((size, size))
        for state in range(size):
            _add_product(jumps[state], before[:, state], onward)
            departures = 0.0
            for column in range(1, size):
                jumps[state, column] *= transitions[state, column]
                departures += jumps[state, column]
            departures /= 1 - null_probability
            for column in range(1, size):
                tallies[pair, 0, _class_of(column - state)] += jumps[state, column]
                tallies[pair, 1, _class_of(column - state)] += departures * transitions[state, column]


@kernel
def _viterbi(
    first: int,
    last: int,
    values: Singles,
    offsets: Longs,
    token_offsets: Longs,
    weights: Floats,
    null_probability: float,
    links: Ints,
) -> None:
    for pair in range(first, last):
        matrix = matrix_of(values, offsets, token_offsets, pair)
        transitions = _transitions(matrix.shape[1], weights, null_probability)
        state, came_from = _best_paths(matrix, transitions, null_probability)
        for j in range(len(matrix) - 1, -1, -1):
            if came_from[j, state] < 0:
                links[token_offsets[pair] + j] = -1
            else:
                links[token_offsets[pair] + j] = state - 1
                state = came_from[j, state]


@kernel
def _best_paths(matrix: Singles, transitions: Floats, null_probability: float) -> tuple[int, Ints]:
    """Returns the best last state, and `came_from`, which has the shape of `matrix`.

    came_from[j, state] is the state that the best path to there jumped from, or -1 if token j links to NULL.
    """
    height, size = matrix.shape
    best = np.zeros(size)
    previous = np.zeros(size)
    came_from = np.full((height, size), -1, np.int32)
    best[0] = 1
    highest = 0
    for j in range(height):
        for state in range(size):
            previous[state] = best[state] / best[highest]
        highest = 0
        for column in range(size):
            score = previous[column] * null_probability * matrix[j, 0]
            for state in range(size):
                jump = previous[state] * transitions[state, column] * matrix[j, column]
                if jump > score:
                    score = jump
                    came_from[j, column] = state
            best[column] = score
            if score > best[highest]:
                highest = column
    return highest, came_from
