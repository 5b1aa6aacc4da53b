"""Chooses the matches of a hit that are worth marking in its snippet."""

import math

import numpy as np

from clir.retrieval.matches import Matches
from clir.retrieval.retrieved import Retrieved
from clir.runtime.arrays import Floats, Ints, Longs
from clir.runtime.kernels import leaf_kernel

# A match is marked if it counts for this share of its word's best match.
_TELLING = 0.1


def telling_matches(retrieved: Retrieved, lane: int, position: int) -> tuple[Ints, Ints, Floats]:
    """Returns the places and tokens of the matches that count for much within their words, and what each is worth."""
    lattice = retrieved.lattice
    matches = retrieved.matches(lane, position)
    slots = lattice.slots_of(lane)
    rows = lattice.rows_of(lane)
    postings = retrieved.language(lane).index.postings
    smoothed_length = postings.doc_lengths.item(retrieved.doc(lane, position)) + postings.mean_length

    row_worths = np.zeros(rows.stop - rows.start)
    places, tokens = np.empty((2, len(matches.rows)), np.int32)
    worths = np.empty(len(places))
    count = _list_telling(
        matches,
        lattice.rows.offsets[slots.start : slots.stop + 1],
        lattice.rows.channel,
        lattice.query_weights[slots],
        retrieved.statistics.probabilities[slots],
        smoothed_length,
        row_worths,
        places,
        tokens,
        worths,
    )
    return places[:count], tokens[:count], worths[:count]


@leaf_kernel
def _list_telling(
    matches: Matches,
    offsets: Longs,
    weights: Floats,
    query_weights: Floats,
    probabilities: Floats,
    smoothed_length: float,
    row_worths: Floats,
    places: Ints,
    tokens: Ints,
    worths: Floats,
) -> int:
    """Fills the last three arrays, and returns how far. `offsets` has the rows of each of the lane's words.

    A word is worth what it gains under Dirichlet smoothing, so that a snippet needs no call of the retrieval model.
    Its rows share that by their weighted counts.
    """
    first_row = offsets[0]
    for row in matches.rows:
        row_worths[row - first_row] += weights[row]
    for word in range(len(query_weights)):
        own_rows = range(offsets[word] - first_row, offsets[word + 1] - first_row)
        total = 0.0
        best = 0.0
        for row in own_rows:
            total += row_worths[row]
            best = row_worths[row] if row_worths[row] > best else best
        gain = query_weights[word] * math.log1p(total / (probabilities[word] * smoothed_length))
        for row in own_rows:
            row_worths[row] = gain * row_worths[row] / total if row_worths[row] >= _TELLING * best > 0 else -1.0
    count = 0
    for match in range(len(matches.rows)):
        worth = row_worths[matches.rows[match] - first_row]
        if worth >= 0:
            places[count] = matches.places[match]
            tokens[count] = matches.tokens[match]
            worths[count] = worth
            count += 1
    return count
