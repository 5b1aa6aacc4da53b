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
# Characters from this code on are compared as they are.
_ALPHABETS_END = 0x2000
_LONGEST = 40
# A decoded character is a row with these two columns: its lower case, and that without its accents.
_LOWER = 0
_PLAIN = 1


class NearWords:
    def __init__(self, words: Strings) -> None:
        self._words = words
        self._lengths, self._letter_sets = _outlines(words.data, words.offsets, _folding())

    def find(self, typed: str, slips: int) -> tuple[Longs, Floats]:
        """Returns the places of the words from which at most so many slips lead to `typed`, and the slips' costs."""
        encoded = Strings.of([typed])
        (length,), (typed_set,) = _outlines(encoded.data, encoded.offsets, _folding())
        if length + slips > _LONGEST:
            return np.empty(0, np.int64), np.empty(0)
        near = np.flatnonzero(np.abs(self._lengths - length) <= slips)
        letter_sets = self._letter_sets[near]
        dropped = np.bitwise_count(letter_sets & ~typed_set)
        added = np.bitwise_count(typed_set & ~letter_sets)
        near = near[np.maximum(dropped, added) <= slips]
        costs = _costs(encoded.data, self._words.data, self._words.offsets, near, _folding())
        # The dearest slip costs less than two of the cheapest, but two dear ones cost as much as three cheap ones.
        within = costs <= slips * (SLIP + NEW_LETTER) + 1e-6
        return near[within], costs[within]


def beginning_with(words: Strings, start: str) -> Longs:
    """Returns the places of the words that begin so, in any case. A plain letter stands for an accented one too."""
    typed = Strings.of([unicodedata.normalize("NFC", start)[:_LONGEST]])
    return np.flatnonzero(_begin_with(typed.data, words.data, words.offsets, _folding()))


@cache
def _folding() -> Ints:
    """Returns a row for each character's code, with the codes of its lower case and of that without its accents."""
    rows = []
    for code in range(_ALPHABETS_END):
        lower = chr(code).lower()[0]
        plain = unicodedata.normalize("NFD", lower)[0]
        rows.append([ord(lower), ord(plain)])
    return frozen(np.array(rows, np.int32))


@kernel
def _decode(data: Bytes, start: int, end: int, folding: Ints, letters: Ints) -> int:
    """Decodes the UTF-8 of `data[start:end]` into `letters`, as far as they reach. Returns how many it filled.

    `letters` gets a row for each character, with its two foldings.
    """
    length = 0
    while start < end and length < len(letters):
        first_byte = data[start]
        if first_byte < 0xC0:
            size = 1
            code = first_byte & 0x7F
        elif first_byte < 0xE0:
            size = 2
            code = first_byte & 0x1F
        elif first_byte < 0xF0:
            size = 3
            code = first_byte & 0x0F
        else:
            size = 4
            code = first_byte & 0x07
        for at in range(start + 1, start + size):
            code = (code << 6) | (data[at] & 0x3F)
        for kind in range(2):
            letters[length, kind] = folding[code, kind] if code < len(folding) else code
        start += size
        length += 1
    return length


@kernel
def _begin_with(typed: Bytes, data: Bytes, offsets: Longs, folding: Ints) -> Flags:
    """Flags the words that begin with `typed`. Word `w` has the bytes `data[offsets[w] : offsets[w + 1]]`."""
    start = np.empty((_LONGEST, 2), np.int32)
    zero = offsets[0] * 0  # a literal 0 would have `_decode` compiled twice
    length = _decode(typed, zero, len(typed), folding, start)
    letters = np.empty((length, 2), np.int32)
    begins = np.zeros(len(offsets) - 1, np.bool_)
    for word in range(len(begins)):
        if _decode(data, offsets[word], offsets[word + 1], folding, letters) < length:
            continue
        at = 0
        while at < length and start[at, _LOWER] in (letters[at, _LOWER], letters[at, _PLAIN]):
            at += 1
        begins[word] = at == length
    return begins


@kernel
def _outlines(data: Bytes, offsets: Longs, folding: Ints) -> tuple[Ints, Longs]:
    """Returns each word's length, and a bit for each letter that it has. A slip changes at most one bit each way."""
    lengths = np.empty(len(offsets) - 1, np.int32)
    letter_sets = np.zeros(len(offsets) - 1, np.int64)
    letters = np.empty((_LONGEST + 1, 2), np.int32)
    for word in range(len(lengths)):
        lengths[word] = _decode(data, offsets[word], offsets[word + 1], folding, letters)
        for at in range(lengths[word]):
            letter_sets[word] |= 1 << (letters[at, _PLAIN] % 63)
    return lengths, letter_sets


@kernel
def _costs(typed_data: Bytes, data: Bytes, offsets: Longs, words: Longs, folding: Ints) -> Floats:
    """Returns the cost of the cheapest slips that lead from each of `words` to what was typed.

    `table[i, j]` is the cheapest way from the word's first i letters to the first j that were typed. It is the least of
    the ways that end by dropping a letter, by adding one, by keeping or replacing one, and by swapping two.
    """
    typed = np.empty((_LONGEST, 2), np.int32)
    meant = np.empty((_LONGEST, 2), np.int32)
    width = _decode(typed_data, 0, len(typed_data), folding, typed)
    costs = np.empty(len(words))
    table = np.zeros((_LONGEST + 1, _LONGEST + 1))
    for at, word in enumerate(words):
        height = _decode(data, offsets[word], offsets[word + 1], folding, meant)
        for i in range(height + 1):
            first_column = 0 if i else 1  # `table[0, 0]` stays 0
            for j in range(first_column, width + 1):
                best = table[i - 1, j] + SLIP if i else np.inf
                if j:
                    adding = table[i, j - 1] + SLIP
                    doubles = j > 1 and typed[j - 1, _LOWER] == typed[j - 2, _LOWER]
                    if not doubles:
                        adding += NEW_LETTER
                    best = min(best, adding)
                if i and j:
                    replacing = table[i - 1, j - 1]
                    if meant[i - 1, _LOWER] != typed[j - 1, _LOWER]:
                        replacing += SLIP
                    if meant[i - 1, _PLAIN] != typed[j - 1, _PLAIN]:
                        replacing += NEW_LETTER
                    best = min(best, replacing)
                if (
                    i > 1
                    and j > 1
                    and meant[i - 1, _LOWER] == typed[j - 2, _LOWER]
                    and meant[i - 2, _LOWER] == typed[j - 1, _LOWER]
                ):
                    best = min(best, table[i - 2, j - 2] + SLIP)
                table[i, j] = best
        costs[at] = table[height, width]
    return costs
