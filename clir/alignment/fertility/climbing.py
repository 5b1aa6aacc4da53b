"""The sum over alignments does not factor, so this climbs by moves and swaps, and sums over the summit's neighbours.

A neighbour's gain is its probability over the present alignment's. The part of it that words and fertilities give takes
constant time (Och and Ney, 2003), and the places are weighed only for the few neighbours that this leaves a chance.
"""

from math import lgamma
from typing import NamedTuple

import numpy as np

from clir.alignment.fertility import ibm3, ibm4, ibm5
from clir.alignment.fertility.places import Distortion, Placing, gather, new_placing
from clir.alignment.posteriors import matrix_of
from clir.runtime.arrays import Floats, Ints, Longs, Singles, grown
from clir.runtime.kernels import kernel, leaf_kernel

# The last fertility in a word's row stands for all the higher ones too, each this much as likely as the one before.
TAIL = 0.01
_LEAST_RISE = 1.001


class Parameters(NamedTuple):
    model: int
    distortions: Floats
    reach: int
    class_count: int
    fertilities: Floats  # n(φ | e), with a row for each given term
    null_probability: float  # p₁
    least_gain: float


class PairBatch(NamedTuple):
    """Holds a batch of pairs. The first three fields are those of `Posteriors.arrays`.

    `columns` has each token's link plus one, so 0 is NULL.
    """

    values: Singles
    offsets: Longs
    token_offsets: Longs
    given_offsets: Longs
    given: Ints
    generated_classes: Ints
    given_classes: Ints
    table_starts: Longs
    columns: Ints


@kernel
def expect(first: int, last: int, batch: PairBatch, model: Parameters, climbs: bool) -> tuple[float, Ints, Singles]:
    """Leaves the summits in `columns`, and posteriors in the matrices. Unless it `climbs`, it counts the start alone.

    Returns the log likelihood, and counts as cells and amounts. Those of the fertilities follow the distortions'.
    """
    cells = np.empty(0, np.int32)
    amounts = np.empty(0, np.float32)
    size = 0
    log_likelihood = 0.0
    for pair in range(first, last):
        matrix = matrix_of(batch.values, batch.offsets, batch.token_offsets, pair)
        height, width = matrix.shape
        start = batch.token_offsets[pair]
        stop = batch.token_offsets[pair + 1]
        given = slice(batch.given_offsets[pair], batch.given_offsets[pair + 1])
        columns = batch.columns[start:stop]
        terms = batch.given[given]
        distortion = Distortion(
            model.model,
            model.distortions,
            batch.table_starts[pair],
            model.reach,
            model.class_count,
            batch.generated_classes[start:stop],
            batch.given_classes[given],
        )
        here = new_placing(height, width)
        there = new_placing(height, width)
        counts = _fertilities(matrix, columns)
        gains = np.zeros((height, width + height))
        _place(columns, distortion, here)
        is_rising = climbs
        while is_rising:
            is_rising = _sweep(matrix, columns, terms, counts, model, distortion, here, there, gains)
        total = 1 + gains.sum()
        log_likelihood += np.log(total) + _log_probability(matrix, columns, terms, counts, model, here)
        room = size + (np.count_nonzero(gains) + 1) * (2 * height + width + 4)
        cells = grown(cells, room)
        amounts = grown(amounts, room)
        shares = gains / total
        size = _count(matrix, columns, terms, counts, model, distortion, here, there, shares, cells, amounts, size)
    return log_likelihood, cells[:size], amounts[:size]


@kernel
def _fertilities(matrix: Singles, columns: Ints) -> Longs:
    """Returns the number of tokens in each column.

    NULL can have at most half of the tokens, so it first gives up any more to their likeliest words.
    """
    counts = np.zeros(matrix.shape[1], np.int64)
    for j in range(len(columns)):
        if columns[j] == 0 and 2 * (counts[0] + 1) > len(columns):
            columns[j] = 1
            for column in range(2, len(counts)):
                if matrix[j, column] > matrix[j, columns[j]]:
                    columns[j] = column
        counts[columns[j]] += 1
    return counts


@leaf_kernel
def _place(columns: Ints, distortion: Distortion, placing: Placing) -> None:
    gather(columns, placing)
    if distortion.model == 3:
        ibm3.place(columns, distortion, placing)
    elif distortion.model == 4:
        ibm4.place(distortion, placing)
    else:
        ibm5.place(distortion, placing)


@leaf_kernel
def _one_more(model: Parameters, terms: Ints, column: int, count: int, height: int) -> float:
    """Returns how many times likelier it is that a column has `count` + 1 tokens than `count`."""
    if column == 0:
        spare = height - 2 * count
        p = model.null_probability
        return spare * (spare - 1) / ((count + 1) * (height - count)) * p / (1 - p) ** 2
    row = terms[column - 1]
    most = model.fertilities.shape[1] - 1
    if count >= most:
        return TAIL
    ratio = model.fertilities[row, count + 1] / model.fertilities[row, count]
    if count + 1 == most:
        ratio *= 1 - TAIL
    return float(ratio)


@leaf_kernel
def _log_probability(
    matrix: Singles, columns: Ints, terms: Ints, counts: Longs, model: Parameters, placing: Placing
) -> float:
    """Returns log p(generated tokens, alignment | given tokens).

    That is the binomial probability of NULL's fertility, times each token's t and factor of place, times each given
    word's n(φ | e).
    """
    nulls = counts[0]
    words = len(columns) - counts[0]
    most = model.fertilities.shape[1] - 1
    total = lgamma(words + 1) - lgamma(nulls + 1) - lgamma(words - nulls + 1)
    of_null = (words - nulls) * np.log(1 - model.null_probability)
    if nulls:
        of_null += nulls * np.log(model.null_probability)
    total += of_null
    for j, column in enumerate(columns):
        total += np.log(np.float64(matrix[j, column]) * placing.factors[j])
    for i, term in enumerate(terms):
        total += np.log(model.fertilities[term, min(counts[i + 1], most)])
        if counts[i + 1] >= most:
            total += np.log(1 - TAIL) + (counts[i + 1] - most) * np.log(TAIL)
    return float(total)


@leaf_kernel
def _step(columns: Ints, j: int, to: int, width: int) -> int:
    """Moves token j to the column `to` or, from `width` on, swaps it with another. Returns the step that undoes it."""
    if to < width:
        back = columns[j]
        columns[j] = to
        return int(back)
    columns[j], columns[to - width] = columns[to - width], columns[j]
    return to


@leaf_kernel
def _sweep(
    matrix: Singles,
    columns: Ints,
    terms: Ints,
    counts: Longs,
    model: Parameters,
    distortion: Distortion,
    here: Placing,
    there: Placing,
    gains: Floats,
) -> bool:
    """Takes each token's best step, if it rises. If none does, `gains[j, to]` is left with that of each step."""
    height, width = matrix.shape
    has_risen = False
    for j in range(height):
        present = columns[j]
        best = -1
        highest = _LEAST_RISE
        inverse = 1 / np.float64(matrix[j, present])
        leaving = 1 / _one_more(model, terms, present, counts[present] - 1, height)
        for to in range(width + j):
            column = to if to < width else columns[to - width]
            if column == present:
                gains[j, to] = 0
                continue
            gain = matrix[j, column] * inverse
            if to < width:
                gain *= leaving * _one_more(model, terms, column, counts[column], height)
            else:
                gain *= np.float64(matrix[to - width, present]) / matrix[to - width, column]
            if gain > model.least_gain:
                back = _step(columns, j, to, width)
                _place(columns, distortion, there)
                _step(columns, j, back, width)
                for k in range(height):
                    gain *= there.factors[k] / here.factors[k]
                if gain > highest:
                    best = to
                    highest = gain
            gains[j, to] = gain if gain > model.least_gain else 0
        if best >= 0:
            _step(columns, j, best, width)
            if best < width:
                counts[present] -= 1
                counts[best] += 1
            _place(columns, distortion, here)
            has_risen = True
    return has_risen


@leaf_kernel
def _count(
    matrix: Singles,
    columns: Ints,
    terms: Ints,
    counts: Longs,
    model: Parameters,
    distortion: Distortion,
    here: Placing,
    there: Placing,
    shares: Floats,
    cells: Ints,
    amounts: Singles,
    size: int,
) -> int:
    """Writes the posteriors into `matrix`, and the counts into `cells` and `amounts` from `size` on.

    All that the summit has counts once. Each neighbour then takes its share from whatever it has otherwise. Returns the
    new size.
    """
    height, width = matrix.shape
    for j in range(height):
        for column in range(width):
            matrix[j, column] = column == columns[j]
        size = _note(cells, amounts, size, here.cells[j], -1, 1.0)
    for column in range(1, width):
        size = _note(cells, amounts, size, _fertility_cell(model, terms, column, counts[column]), -1, 1.0)
    for j in range(height):
        for to in range(width + j):
            share = shares[j, to]
            present = int(np.int64(columns[j]))
            if share == 0:
                continue
            back = _step(columns, j, to, width)
            matrix[j, present] -= share
            matrix[j, columns[j]] += share
            if to < width:
                for column in present, to:
                    change = 1 if column == to else -1
                    old_cell = _fertility_cell(model, terms, column, counts[column])
                    new_cell = _fertility_cell(model, terms, column, counts[column] + change)
                    size = _note(cells, amounts, size, new_cell, old_cell, share)
            else:
                matrix[to - width, columns[j]] -= share
                matrix[to - width, present] += share
            _place(columns, distortion, there)
            _step(columns, j, back, width)
            for k in range(height):
                size = _note(cells, amounts, size, there.cells[k], here.cells[k], share)
    return size


@leaf_kernel
def _fertility_cell(model: Parameters, terms: Ints, column: int, count: int) -> int:
    """Returns the cell that counts this fertility of a column's word, or −1 for NULL."""
    if column == 0:
        return -1
    size = model.fertilities.shape[1]
    return int(len(model.distortions) + terms[column - 1] * size + min(count, size - 1))


@leaf_kernel
def _note(cells: Ints, amounts: Singles, size: int, to_cell: int, from_cell: int, amount: float) -> int:
    """Passes an amount from one cell to another, and returns the new size. The cell −1 is none."""
    if to_cell != from_cell and to_cell >= 0:
        cells[size] = to_cell
        amounts[size] = amount
        size += 1
    if to_cell != from_cell and from_cell >= 0:
        cells[size] = from_cell
        amounts[size] = -amount
        size += 1
    return size
