"""Finds the nearest vectors through postings, so that the work for each does not grow with their number."""

import numpy as np
from numpy.typing import NDArray

from clir.editions.hashes import places_among
from clir.editions.sketches import Sketches
from clir.runtime.arrays import Bytes, Flags, Ints, Longs, Singles, offsets_of, owners_of
from clir.runtime.kernels import kernel

_NEIGHBOURS = 48
_IN_OWN_LANGUAGE = 8
# Only the rows in which a term is heaviest can be found through it.
_ROWS_OF_A_TERM = 100
# A translation has its terms in the same places, and another text on the subject has not. So a term counts for less
# the further its two places lie apart. The last item is for a place that is not known.
_AGREEMENTS = np.append(np.exp(-np.arange(255) / 25), 0.7).astype(np.float32)


class VectorSpace:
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
        self._places = np.array(vectors.places)
        self._term_count = len(terms) + 1

    def nearest(self, rows: Longs, langs: Longs) -> tuple[NDArray[np.int32], NDArray[np.float32]]:
        """Returns for each row its nearest others, which end in -1 if they are few, and their cosines.

        Those of its own language have only a few places, or they would take them all.
        """
        others = np.full((len(rows), _NEIGHBOURS), -1, np.int32)
        _find_nearest(rows, langs, *self._vectors, *self._postings, others)
        cosines = self.cosines(rows.repeat(_NEIGHBOURS), others.ravel()).reshape(others.shape)
        order = np.argsort(-cosines, kind="stable")
        return np.take_along_axis(others, order, 1), np.take_along_axis(cosines, order, 1)

    def cosines(self, rows: Longs, others: Ints) -> Singles:
        cosines = np.zeros(len(rows), np.float32)
        _fill_cosines(
            rows, others, *self._vectors, self._places, _AGREEMENTS, np.zeros(self._term_count, np.int64), cosines
        )
        return cosines


@kernel
def _find_nearest(
    rows: Longs,
    langs: Longs,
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
            first = 0 if langs[other] == langs[row] else _IN_OWN_LANGUAGE
            place = len(best) - 1 if first else _IN_OWN_LANGUAGE - 1
            if other == row or product <= best[place]:
                continue
            while place > first and best[place - 1] < product:
                best[place] = best[place - 1]
                nearest[at, place] = nearest[at, place - 1]
                place -= 1
            best[place] = product
            nearest[at, place] = other


@kernel
def _fill_cosines(
    rows: Longs,
    others: Ints,
    offsets: Longs,
    columns: Ints,
    weights: Singles,
    places: Bytes,
    agreements: Singles,
    cell_of: Longs,
    cosines: Singles,
) -> None:
    """Gives `cosines[i]` the sum of weight × weight × agreement over the terms of `rows[i]` and `others[i]`.

    `cell_of` is room for the last cell in which each column was met. An other of -1 is passed over.
    """
    cell_of[:] = -1
    for at, row in enumerate(rows):
        if at == 0 or rows[at - 1] != row:
            for cell in range(offsets[row], offsets[row + 1]):
                cell_of[columns[cell]] = cell
        if others[at] < 0:
            continue
        for other_cell in range(offsets[others[at]], offsets[others[at] + 1]):
            cell = cell_of[columns[other_cell]]
            if offsets[row] <= cell < offsets[row + 1]:
                distance = int(abs(np.int64(places[cell]) - np.int64(places[other_cell])))
                if places[cell] == 0 or places[other_cell] == 0:
                    distance = len(agreements) - 1
                cosines[at] += weights[cell] * weights[other_cell] * agreements[distance]
