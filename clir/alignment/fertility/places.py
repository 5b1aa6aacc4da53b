"""What the kernels of the three models share: an alignment seen from the given side, and a table of distortions."""

from typing import NamedTuple

import numpy as np

from clir.runtime.arrays import Floats, Ints
from clir.runtime.kernels import kernel, leaf_kernel


class Distortion(NamedTuple):
    """Holds the table of distortions, and what is needed to look one sentence pair up in it."""

    model: int
    table: Floats
    start: int  # of the pair's matrix in Model 3's table
    reach: int  # in the others', a row has the distances from −reach to reach
    class_count: int
    generated_classes: Ints  # of each token
    given_classes: Ints


class Placing(NamedTuple):
    """Lists the tokens of each column in one alignment, and how likely their places are.

    The tokens of column c are `heads[c]`, `nexts[heads[c]]` and so on, from the left, until −1. Column 0 is NULL. So
    tokens in the columns [2, 0, 2] have the `heads` [1, −1, 0] and the `nexts` [2, −1, −1].

    A model sets `cells` and `factors`: each token's cell in its table, and how likely that is.
    """

    heads: Ints
    nexts: Ints
    vacancies: Ints
    cells: Ints
    factors: Floats


@kernel
def new_placing(height: int, size: int) -> Placing:
    heads = np.empty(size, np.int32)
    nexts = np.empty(height, np.int32)
    vacancies = np.empty(height, np.int32)
    cells = np.empty(height, np.int32)
    factors = np.empty(height)
    return Placing(heads, nexts, vacancies, cells, factors)


@leaf_kernel
def gather(columns: Ints, placing: Placing) -> None:
    """Lists the tokens of each column.

    NULL's tokens fill the places that are left, and so keep the cell −1 and the factor 1.
    """
    heads, nexts, _, cells, factors = placing
    for column in range(len(heads)):
        heads[column] = -1
    for j in range(len(columns) - 1, -1, -1):
        nexts[j] = heads[columns[j]]
        heads[columns[j]] = j
        cells[j] = -1
        factors[j] = 1


@leaf_kernel
def centre_and_fertility(nexts: Ints, head: int) -> tuple[int, int]:
    """Returns the mean place of a word's tokens, rounded up, and their number."""
    total = 0
    count = 0
    j = head
    while j >= 0:
        total += j
        count += 1
        j = nexts[j]
    centre = head if count == 1 else (total + count - 1) // count
    return centre, count
