"""The costly parts of a model, which read a document's matches in order: its opening, passages and nearby words."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clir.retrieval.matches import Matches
from clir.retrieval.models.interface import Proximity, power
from clir.retrieval.scoring import Scoring
from clir.retrieval.statistics import Statistics
from clir.runtime.arrays import Floats, Ints, Longs
from clir.runtime.gathered import Gathered
from clir.runtime.kernels import leaf_kernel
from clir.translation.lattice import Lattice

_REACH = 3
# The word in place i has the share s / ((i + s − 1)(i + s)) of the opening, so the first s words have half of it.
_HALF_OF_OPENING = 12


class _Language(NamedTuple):
    model: Proximity  # by the numbers of the lengths
    lengths: Floats
    length_numbers: Ints
    name_lengths: Ints  # as in `LanguageIndex`


class _Rows(NamedTuple):
    slots: Longs
    lifts: Floats  # a row's weight over its word's p(q|C)
    sureness: Floats  # its weight over the heaviest of its slot


class _Slots(NamedTuple):
    """Working space, with a place for each slot of the lattice."""

    counts: Floats  # the lifts of all its matches
    near: Floats  # the same, each times the sureness of its best neighbour
    early: Floats  # the same, each times its share of the opening
    powers: Floats
    window_odds: Floats
    odds: Floats


class Rescorer:
    """Holds the scoring of each language of a lattice."""

    def __init__(self, languages: Sequence[Scoring]) -> None:
        self._languages = Gathered[_Language](_Language, map(_tabulated, languages))

    def gains(
        self, lattice: Lattice, statistics: Statistics, lanes: Longs, docs: Ints, matches: Matches
    ) -> tuple[Floats, Floats]:
        """Returns what each document gains. It also returns the last one's gain by slot, for its lane's slots."""
        slots = lattice.row_slots
        weights = lattice.rows.channel
        # A word that feedback added has no place in the query, and so no neighbours.
        strongest = np.where(lattice.from_feedback, np.inf, statistics.strongest_weights)
        rows = _Rows(slots, weights / statistics.probabilities[slots], weights / strongest[slots])
        space = _Slots(*np.empty((len(_Slots._fields), len(strongest))))
        gains = np.zeros(len(docs))
        _add_gains(self._languages, lattice.bounds, lattice.query_weights, rows, lanes, docs, matches, space, gains)
        return gains, space.odds


def _tabulated(language: Scoring) -> _Language | None:
    model = language.separable and language.separable.proximity(language.lengths, language.index.postings.mean_length)
    return _Language(model, language.lengths, language.length_numbers, language.index.name_lengths) if model else None


@leaf_kernel
def _add_gains(
    languages: Gathered[_Language],
    bounds: Longs,
    query_weights: Floats,
    rows: _Rows,
    lanes: Longs,
    docs: Ints,
    matches: Matches,
    slots: _Slots,
    gains: Floats,
) -> None:
    """Adds to `gains` what each hit's opening and passages give it.

    A slot gains its query weight times the log of its odds, over the odds that ranking gave it.

    Its odds are 1 + count_odds · (counts + nearby_weight · near) + opening_odds · early, with the best passage in place
    of the whole document for its share. `slots.odds` is left with the last document's gains.
    """
    for hit in range(len(docs)):
        lane = lanes[hit]
        language = languages[lane % len(languages)]
        model = language.model
        number = language.length_numbers[docs[hit]]
        length = language.lengths[number]
        name_length = language.name_lengths[docs[hit]] if len(language.name_lengths) else 0
        first = bounds[lane]
        last = bounds[lane + 1]
        start = matches.offsets[hit]
        stop = matches.offsets[hit + 1]

        heaviest = 1.0
        lane_weight = 0.0
        for slot in range(first, last):
            heaviest = max(heaviest, query_weights[slot])
            lane_weight += query_weights[slot]
            slots.counts[slot] = slots.near[slot] = slots.early[slot] = 0
        for match in range(start, stop):
            row = np.uint32(matches.rows[np.uint64(match)])
            matched = np.uint64(rows.slots[row])
            shifted = matches.places[np.uint64(match)] + _HALF_OF_OPENING
            if shifted > name_length + _HALF_OF_OPENING:
                # The names and the text each have an opening.
                shifted -= name_length
            slots.counts[matched] += rows.lifts[row]
            slots.early[matched] += rows.lifts[row] * _HALF_OF_OPENING / ((shifted - 1) * shifted)
            if rows.sureness[row]:
                slots.near[matched] += rows.lifts[row] * _best_neighbour(matches, match, start, stop, rows)

        for slot in range(first, last):
            odds = 1 + model.count_odds[number] * (slots.counts[slot] + model.nearby_weight * slots.near[slot])
            odds += model.opening_odds[number] * slots.early[slot]
            slots.odds[slot] = odds
            # With little smoothing, rounding could take these below 1.
            slots.window_odds[slot] = max(odds - model.passage_odds[number] * slots.counts[slot] / length, 1.0)
            # Their scale does not change which passage is best, and high powers would overflow.
            slots.powers[slot] = query_weights[slot] / heaviest
        if length > model.passage_length:
            added = model.passage_odds[number] / model.passage_length
            _best_passage(matches, start, stop, rows, added, model.passage_length, slots, first, last)

        prior = math.exp(model.log_priors[number] / max(lane_weight, 1.0))
        for slot in range(first, last):
            odds = slots.odds[slot] + (slots.odds[slot] - 1) * (prior - 1)
            ratio = odds / (1 + model.count_odds[number] * slots.counts[slot])
            slots.odds[slot] = query_weights[slot] * math.log(ratio) if slots.counts[slot] else 0.0
            gains[hit] += slots.odds[slot]


@leaf_kernel
def _best_neighbour(matches: Matches, match: int, start: int, stop: int, rows: _Rows) -> float:
    """Returns the surest match within reach, on either side, of a word that is next to this one in the query."""
    place = matches.places[np.uint64(match)]
    slot = rows.slots[np.uint32(matches.rows[np.uint64(match)])]
    other = match
    while other > start and matches.places[np.uint64(other - 1)] >= place - _REACH:
        other -= 1
    best = 0.0
    while other < stop and matches.places[np.uint64(other)] <= place + _REACH:
        row = np.uint32(matches.rows[np.uint64(other)])
        if matches.places[np.uint64(other)] != place and abs(rows.slots[row] - slot) == 1:
            best = max(best, rows.sureness[row])
        other += 1
    return best


@leaf_kernel
def _best_passage(
    matches: Matches, start: int, stop: int, rows: _Rows, added: float, width: int, slots: _Slots, first: int, last: int
) -> None:
    """Sets each slot's `odds` to those under the window of `width` places that scores most, if any beats them.

    `window_odds` begin as those of an empty window, and a match inside raises them by `added` times its lift. `lead` is
    the window's likelihood over the best so far, which needs no logarithm.
    """
    window = slots.window_odds
    lead = 1.0
    for slot in range(first, last):
        lead *= power(window[slot] / slots.odds[slot], slots.powers[slot])
    end = start
    for leaving in range(start, stop):
        while end < stop and matches.places[np.uint64(end)] < matches.places[np.uint64(leaving)] + width:
            row = np.uint32(matches.rows[np.uint64(end)])
            changed = np.uint64(rows.slots[row])
            before = window[changed]
            window[changed] += added * rows.lifts[row]
            lead *= power(window[changed] / before, slots.powers[changed])
            end += 1
        if lead > 1:
            lead = 1.0
            for slot in range(first, last):
                slots.odds[slot] = window[slot]
        row = np.uint32(matches.rows[np.uint64(leaving)])
        changed = np.uint64(rows.slots[row])
        before = window[changed]
        window[changed] = max(before - added * rows.lifts[row], 1.0)
        lead *= power(window[changed] / before, slots.powers[changed])
