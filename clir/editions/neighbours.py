"""Finds the nearest vectors through postings, so that the work for each does not grow with their number."""

import numpy as np
from numpy.typing import NDArray

from clir.editions.hashes import places_among
from clir.editions.sketches import Sketches
from clir.runtime.arrays import Flags, Ints, Longs, Singles, offsets_of, owners_of
from clir.runtime.kernels import kernel

NEIGHBOURS = 40
# Only the rows in which a term is heaviest can be found through it.
_ROWS_OF_A_TERM = 100


class Space:
    """Holds unit vectors, and can compare those of some `rows` with the ones that are flagged as `searched`."""

    def __init__(self, vectors: Sketches, rows: Longs, searched: Flags) -> None:
        terms = np.unique(vectors.take(rows).hashes)
        # All other terms share a last column, which has no weight in those rows.
        columns = places_among(vectors.hashes, terms).astype(np.int32)
        owners = owners_of(vectors.offsets).astype(np.int32)
        cells = np.flatnonzero((columns >= 0) & searched[owners])
        cells = cells[np.lexsort((-vectors.weights[cells], columns[cells]))]
        columns[columns < 0] = len(terms)
        self._vectors = np.array(vectors.offsets), columns, np.array(vectors.weights)
        starts = offsets_of(np.bincount(columns[cells], minlength=len(terms)))
        self._postings = starts, owners[cells], vectors.weights[cells]
        self._term_count = len(terms) + 1

    def nearest(self, rows: Longs) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
        """Returns for each row its nearest others, which end in -1 if they are few, and their cosines."""
        others = np.full((len(rows), NEIGHBOURS), -1, np.int32)
        _find_nearest(rows, *self._vectors, *self._postings, others)
        cosines = self.cosines(rows.repeat(NEIGHBOURS), others.ravel()).reshape(others.shape)
        order = np.argsort(-cosines, kind="stable")
        return np.take_along_axis(others, order, 1), np.take_along_axis(cosines, order, 1)

    def cosines(self, rows: Longs, others: Ints) -> Singles:
        cosines = np.zeros(len(rows), np.float32)
        _fill_cosines(rows, others, *self._vectors, np.zeros(self._term_count, np.float32), cosines)
        return cosines


@kernel
def _find_nearest(
    rows: Longs,
    offsets: Longs,
    columns: Ints,
    weights: Singles,
    starts: Longs,
    holders: Ints,
    held_weights: Singles,
    nearest: NDArray[np.int32],
) -> None:
    """Fills `nearest[i]` with the rows whose products with `rows[i]` are highest, summed over the first postings."""
    products = np.zeros(len(offsets), np.float32)
    met = np.zeros(len(offsets), np.int32)
    best = np.zeros(nearest.shape[1], np.float32)
    for at, row in enumerate(rows):
        count = 0
        for cell in range(offsets[row], offsets[row + 1]):
            start = starts[columns[cell]]
            for posting in range(start, min(starts[columns[cell] + 1], start + _ROWS_OF_A_TERM)):
                other = holders[posting]
                if products[other] == 0:
                    met[count] = other
                    count += 1
                products[other] += weights[cell] * held_weights[posting] + 1e-9
        best[:] = 0
        for other in met[:count]:
            product = products[other]
            products[other] = 0
            place = len(best) - 1
            if other == row or product <= best[place]:
                continue
            while place and best[place - 1] < product:
                best[place] = best[place - 1]
                nearest[at, place] = nearest[at, place - 1]
                place -= 1
            best[place] = product
            nearest[at, place] = other


@kernel
def _fill_cosines(
    rows: Longs, others: Ints, offsets: Longs, columns: Ints, weights: Singles, dense: Singles, cosines: Singles
) -> None:
    """Gives `cosines[i]` the product of the vectors `rows[i]` and `others[i]`, unless the second is -1."""
    for at, row in enumerate(rows):
        if at == 0 or rows[at - 1] != row:
            for cell in range(offsets[row], offsets[row + 1]):
                dense[columns[cell]] += weights[cell]
        if others[at] >= 0:
            for cell in range(offsets[others[at]], offsets[others[at] + 1]):
                cosines[at] += dense[columns[cell]] * weights[cell]
        if at + 1 == len(rows) or rows[at + 1] != row:
            for cell in range(offsets[row], offsets[row + 1]):
                dense[columns[cell]] = 0
