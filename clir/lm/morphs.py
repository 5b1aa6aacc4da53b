"""Cuts words into parts: into characters, or into morphs that are learnt from a word list.

Morphs are those of a unigram model (Kudo, 2018), trained by cutting every word in its likeliest way and dropping the
least used parts. Each word first gains a space, so that an ending differs from the same letters inside a word.
"""

from dataclasses import dataclass

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.runtime.arrays import Bytes, Floats, Ints, Longs, frozen
from clir.runtime.kernels import kernel

_LONGEST = 12  # characters
_MOST_BYTES_TO_LEARN_FROM = 600_000
_SHRINKING = 8, 4, 2, 1, 1  # the size in each round, over the final one
_COST_OF_UNKNOWN = 100.0


@dataclass(frozen=True)
class Morphs:
    """`parts` are sorted. A character that is not among them has the id after theirs."""

    parts: Strings
    costs: Floats

    @classmethod
    def characters(cls, words: Strings) -> "Morphs":
        parts = _stretches(_spaced(words), 1)[0]
        return cls._sorted(parts, np.ones(len(parts)))

    @classmethod
    def learn(cls, words: Strings, counts: Ints, size: int) -> "Morphs":
        """At most `size` morphs, besides the characters."""
        letters = cls.characters(words).parts
        commonest = np.argsort(-counts, kind="stable")
        fits = np.cumsum(np.diff(words.offsets)[commonest]) <= _MOST_BYTES_TO_LEARN_FROM
        # Full counts would keep every common word whole, and leave few parts for the rare ones.
        sample = words.take(commonest[fits])
        weights = np.sqrt(counts[commonest[fits]])
        parts, numbers, owners = _stretches(_spaced(sample), _LONGEST)
        uses = np.bincount(numbers, weights[owners], len(parts))
        for factor in _SHRINKING:
            is_letter = letters.find_all(parts) >= 0
            saving = np.where(is_letter, 0, uses * np.sqrt(np.diff(parts.offsets)))
            kept = np.argsort(-saving, kind="stable")[: min(factor * size, np.count_nonzero(saving))]
            letter_uses = np.zeros(len(letters))
            letter_uses[letters.find_from(parts, np.flatnonzero(is_letter).astype(np.int32))] = uses[is_letter]
            morphs = cls._sorted(letters + parts.take(kept), np.append(letter_uses, uses[kept]).astype(float) + 0.5)
            parts = morphs.parts
            cut = morphs.cut(sample)
            uses = np.bincount(cut.tokens, np.repeat(weights, cut.lengths), len(parts))
        return morphs

    @classmethod
    def _sorted(cls, parts: Strings, uses: Floats) -> "Morphs":
        order = np.argsort(parts.ranks())
        return cls(parts.take(order), frozen(np.log(uses.sum() / uses[order])))

    def cut(self, words: Strings) -> Corpus:
        """The parts of each word."""
        spaced = _spaced(words)
        return Corpus(
            *_cut(spaced.data, spaced.offsets, self.parts.data, self.parts.offsets, self.costs), len(self.parts)
        )


def _spaced(words: Strings) -> Strings:
    data = np.insert(words.data, words.offsets[1:], ord(" "))
    return Strings(frozen(data), frozen(words.offsets + np.arange(len(words) + 1)))


def _stretches(words: Strings, longest: int) -> tuple[Strings, Ints, Longs]:
    """The distinct runs of characters in the words. Also, for each place where one occurs, its number and its word."""
    bounds = np.append(np.flatnonzero(words.data & 0xC0 != 0x80), len(words.data))
    owners = np.searchsorted(words.offsets, bounds[:-1], "right") - 1
    seen = Interner()
    numbers = []
    found_in = []
    for length in range(1, longest + 1):
        firsts = np.flatnonzero(bounds[length:] <= words.offsets[owners[: len(bounds[length:])] + 1])
        numbers.append(seen.add_spans(words.data, bounds[firsts], bounds[firsts + length]))
        found_in.append(owners[firsts])
    return seen.strings(), np.concatenate(numbers), np.concatenate(found_in)


@kernel
def _first_from(parts: Bytes, offsets: Longs, low: int, high: int, depth: int, byte: int) -> int:
    """Of the parts `low : high`, which share `depth` bytes, the first whose next byte is at least `byte`."""
    while low < high:
        middle = (low + high) // 2
        if offsets[middle] + depth == offsets[middle + 1] or parts[offsets[middle] + depth] < byte:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _cut(data: Bytes, bounds: Longs, parts: Bytes, offsets: Longs, costs: Floats) -> tuple[Ints, Longs]:
    """By Viterbi's algorithm, from the end of each word. `best[i]` is the cost of cutting it from byte i on."""
    best = np.zeros(len(data) + 1)
    choices = np.empty(len(data), np.int32)
    nexts = np.empty(len(data), np.int64)
    tokens = np.empty(len(data), np.int32)
    ends = np.zeros(len(bounds), np.int64)
    for word in range(len(bounds) - 1):
        following = stop = bounds[word + 1]
        for start in range(stop - 1, bounds[word] - 1, -1):
            if data[start] & 0xC0 == 0x80:
                continue
            best[start] = _COST_OF_UNKNOWN + best[following]
            choices[start] = len(costs)
            nexts[start] = following
            following = start
            low = 0
            high = len(costs)
            for at in range(start, stop):
                low = _first_from(parts, offsets, low, high, at - start, data[at])
                high = _first_from(parts, offsets, low, high, at - start, data[at] + 1)
                if low == high:
                    break
                if offsets[low + 1] - offsets[low] == at + 1 - start and costs[low] + best[at + 1] < best[start]:
                    best[start] = costs[low] + best[at + 1]
                    choices[start] = low
                    nexts[start] = at + 1
        size = ends[word]
        start = bounds[word]
        while start < stop:
            tokens[size] = choices[start]
            start = nexts[start]
            size += 1
        ends[word + 1] = size
    return tokens[: ends[-1]], ends
