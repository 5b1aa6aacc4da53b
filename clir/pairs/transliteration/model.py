"""A stored transliteration model, and its search of a vocabulary."""

from dataclasses import dataclass

import numpy as np

from clir.analysis.strings import Strings
from clir.pairs.transliteration.units import units_in
from clir.runtime.arrays import Bytes, Floats, Ints, Longs, Singles
from clir.runtime.kernels import kernel, leaf_kernel
from clir.storage.arrays import Arrays, nest, unnest

END = "\0"
LONGEST_UNIT = 4
LONGEST_WORD = 24

_BEAM = 48
_MARGIN = 7.0
_FLOOR = -5.0
_STEP_BITS = 14


@dataclass(frozen=True)
class Transliterator:
    """Rewrites units, which are runs of characters or empty, as units of the other language.

    Unit `u` has the range `offsets[u] : offsets[u + 1]` of `rewrites` and of `scores`, best first. A score is the log
    of how much likelier the two units are together than by chance. Words end in `END`.
    """

    units: Strings
    offsets: Longs
    rewrites: Strings
    scores: Singles

    @classmethod
    def load(cls, arrays: Arrays) -> "Transliterator":
        units, rewrites = Strings(**unnest("units", arrays)), Strings(**unnest("rewrites", arrays))
        return cls(units, arrays["offsets"], rewrites, arrays["scores"])

    def arrays(self) -> Arrays:
        strings = {**nest("units", self.units.arrays()), **nest("rewrites", self.rewrites.arrays())}
        return {**strings, "offsets": self.offsets, "scores": self.scores}

    def search(self, words: Strings, terms: Strings) -> tuple[Longs, Ints, Floats]:
        """For each word a range: the sorted `terms` that may spell it, and their log odds against an unrelated word."""
        ended = [word + END if len(word) <= LONGEST_WORD else "" for word in words]
        units, word_offsets = units_in(Strings.of(ended), self.units, LONGEST_UNIT)
        rewrites = self.offsets, self.rewrites.data, self.rewrites.offsets, self.scores
        return _walk_each(units, word_offsets, *rewrites, terms.data, terms.offsets)


@kernel
def _walk_each(
    units: Ints, word_offsets: Longs, offsets: Longs, rewrites: Bytes, rewrite_offsets: Longs, scores: Singles,
    data: Bytes, bounds: Longs,
) -> tuple[Longs, Ints, Floats]:  # fmt: skip
    ends = np.zeros(len(word_offsets), np.int64)
    terms, values = np.empty(len(ends) * _BEAM, np.int32), np.empty(len(ends) * _BEAM)
    steps = np.zeros((1 << _STEP_BITS, 2), np.int64)
    for word in range(len(ends) - 1):
        own = units[word_offsets[word] : word_offsets[word + 1]]
        states, found = _walk(own, offsets, rewrites, rewrite_offsets, scores, data, bounds, steps)
        ends[word + 1] = ends[word] + len(found)
        for at in range(len(found)):
            terms[ends[word] + at], values[ends[word] + at] = states[at, 0], found[at]
    return ends, terms[: ends[-1]], values[: ends[-1]]


@kernel
def _walk(
    units: Ints, offsets: Longs, rewrites: Bytes, rewrite_offsets: Longs, scores: Singles, data: Bytes, bounds: Longs,
    steps: Longs,
) -> tuple[Longs, Floats]:  # fmt: skip
    """Beam search down the trie that sorted terms form. `units[i, n]` is the unit of `n` characters from the `i`th.

    There is a beam for each count of characters read. A state is the range of terms that begin with the bytes
    written so far, and how many those are. Only prefixes that some term has are ever visited.
    """
    size = len(units)
    states, values = np.zeros((size + 1, _BEAM, 3), np.int64), np.zeros((size + 1, _BEAM))
    counts, least = np.zeros(size + 1, np.int64), np.empty(size + 1)
    for beam in range(size + 1):
        least[beam] = _FLOOR
    states[0, 0, 1], counts[0] = len(bounds) - 1, 1 if size else 0
    for read in range(size):
        # Length 0 comes first, so that a state made by writing without reading is then extended too.
        for length in range(units.shape[1]):
            unit, to = units[read, length], read + length
            for state in range(counts[read] if unit >= 0 else 0):
                low, high, depth = states[read, state, 0], states[read, state, 1], states[read, state, 2]
                value = values[read, state]
                for rewrite in range(offsets[unit], offsets[unit + 1]):
                    score = value + scores[rewrite]
                    if score < least[to]:
                        break
                    start, stop = rewrite_offsets[rewrite], rewrite_offsets[rewrite + 1]
                    if (stop > start and rewrites[stop - 1] == 0) != (to == size):
                        continue
                    first, last = low, high
                    for at in range(start, stop):
                        if first < last:
                            first, last = _step(data, bounds, steps, first, last, depth + at - start, rewrites[at] + 0)
                    if first < last:
                        _keep(states, values, counts, least, to, first, last, depth + stop - start, score)
    return states[size], values[size, : counts[size]]


@leaf_kernel
def _step(data: Bytes, bounds: Longs, steps: Longs, low: int, high: int, depth: int, byte: int) -> tuple[int, int]:
    """`_narrow`, cached, since beams keep passing the same prefixes. A range's start and depth name its prefix."""
    key = low + 1 << 24 | depth << 8 | byte
    slot = np.uint64(key) * np.uint64(0x2545F4914F6CDD1D) >> np.uint64(64 - _STEP_BITS)
    if steps[slot, 0] != key:
        low, high = _narrow(data, bounds, low, high, depth, byte)
        steps[slot, 0], steps[slot, 1] = key, low << 32 | high
    return steps[slot, 1] >> 32, steps[slot, 1] & 0xFFFFFFFF


@leaf_kernel
def _narrow(data: Bytes, bounds: Longs, low: int, high: int, depth: int, byte: int) -> tuple[int, int]:
    """The part of a range of terms that has this byte at this depth. Past its end, a term has zeros."""
    while low < high:
        middle = (low + high) >> 1
        found = _byte_of(data, bounds, middle, depth)
        if found == byte:
            return _first_from(data, bounds, low, middle, depth, byte), _first_from(
                data, bounds, middle + 1, high, depth, byte + 1
            )
        low, high = (middle + 1, high) if found < byte else (low, middle)
    return low, high


@leaf_kernel
def _first_from(data: Bytes, bounds: Longs, low: int, high: int, depth: int, byte: int) -> int:
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if _byte_of(data, bounds, middle, depth) < byte else (low, middle)
    return low


@leaf_kernel
def _byte_of(data: Bytes, bounds: Longs, term: int, depth: int) -> int:
    at = bounds[np.uint64(term)] + depth
    return int(data[np.uint64(at)] + 0) if at < bounds[np.uint64(term + 1)] else 0


@leaf_kernel
def _keep(
    states: Longs, values: Floats, counts: Longs, least: Floats, beam: int, low: int, high: int, depth: int,
    score: float,
) -> None:  # fmt: skip
    """Puts a state in a beam, in place of a worse copy of itself or of the worst one. It raises `least` to match."""
    place, count, worst = 0, counts[beam], 0
    while place < count and (states[beam, place, 0] != low or states[beam, place, 2] != depth):
        place += 1
    if place == _BEAM:
        for at in range(count):
            worst = at if values[beam, at] < values[beam, worst] else worst
        place, least[beam] = worst, max(least[beam], values[beam, worst])
    if place == count or values[beam, place] < score:
        states[beam, place, 0], states[beam, place, 1], states[beam, place, 2] = low, high, depth
        values[beam, place] = score
    counts[beam], least[beam] = max(count, place + 1), max(least[beam], score - _MARGIN)
