"""Model 3 places each word by itself, with d(j | i, l, m). It is deficient, since two words may take one place."""

from clir.alignment.fertility.places import Distortion, Placing
from clir.runtime.arrays import Ints
from clir.runtime.kernels import leaf_kernel


@leaf_kernel
def place(columns: Ints, distortion: Distortion, placing: Placing) -> None:
    """Sets each token's cell and factor, from d(j | i, l, m).

    A word's tokens could have come in any order, so the k-th has a further factor of k, and all of them φ!.
    """
    for column in range(1, len(placing.heads)):
        j = placing.heads[column]
        rank = 1
        while j >= 0:
            placing.cells[j] = distortion.start + (column - 1) * len(columns) + j
            placing.factors[j] = rank * distortion.table[placing.cells[j]]
            j = placing.nexts[j]
            rank += 1
