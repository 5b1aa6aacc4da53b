"""Turns the lattice of one query into its needs: the words that a document should hold, each with its share.

For example, "Wi-Fi password" has three needs in a lane, and the joined word meets two of them:

    need      share  met by
    Fi        0.45   fi, wifi
    Wi        0.40   wi, wifi
    password  0.15   password, and passwords by less

Shares are whole numbers that sum to about `WHOLE`, so that a count and a hit never differ by a rounding.
"""

from collections.abc import Sequence, Set
from typing import NamedTuple

import numpy as np

from clir.analysis.analyser import Token
from clir.retrieval.statistics import Statistics
from clir.runtime.arrays import Floats, Ints, Longs, laid_end_to_end, offsets_of, owners_of
from clir.translation.lattice import Lattice

WHOLE = 1 << 30

# A word weighs (_LEAST_RARITY + its idf) ^ _POWER_OF_RARITY.
_LEAST_RARITY = 5.0
_POWER_OF_RARITY = 2.65
# A word's fit is the natural logarithm of how much commoner it is in the documents than in general text.
_WORST_FIT = -3.0
_BEST_FIT = 4.0
_FIT_WITHOUT_GENERAL_TEXT = 2.0
_RAREST_IN_GENERAL = 1e-6


class Needs(NamedTuple):
    """Lane `l` has the needs `bounds[l] : bounds[l + 1]`, the greatest first.

    Need `n` is met by the entries `offsets[n] : offsets[n + 1]`, the most trusted first.
    """

    bounds: Longs
    fits: Floats  # by lane: how typical of the documents its words are, on average
    slots: Longs  # by need: the slot of the word that it is named by
    offsets: Longs
    rows: Longs  # these four by entry
    terms: Ints
    trust: Floats
    gains: Ints  # the need's share, times the trust


class _Words(NamedTuple):
    """Says for each need which slot it is, which it is named by, and which slots' rows meet it."""

    slots: Longs
    names: Longs
    offsets: Longs
    meeting: Longs


def needs_of(
    lattice: Lattice, statistics: Statistics, trust: Floats, doc_counts: Longs, alternatives: Sequence[Set[str]]
) -> Needs:
    """Returns the needs of each lane.

    `doc_counts` are by language. Any of the words in a set of `alternatives` meets the needs of them all.
    """
    words = _words_of(lattice, alternatives)
    starts = lattice.rows.offsets[words.meeting]
    offsets, rows = laid_end_to_end(starts, lattice.rows.offsets[words.meeting + 1] - starts)
    owners = owners_of(offsets[words.offsets])
    is_trusted = trust[rows] > 0
    rows = rows[is_trusted]
    owners = owners[is_trusted]

    highest_trust = np.zeros(len(words.slots))
    np.maximum.at(highest_trust, owners, trust[rows])
    # A word that no document has is the best sign that the subject is absent, so it counts double.
    weights = _weights(lattice, statistics, doc_counts)[words.slots] * (2 - highest_trust)
    lanes = lattice.slot_lanes[words.slots]
    shares = WHOLE * weights / np.bincount(lanes, weights)[lanes]

    need_order = np.lexsort((-shares, lanes))
    places = need_order.argsort()[owners]
    order = np.lexsort((-trust[rows], places))
    rows = rows[order]
    return Needs(
        bounds=lanes.searchsorted(np.arange(lattice.lane_count + 1)),
        fits=_fits(lattice, statistics, words.slots),
        slots=words.names[need_order],
        offsets=places[order].searchsorted(np.arange(len(need_order) + 1)),
        rows=rows,
        terms=lattice.rows.terms[rows],
        trust=trust[rows],
        gains=np.ceil(shares[owners[order]] * trust[rows]).astype(np.int32),
    )


def _weights(lattice: Lattice, statistics: Statistics, doc_counts: Longs) -> Floats:
    """Returns how much each slot's word says about what is wanted."""
    in_documents = statistics.document_shares + 0.5 / doc_counts[lattice.slot_langs]
    return np.asarray(lattice.query_weights * (_LEAST_RARITY - np.log(in_documents)) ** _POWER_OF_RARITY)


def _fits(lattice: Lattice, statistics: Statistics, slots: Longs) -> Floats:
    in_general = np.maximum(lattice.general_probabilities[slots], _RAREST_IN_GENERAL)
    fits = np.minimum(np.maximum(np.log(statistics.probabilities[slots] / in_general), _WORST_FIT), _BEST_FIT)
    fits[np.isnan(fits)] = _FIT_WITHOUT_GENERAL_TEXT
    lanes = lattice.slot_lanes[slots]
    weights = lattice.query_weights[slots]
    totals = np.bincount(lanes, weights, lattice.lane_count)
    return np.asarray(np.bincount(lanes, weights * fits, lattice.lane_count) / np.maximum(totals, 1e-9))


def _words_of(lattice: Lattice, alternatives: Sequence[Set[str]]) -> _Words:
    slots = np.flatnonzero(~lattice.from_feedback & (lattice.query_weights > 0))
    if not alternatives and not any(word.is_part or word.is_run for word in lattice.words):
        return _Words(slots, slots, np.arange(len(slots) + 1), slots)

    needed = []
    names = []
    meeting = []
    by_lane = np.split(slots, lattice.slot_lanes[slots].searchsorted(np.arange(1, lattice.lane_count)))
    relations: dict[bytes, list[tuple[int, int, list[int]]]] = {}
    for lane_slots in by_lane:
        # Most lanes have the same words.
        places = lattice.slot_words[lane_slots]
        key = places.tobytes()
        if key not in relations:
            relations[key] = _relations([lattice.words[place] for place in places.tolist()], alternatives)
        numbers = lane_slots.tolist()
        for need, name, others in relations[key]:
            needed.append(numbers[need])
            names.append(numbers[name])
            meeting.append([numbers[other] for other in others])
    offsets = offsets_of(list(map(len, meeting)))
    all_meeting = np.array([slot for need_slots in meeting for slot in need_slots], np.int64)
    return _Words(np.array(needed, np.int64), np.array(names, np.int64), offsets, all_meeting)


def _relations(tokens: Sequence[Token], alternatives: Sequence[Set[str]]) -> list[tuple[int, int, list[int]]]:
    """Returns each token that is a need, the typed word that it is named by, and the tokens that meet it.

    A compound, a joined word and a multi-word term are no needs themselves. They meet those of their parts.
    """
    spellings = [token.word.casefold() for token in tokens]
    holders: list[list[int]] = [[] for _ in tokens]
    extra = [place for place, token in enumerate(tokens) if token.is_part or token.is_run]
    for place in extra:
        for other, spelling in enumerate(spellings):
            if spelling == spellings[place]:
                continue
            if spelling in spellings[place]:
                holders[other].append(place)
            elif spellings[place] in spelling and tokens[place].is_part:
                holders[place].append(other)
    wholes = {holder for of_token in holders for holder in of_token}

    relations = []
    for place, token in enumerate(tokens):
        if place in wholes:
            continue
        typed = (other for other in holders[place] if token.is_part and not tokens[other].is_part)
        name = next(typed, place)
        meeting = {place, *holders[place]}
        for words in alternatives:
            if tokens[name].word in words:
                meeting |= {other for other, rival in enumerate(tokens) if rival.word in words}
        relations.append((place, name, sorted(meeting)))
    return relations
