"""Finds the terms that may spell a word, by a beam search down the trie that sorted terms form."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clir.analysis.string_lists import StringArrays, StringLists
from clir.analysis.strings import Strings
from clir.pairs.transliteration.model import END, LONGEST_UNIT, LONGEST_WORD, Transliterator
from clir.pairs.transliteration.units import units_in
from clir.runtime.arrays import Bytes, Floats, Ints, Longs, Singles
from clir.runtime.gathered import Gathered
from clir.runtime.kernels import leaf_kernel

_BEAM = 48
# A state is dropped if its log odds are below the floor, or so far below those of the best in its beam.
_FLOOR = -5.0
_MARGIN = 5.5
# The cache of steps down the trie has 2 ** _STEP_BITS slots.
_STEP_BITS = 12


class Transliterations(NamedTuple):
    """Word `w` has the range `offsets[w] : offsets[w + 1]` of the other arrays."""

    offsets: Longs
    terms: Ints
    log_odds: Floats  # against an unrelated word


class _Rewrites(NamedTuple):
    """Holds the arrays of one `Transliterator`, as a kernel takes them."""

    offsets: Longs
    data: Bytes
    bounds: Longs
    scores: Singles


class _Beams(NamedTuple):
    """There is a beam for each count of characters read, and beam `b` has the states from `b * _BEAM` on.

    A state is the range of terms that begin with the bytes written so far, and the number of those bytes.
    """

    prefixes: Longs  # the number of bytes << 32 | the start of the range
    highs: Longs  # the end of the range
    scores: Floats
    sizes: Longs  # of each beam
    least: Floats  # the score that a state needs to enter each beam


class Transliterators:
    """Holds a model for each of some languages, or None."""

    def __init__(self, models: Sequence[Transliterator | None]) -> None:
        self.exists = np.array([model is not None for model in models])
        self._units = StringLists(model.units if model else None for model in models)
        self._rewrites = Gathered[_Rewrites](_Rewrites, (_rewrites_of(model) if model else None for model in models))

    def search(self, langs: Longs, words: Sequence[str], vocabularies: StringLists, least: Floats) -> Transliterations:
        """Finds the terms whose log odds reach each word's `least`, and perhaps some others."""
        ended = Strings.of(word + END if len(word) <= LONGEST_WORD else "" for word in words)
        units, bounds = units_in(ended, self._units, langs, LONGEST_UNIT)
        beam_count = LONGEST_WORD + 2
        prefixes, highs = np.empty((2, beam_count * _BEAM), np.int64)
        beams = _Beams(prefixes, highs, np.empty(len(highs)), np.empty(beam_count, np.int64), np.empty(beam_count))
        steps = np.empty(2 << _STEP_BITS, np.int64)
        room = len(words) * _BEAM
        matches = Transliterations(np.zeros(len(bounds), np.int64), np.empty(room, np.int32), np.empty(room))
        _search_each(self._rewrites, vocabularies.arrays, langs, units, bounds, least, beams, steps, matches)
        size = matches.offsets[-1]
        return Transliterations(matches.offsets, matches.terms[:size], matches.log_odds[:size])


def _rewrites_of(model: Transliterator) -> _Rewrites:
    return _Rewrites(model.offsets, model.rewrites.data, model.rewrites.offsets, model.scores)


@leaf_kernel
def _search_each(
    models: Gathered[_Rewrites],
    vocabularies: Gathered[StringArrays],
    langs: Longs,
    units: Ints,
    bounds: Longs,
    least: Floats,
    beams: _Beams,
    steps: Longs,
    matches: Transliterations,
) -> None:
    """Searches for each word in turn, and writes its terms into `matches`.

    `units[i, n]` is the unit of `n` characters from the `i`th. Word `w` has the characters from `bounds[w]` on.
    """
    size = 0
    for word in range(len(langs)):
        if word == 0 or langs[word] != langs[word - 1]:
            for at in range(len(steps)):
                steps[at] = 0
        model = models[langs[word]]
        terms = vocabularies[langs[word]]
        length = bounds[word + 1] - bounds[word]
        _start_beams(model, units, bounds[word], length, least[word], beams)
        if length:
            beams.prefixes[0] = 0
            beams.highs[0] = len(terms.offsets) - 1
            beams.scores[0] = 0
            beams.sizes[0] = 1
        for read in range(length):
            # Length 0 comes first, so that a state made by writing without reading is then extended too.
            for unit_length in range(LONGEST_UNIT + 1):
                unit = units[bounds[word] + read, unit_length]
                if unit >= 0:
                    to = read + unit_length
                    _extend(model, unit, terms, steps, beams, read, to, to == length)
        for state in range(length * _BEAM, length * _BEAM + beams.sizes[length]):
            matches.terms[size] = beams.prefixes[state] & 0xFFFFFFFF
            matches.log_odds[size] = beams.scores[state]
            size += 1
        matches.offsets[word + 1] = size


@leaf_kernel
def _start_beams(model: _Rewrites, units: Ints, first: int, length: int, least: float, beams: _Beams) -> None:
    """Empties the beams. A state must score enough to reach `least` if the rest of the word is rewritten at best."""
    beams.least[length] = least
    for read in range(length - 1, -1, -1):
        needed = np.inf
        for unit_length in range(LONGEST_UNIT, -1, -1):
            unit = units[first + read, unit_length]
            if unit >= 0 and model.offsets[unit] < model.offsets[unit + 1]:
                after = beams.least[read + unit_length] if unit_length else needed
                needed = min(needed, after - model.scores[model.offsets[unit]])
        beams.least[read] = needed
    for beam in range(length + 1):
        beams.sizes[beam] = 0
        beams.least[beam] = max(beams.least[beam], _FLOOR)


@leaf_kernel
def _extend(
    model: _Rewrites, unit: int, terms: StringArrays, steps: Longs, beams: _Beams, beam: int, to: int, is_last: bool
) -> None:
    """Adds to the beam `to` each rewrite of a unit after each state of `beam`, where some term begins so."""
    first_rewrite = model.offsets[unit]
    last_rewrite = model.offsets[unit + 1]
    for state in range(beam * _BEAM, beam * _BEAM + beams.sizes[beam]):
        state_low = beams.prefixes[state] & 0xFFFFFFFF
        state_high = beams.highs[state]
        state_depth = beams.prefixes[state] >> 32
        state_score = beams.scores[state]
        for rewrite in range(first_rewrite, last_rewrite):
            score = state_score + model.scores[rewrite]
            if score < beams.least[to]:
                break
            at = model.bounds[rewrite]
            end = model.bounds[rewrite + 1]
            ends_word = end > at and model.data[end - 1] == 0
            if ends_word != is_last:
                continue
            low = state_low
            high = state_high
            depth = state_depth
            while at < end and low < high:
                low, high = _step(terms, steps, low, high, depth, model.data[at] + 0)
                at += 1
                depth += 1
            if low < high:
                _keep(beams, to, low, high, depth, score)


@leaf_kernel
def _step(terms: StringArrays, steps: Longs, low: int, high: int, depth: int, byte: int) -> tuple[int, int]:
    """Returns the part of a range of terms that has this byte at this depth.

    Beams keep passing the same prefixes, so `steps` caches the answers. A range's start and depth name its prefix.
    """
    if high - low == 1:
        # Most prefixes that are a few letters long belong to one term.
        return low, low + (_byte_of(terms, low, depth) == byte)
    key = (low + 1) << 24 | depth << 8 | byte
    hashed = np.uint64(key) * np.uint64(0x2545F4914F6CDD1D)
    slot = 2 * np.int64(hashed >> np.uint64(64 - _STEP_BITS))
    if steps[slot] != key:
        first = _first_from(terms, low, high, depth, byte)
        steps[slot] = key
        steps[slot + 1] = first << 32 | _first_from(terms, first, high, depth, byte + 1)
    return steps[slot + 1] >> 32, steps[slot + 1] & 0xFFFFFFFF


@leaf_kernel
def _first_from(terms: StringArrays, low: int, high: int, depth: int, byte: int) -> int:
    """Returns the first term of a range whose byte at this depth is at least this one."""
    middle = low  # the answer is often the first, when no term has the byte before
    while low < high:
        if _byte_of(terms, middle, depth) < byte:
            low = middle + 1
        else:
            high = middle
        middle = (low + high) >> 1
    return low


@leaf_kernel
def _byte_of(terms: StringArrays, term: int, depth: int) -> int:
    """Returns a term's byte at this depth, or 0 past its end."""
    at = terms.offsets[np.uint64(term)] + depth
    return int(terms.data[np.uint64(at)] + 0) if at < terms.offsets[np.uint64(term + 1)] else 0


@leaf_kernel
def _keep(beams: _Beams, beam: int, low: int, high: int, depth: int, score: float) -> None:
    """Puts a state in a beam, in place of a worse copy of itself or of the worst one, and raises the beam's `least`."""
    first = np.uint64(beam * _BEAM)
    size = beams.sizes[beam]
    prefix = depth << 32 | low
    # With no branch and no early exit, the compiler compares several states at once.
    copy = 0
    for state in range(size):
        copy += (state + 1) * (beams.prefixes[first + np.uint64(state)] == prefix)
    place = copy - 1 if copy else size
    if place == _BEAM:
        place = 0
        worst = beams.scores[first]
        for state in range(size):
            if beams.scores[first + np.uint64(state)] < worst:
                worst = beams.scores[first + np.uint64(state)]
                place = state
        beams.least[beam] = max(beams.least[beam], worst)
    at = first + np.uint64(place)
    if place == size:
        beams.sizes[beam] += 1
    if place == size or beams.scores[at] < score:
        beams.prefixes[at] = prefix
        beams.highs[at] = high
        beams.scores[at] = score
    beams.least[beam] = max(beams.least[beam], score - _MARGIN)
