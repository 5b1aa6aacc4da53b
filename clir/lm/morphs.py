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
    """Holds the sorted `parts`, and the cost of using each. A character that is not one has the id after theirs."""

    parts: Strings
    costs: Floats

    @classmethod
    def characters(cls, words: Strings) -> "Morphs":
        parts = _stretches(_spaced(words), 1)[0]
        return cls._sorted(parts, np.ones(len(parts)))

    @classmethod
    def learn(cls, words: Strings, counts: Ints, size: int) -> "Morphs":
        """Learns at most `size` morphs, besides the characters."""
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
            smoothed_uses = np.append(letter_uses, uses[kept]).astype(float) + 0.5
            morphs = cls._sorted(letters + parts.take(kept), smoothed_uses)
            parts = morphs.parts
            cut = morphs.cut(sample)
            uses = np.bincount(cut.tokens, np.repeat(weights, cut.lengths), len(parts))
        return morphs

    @classmethod
    def _sorted(cls, parts: Strings, uses: Floats) -> "Morphs":
        order = np.argsort(parts.ranks())
        return cls(parts.take(order), frozen(np.log(uses.sum() / uses[order])))

    def cut(self, words: Strings) -> Corpus:
        """Returns a corpus in which each word is a text, and its parts are the tokens."""
        spaced = _spaced(words)
        tokens, offsets = _cut(spaced.data, spaced.offsets, self.parts.data, self.parts.offsets, self.costs)
        return Corpus(tokens, offsets, len(self.parts))


def _spaced(words: Strings) -> Strings:
    data = np.insert(words.data, words.offsets[1:], ord(" "))
    return Strings(frozen(data), frozen(words.offsets + np.arange(len(words) + 1)))


def _stretches(words: Strings, longest: int) -> tuple[Strings, Ints, Longs]:
    """Returns the distinct runs of characters in the words, and for each occurrence its run's number and its word."""
    begins_character = (words.data & 0xC0) != 0x80
    bounds = np.append(np.flatnonzero(begins_character), len(words.data))
    owners = np.searchsorted(words.offsets, bounds[:-1], "right") - 1
    seen = Interner()
    numbers = []
    run_owners = []
    for length in range(1, longest + 1):
        run_ends = bounds[length:]
        word_ends = words.offsets[owners[: len(run_ends)] + 1]
        firsts = np.flatnonzero(run_ends <= word_ends)
        numbers.append(seen.add_spans(words.data, bounds[firsts], bounds[firsts + length]))
        run_owners.append(owners[firsts])
    return seen.strings(), np.concatenate(numbers), np.concatenate(run_owners)


@kernel
def _first_from(parts: Bytes, offsets: Longs, low: int, high: int, depth: int, byte: int) -> int:
    """Returns the first of the parts `low : high` whose next byte is at least `byte`. They share `depth` bytes."""
    while low < high:
        middle = (low + high) // 2
        if offsets[middle] + depth == offsets[middle + 1] or parts[offsets[middle] + depth] < byte:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def _cut(data: Bytes, bounds: Longs, parts: Bytes, offsets: Longs, costs: Floats) -> tuple[Ints, Longs]:
    """Cuts each word in its cheapest way, by Viterbi's algorithm. Returns the parts, and the offset of each word's.

    It works back from the end of a word. `best[i]` is the cost of cutting the word from byte i on, which is the least
    of cost(part) + best[the part's end] over the parts that begin at i.
    """
    best = np.zeros(len(data) + 1)
    choices = np.empty(len(data), np.int32)
    nexts = np.empty(len(data), np.int64)
    tokens = np.empty(len(data), np.int32)
    ends = np.zeros(len(bounds), np.int64)
    for word in range(len(bounds) - 1):
        stop = bounds[word + 1]
        following = stop
        for start in range(stop - 1, bounds[word] - 1, -1):
            if data[start] & 0xC0 == 0x80:  # inside a character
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
                ends_here = offsets[low + 1] - offsets[low] == at + 1 - start
                if ends_here and costs[low] + best[at + 1] < best[start]:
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
