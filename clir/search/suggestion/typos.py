"""The channel of the spelling corrector: which known words could have been meant, and how likely each slip is.

A slip drops a letter, adds one, swaps two neighbours or replaces one (Damerau, 1964). Case is no slip.
"""

import math
import unicodedata
from functools import cache

import numpy as np

from clir.analysis.strings import Strings
from clir.runtime.arrays import Bytes, Flags, Floats, Ints, Longs, frozen
from clir.runtime.kernels import kernel

# Costs are negative natural logarithms. A slip at one place is as likely for each kind, but one that brings in a
# letter has a whole alphabet to choose from, unless it doubles a neighbour or only changes an accent.
SLIP = math.log(2000)
NEW_LETTER = math.log(25)
_ALPHABETS_END = 0x2000
_LONGEST = 40


class NearWords:
    def __init__(self, words: Strings) -> None:
        self._words = words
        self._lengths, self._letters = _outlines(words.data, words.offsets, _folding())

    def find(self, typed: str, slips: int) -> tuple[Longs, Floats]:
        """The words from which at most so many slips lead to `typed`, and the cost of those slips."""
        own = Strings.of([typed])
        (length,), (letters,) = _outlines(own.data, own.offsets, _folding())
        if length + slips > _LONGEST:
            return np.empty(0, np.int64), np.empty(0)
        near = np.flatnonzero(np.abs(self._lengths - length) <= slips)
        held = self._letters[near]
        near = near[np.maximum(np.bitwise_count(held & ~letters), np.bitwise_count(letters & ~held)) <= slips]
        costs = _costs(own.data, self._words.data, self._words.offsets, near, _folding())
        # The dearest slip costs less than two of the cheapest, but two dear ones cost as much as three cheap ones.
        within = costs <= slips * (SLIP + NEW_LETTER) + 1e-6
        return near[within], costs[within]


def beginning_with(words: Strings, start: str) -> Longs:
    """Returns the places of the words that begin so, in any case. A plain letter stands for an accented one too."""
    typed = Strings.of([unicodedata.normalize("NFC", start)[:_LONGEST]])
    return np.flatnonzero(_begin_with(typed.data, words.data, words.offsets, _folding()))


@cache
def _folding() -> Ints:
    """For each character, its lower case, and that without its accents."""
    lower = [chr(code).lower()[0] for code in range(_ALPHABETS_END)]
    return frozen(np.array([[ord(letter), ord(unicodedata.normalize("NFD", letter)[0])] for letter in lower], np.int32))


@kernel
def _decode(data: Bytes, start: int, end: int, folding: Ints, letters: Ints) -> int:
    """Fills `letters`, as far as they reach, with the two foldings of each character. Returns how many there are."""
    length = 0
    while start < end and length < len(letters):
        size = 1 + (data[start] >= 0xC0) + (data[start] >= 0xE0) + (data[start] >= 0xF0)
        code = data[start] & (0xFF >> (size + (size > 1)))
        for at in range(start + 1, start + size):
            code = code << 6 | data[at] & 0x3F
        for kind in range(2):
            letters[length, kind] = folding[code, kind] if code < len(folding) else code
        start = start + size
        length = length + 1
    return length


@kernel
def _begin_with(typed: Bytes, data: Bytes, offsets: Longs, folding: Ints) -> Flags:
    start = np.empty((_LONGEST, 2), np.int32)
    length = _decode(typed, offsets[0] * 0, len(typed), folding, start)
    letters = np.empty((length, 2), np.int32)
    begins = np.zeros(len(offsets) - 1, np.bool_)
    for word in range(len(begins)):
        if _decode(data, offsets[word], offsets[word + 1], folding, letters) < length:
            continue
        at = 0
        while at < length and start[at, 0] in (letters[at, 0], letters[at, 1]):
            at += 1
        begins[word] = at == length
    return begins


@kernel
def _outlines(data: Bytes, offsets: Longs, folding: Ints) -> tuple[Ints, Longs]:
    """Each word's length, and a bit for each letter that it has. A slip changes at most one bit each way."""
    lengths = np.empty(len(offsets) - 1, np.int32)
    sets = np.zeros(len(offsets) - 1, np.int64)
    letters = np.empty((_LONGEST + 1, 2), np.int32)
    for word in range(len(lengths)):
        lengths[word] = _decode(data, offsets[word], offsets[word + 1], folding, letters)
        for at in range(lengths[word]):
            sets[word] |= 1 << letters[at, 1] % 63
    return lengths, sets


@kernel
def _costs(typed: Bytes, data: Bytes, offsets: Longs, words: Longs, folding: Ints) -> Floats:
    """`table[i, j]` is the cheapest way from the word's first i letters to the first j that were typed."""
    got = np.empty((_LONGEST, 2), np.int32)
    meant = np.empty((_LONGEST, 2), np.int32)
    width = _decode(typed, 0, len(typed), folding, got)
    costs = np.empty(len(words))
    table = np.zeros((_LONGEST + 1, _LONGEST + 1))
    for at, word in enumerate(words):
        height = _decode(data, offsets[word], offsets[word + 1], folding, meant)
        for i in range(height + 1):
            for j in range(i == 0, width + 1):
                best = table[i - 1, j] + SLIP if i else np.inf
                if j:
                    doubles = j > 1 and got[j - 1, 0] == got[j - 2, 0]
                    best = min(best, table[i, j - 1] + SLIP + NEW_LETTER * (not doubles))
                if i and j:
                    differs = meant[i - 1, 0] != got[j - 1, 0]
                    wholly = meant[i - 1, 1] != got[j - 1, 1]
                    best = min(best, table[i - 1, j - 1] + SLIP * differs + NEW_LETTER * wholly)
                if i > 1 and j > 1 and meant[i - 1, 0] == got[j - 2, 0] and meant[i - 2, 0] == got[j - 1, 0]:
                    best = min(best, table[i - 2, j - 2] + SLIP)
                table[i, j] = best
        costs[at] = table[height, width]
    return costs
