"""Chooses the matches of some hits that are worth marking in their snippets."""

import math
from typing import NamedTuple

import numpy as np

from clir.retrieval.matches import Matches
from clir.retrieval.retrieved import Retrieved
from clir.runtime.arrays import Floats, Ints, Longs
from clir.runtime.kernels import leaf_kernel

# A match is marked if it counts for this share of its word's best match.
_TELLING = 0.1
# A term that is not trusted to mean its word is marked only if it has this weight, and is rare.
_LEAST_WEIGHT = 0.1
_RARE_SHARE = 0.02
_RARE_COUNT = 3


class Telling(NamedTuple):
    """Hit `h` has the matches `offsets[h] : offsets[h + 1]`, in the order of its text."""

    offsets: Longs
    places: Ints  # in words, from the first of the text and not of the names
    tokens: Ints  # as in `Matches`
    worths: Floats


class _Words(NamedTuple):
    """Holds some columns of a lattice."""

    bounds: Longs
    query_weights: Floats
    probabilities: Floats
    row_offsets: Longs
    row_weights: Floats


def telling_matches(retrieved: Retrieved, lanes: Longs, positions: Longs) -> Telling:
    """Returns the matches that count for much within their words, and what each is worth."""
    lattice = retrieved.lattice
    rows = lattice.rows
    collections = retrieved.searcher.collections
    most_holders = np.maximum(_RARE_SHARE * collections.doc_counts, _RARE_COUNT)
    is_rare = retrieved.document_frequencies <= rows.by_row(most_holders[lattice.slot_langs])
    weights = rows.channel * ((retrieved.trust > 0) | (is_rare & (rows.channel >= _LEAST_WEIGHT)))
    words = _Words(lattice.bounds, lattice.query_weights, retrieved.statistics.probabilities, rows.offsets, weights)
    matches = retrieved.matches(lanes, positions)
    langs = lanes % lattice.lang_count
    mean_lengths = collections.token_counts[langs] / collections.doc_counts[langs]
    docs = retrieved.docs(lanes, positions)
    smoothed_lengths = collections.doc_lengths.at(langs, docs) + mean_lengths
    name_lengths = np.zeros(len(lanes), np.int64)
    for hit, lane in enumerate(lanes.tolist()):
        of_language = retrieved.language(lane).index.name_lengths
        if len(of_language):
            name_lengths[hit] = of_language[docs[hit]]

    room = matches.offsets[-1]
    places, tokens = np.empty((2, room), np.int32)
    telling = Telling(np.zeros(len(lanes) + 1, np.int64), places, tokens, np.empty(room))
    _list_telling(words, lanes, smoothed_lengths, name_lengths, matches, np.empty(len(rows.terms)), telling)
    return telling


@leaf_kernel
def _list_telling(
    words: _Words,
    lanes: Longs,
    smoothed_lengths: Floats,
    name_lengths: Longs,
    matches: Matches,
    row_worths: Floats,
    telling: Telling,
) -> None:
    """Fills `telling`. `row_worths` is working space, with a place for each row of the lattice.

    A word is worth what it gains under Dirichlet smoothing, so that a snippet needs no call of the retrieval model.
    Its rows share that by their weighted counts.
    """
    size = 0
    for hit in range(len(lanes)):
        first_slot = words.bounds[lanes[hit]]
        last_slot = words.bounds[lanes[hit] + 1]
        own_matches = range(matches.offsets[hit], matches.offsets[hit + 1])
        for row in range(words.row_offsets[first_slot], words.row_offsets[last_slot]):
            row_worths[row] = 0
        for match in own_matches:
            row_worths[matches.rows[match]] += words.row_weights[matches.rows[match]]

        for slot in range(first_slot, last_slot):
            own_rows = range(words.row_offsets[slot], words.row_offsets[slot + 1])
            total = 0.0
            best = 0.0
            for row in own_rows:
                total += row_worths[row]
                best = row_worths[row] if row_worths[row] > best else best
            gain = words.query_weights[slot] * math.log1p(total / (words.probabilities[slot] * smoothed_lengths[hit]))
            for row in own_rows:
                row_worths[row] = gain * row_worths[row] / total if row_worths[row] >= _TELLING * best > 0 else -1.0

        for match in own_matches:
            worth = row_worths[matches.rows[match]]
            place = matches.places[match] - name_lengths[hit]
            if worth >= 0 and place > 0:
                telling.places[size] = place
                telling.tokens[size] = matches.tokens[match]
                telling.worths[size] = worth
                size += 1
        telling.offsets[hit + 1] = size
