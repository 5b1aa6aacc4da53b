"""A text's profile, by which a query's language is told: the counts of its words and of their character n-grams.

Both are held by 32-bit hashes. So a profile takes five bytes a word, is mapped as it is stored, and needs no kernel.
Stored profiles depend on the two hash functions, which must therefore never change.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from clir.analysis.strings import Strings
from clir.runtime.arrays import Bytes, Floats, Longs, places_in
from clir.storage.arrays import Arrays, arrays_of, nest, unnest

Hashes = NDArray[np.uint32]
_Codes = NDArray[np.uint64]

_LONGEST_NGRAM = 4
# The n-grams are counted in so many distinct words. Common words get no preference, since unseen ones are rare ones.
_SAMPLED_WORDS = 3000
# Dirichlet smoothing: the weight of the next shorter n-gram, in occurrences, and the probability of an unseen letter.
_SMOOTHING = 32
_UNSEEN_LETTER = 1 / 200

_LEVELS_IN_A_DOUBLING = 8
_COUNT_OF_LEVEL = 2 ** (np.arange(256) / _LEVELS_IN_A_DOUBLING)
_HIGHEST_COUNT = 1 << 31

_HASHED_BYTES = 64
_WORDS_AT_ONCE = 1 << 13
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_FIRST_BYTES = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)
_SPACE = ord(" ")


@dataclass(frozen=True)
class WordCounts:
    """Distinct words as they were written, in any order. One whose count is 0 is not in the text."""

    words: Strings
    counts: Longs

    @classmethod
    def load(cls, arrays: Arrays, prefix: str = "") -> "WordCounts":
        """Reads them from stored `Forms`, and leaves the terms of those packed."""
        return cls(Strings(**unnest(f"{prefix}forms.words", arrays)), arrays[f"{prefix}forms.counts"])


@dataclass(frozen=True)
class HashedCounts:
    """Sorted hashes, each with the level `round(8 * log2(count))`, which gives its count to within 5%.

    The hashes [7, 3, 7] with the counts [1, 1, 3] are held as the hashes [3, 7] with the levels [0, 16].
    """

    hashes: Hashes
    levels: Bytes

    @classmethod
    def of(cls, hashes: Hashes, counts: Longs) -> "HashedCounts":
        """Adds up the counts of equal hashes. Every count must be positive."""
        # Sorting each hash and its count as one number is several times as fast as sorting by a key.
        pairs = np.empty((len(hashes), 2), "<u4")
        pairs[:, 0] = np.minimum(counts, _HIGHEST_COUNT)
        pairs[:, 1] = hashes
        pairs.view("<u8").ravel().sort()
        is_first = np.ones(len(pairs), bool)
        is_first[1:] = pairs[1:, 1] != pairs[:-1, 1]

        sums = pairs[:, 0][is_first].astype(np.float32)
        repeats = np.flatnonzero(~is_first)
        # A repeat's hash has its place less the number of repeats up to it.
        owners = repeats - np.arange(1, len(repeats) + 1)
        np.add.at(sums, owners, pairs[repeats, 0].astype(np.float32))
        levels = np.rint(_LEVELS_IN_A_DOUBLING * np.log2(np.minimum(sums, _HIGHEST_COUNT)))
        return cls(pairs[:, 1][is_first], levels.astype(np.uint8))

    @classmethod
    def load(cls, arrays: Arrays, name: str) -> "HashedCounts":
        return cls(arrays[f"{name}.hashes"], arrays[f"{name}.levels"])

    def counts_of(self, hashes: Hashes) -> Floats:
        """Returns an array of the same shape, with 0 for a hash that is not held."""
        if not len(self.hashes):
            return np.zeros(hashes.shape)
        places = self.hashes.searchsorted(hashes)
        counts: Floats = _COUNT_OF_LEVEL.take(self.levels.take(places, mode="clip"))
        counts[self.hashes.take(places, mode="clip") != hashes] = 0
        return counts


class Profile:
    """`length` is the number of words in the text. The n-grams are made or read when a query first needs them."""

    def __init__(self, words: HashedCounts, length: int, get_ngrams: Callable[[], HashedCounts]) -> None:
        self.words = words
        self.length = length
        self._get_ngrams = get_ngrams

    @classmethod
    def of(cls, *parts: WordCounts) -> "Profile":
        """Makes the profile of a text, which is the same however the text is divided into parts."""
        hashes = [word_hashes(part.words) for part in parts]
        counts = np.concatenate([part.counts for part in parts])
        is_written = counts > 0
        counts = counts[is_written]
        words = HashedCounts.of(np.concatenate(hashes)[is_written], counts)

        last_sampled = words.hashes[:_SAMPLED_WORDS].max(initial=0)
        sample = ""
        for part, part_hashes in zip(parts, hashes, strict=True):
            rows = np.flatnonzero((part_hashes <= last_sampled) & (part.counts > 0))
            sample += _with_spaces(part.words, rows)
        return cls(words, int(counts.sum()), partial(_count_ngrams, sample))

    @classmethod
    def load(cls, arrays: Arrays, name: str) -> "Profile":
        words = HashedCounts.load(arrays, f"{name}.words")
        return cls(words, arrays[f"{name}.length"].item(), partial(HashedCounts.load, arrays, f"{name}.ngrams"))

    @cached_property
    def ngrams(self) -> HashedCounts:
        return self._get_ngrams()

    def arrays(self) -> Arrays:
        return {
            **nest("words", arrays_of(self.words)),
            **nest("ngrams", arrays_of(self.ngrams)),
            "length": np.array([self.length], np.int64),
        }


class Spelling:
    """The character n-grams of some words in lower case. There must be at least one word, and none may hold a space.

    Each letter has a column, and so has the space that ends each word. For "ice", with _ for a space:

        ngrams      i    c    e     _        contexts    (empty)
                    _i   ic   ce    e_                   _    i    c    e
                    _i   _ic  ice   ce_                  _    _i   ic   ce
                    _i   _ic  _ice  ice_                 _    _i   _ic  ice

    An n-gram's hash depends on its row too, so one that the start of a word cuts short is not counted twice.
    """

    def __init__(self, words: Sequence[str]) -> None:
        text = " ".join(["", *words, ""]).lower()
        letters = np.frombuffer(text.encode("utf-32-le", "replace"), "<u4").astype(np.uint64)
        self._starts = np.flatnonzero(letters[:-1] == _SPACE)

        ngrams = np.empty((_LONGEST_NGRAM, len(letters) - 1), np.uint64)
        contexts = np.zeros_like(ngrams)
        ngrams[0] = _mixed(letters[1:])
        for row in range(1, _LONGEST_NGRAM):
            contexts[row, 1:] = ngrams[row - 1, :-1]
            contexts[row, self._starts] = ngrams[0, -1]
            ngrams[row] = _mixed(contexts[row] + (letters[1:] << 8) + row)
        self._hashes = _upper_halves(np.stack([ngrams, contexts]))

    def counts(self) -> HashedCounts:
        """Counts the n-grams. The empty context is counted too, once for each column."""
        ngrams, contexts = self._hashes
        return HashedCounts.of(*np.unique(np.append(ngrams, contexts[0]), return_counts=True))

    def log_probabilities(self, languages: Sequence[Sequence[Profile]]) -> Floats:
        """Returns a row for each language and a column for each word. The profiles of a language are pooled.

        P(letter | context) = (count(n-gram) + m * P(letter | shorter context)) / (count(context) + m)
        """
        counts = np.zeros((len(languages), *self._hashes.shape))
        for pooled, profiles in zip(counts, languages, strict=True):
            for profile in profiles:
                pooled += profile.ngrams.counts_of(self._hashes)
        probabilities = np.full((len(languages), counts.shape[-1]), _UNSEEN_LETTER)
        for row in range(_LONGEST_NGRAM):
            probabilities = (counts[:, 0, row] + _SMOOTHING * probabilities) / (counts[:, 1, row] + _SMOOTHING)
        return np.add.reduceat(np.log(probabilities), self._starts, axis=1)


def word_hashes(words: Strings) -> Hashes:
    """Hashes the first 64 bytes of each word. It takes a few words at a time, whose arrays stay in the cache."""
    hashes = np.empty(len(words), np.uint32)
    for first in range(0, len(words), _WORDS_AT_ONCE):
        offsets = words.offsets[first : first + _WORDS_AT_ONCE + 1]
        data = words.data[offsets[0] : offsets[-1]]
        hashes[first : first + _WORDS_AT_ONCE] = _hash_spans(data, offsets[:-1] - offsets[0], np.diff(offsets))
    return hashes


def _hash_spans(data: Bytes, starts: Longs, sizes: Longs) -> Hashes:
    # These overlap: `blocks[n]` has the eight bytes from byte n on.
    blocks: _Codes = np.ndarray(len(data) + 1, "<u8", data.tobytes() + bytes(8), strides=(1,)).copy()
    codes = _mixed(blocks.take(starts) & _FIRST_BYTES.take(sizes, mode="clip"))
    for done in range(8, min(sizes.max(), _HASHED_BYTES), 8):
        longer = np.flatnonzero(sizes > done)
        block = blocks.take(starts.take(longer) + done) & _FIRST_BYTES.take(sizes.take(longer) - done, mode="clip")
        codes[longer] = _mixed(codes.take(longer) ^ block)
    return _upper_halves(_mixed(codes))


def _mixed(codes: _Codes) -> _Codes:
    codes = codes * _MULTIPLIER
    codes ^= codes >> 32
    return codes


def _upper_halves(codes: _Codes) -> Hashes:
    return (codes >> 32).astype(np.uint32)


def _with_spaces(words: Strings, rows: Longs) -> str:
    """Returns some of the words, with a space after each."""
    starts = words.offsets[rows]
    sizes = words.offsets[rows + 1] - starts
    spaced = np.insert(words.data[places_in(starts, sizes)], sizes.cumsum(), _SPACE)
    return spaced.tobytes().decode()


def _count_ngrams(sample: str) -> HashedCounts:
    words = [word for word in set(sample.split()) if word[0].isalpha()]
    if not words:
        return HashedCounts(np.empty(0, np.uint32), np.empty(0, np.uint8))
    return Spelling(words).counts()
