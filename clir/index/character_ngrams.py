"""Finds the terms that share character n-grams with a word: its compounds, its parts, and unstemmed forms."""

from dataclasses import dataclass

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.index.inverted import Inverted
from clir.runtime.arrays import Bytes, Flags, Floats, Ints, Longs, first_at_least, frozen, grown, offsets_of
from clir.runtime.kernels import kernel
from clir.storage.arrays import Arrays, MappedArrays, arrays_of
from clir.storage.guard import Guard

_JOINERS = np.isin(np.arange(256), list(b"-./_&"))


@dataclass(frozen=True)
class Overlaps:
    """For each word a range of `offsets`: terms, and how much of the word and of each term shared n-grams cover."""

    offsets: Longs
    terms: Ints
    of_word: Floats
    of_term: Floats


@dataclass(frozen=True)
class CharacterNgrams:
    """`keys` has the sorted hashes of the n-grams. N-gram `g` is in the terms `terms[offsets[g] : offsets[g + 1]]`."""

    keys: Longs
    offsets: Longs
    terms: Ints
    sizes: Ints  # of each term, in n-grams
    guard: Guard | None = None

    @classmethod
    def of(cls, terms: Strings) -> "CharacterNgrams":
        hashes, offsets = _ngrams_of(terms)
        keys, ngrams = np.unique(hashes, return_inverse=True)
        found = Inverted.of(Corpus(ngrams.astype(np.int32), offsets, len(keys)))
        return cls(frozen(keys), frozen(found.offsets), frozen(found.docs), frozen(found.doc_lengths))

    @classmethod
    def of_words(cls, vocabulary: Vocabulary) -> "CharacterNgrams":
        """A term such as Wi-Fi's gets none. As a variant of its own part, it would match twice."""
        terms = vocabulary.terms
        places = np.where(is_joined(vocabulary.words), len(terms), np.arange(len(terms)))
        return cls.of((terms + Strings.of([""])).take(places))

    @classmethod
    def load(cls, arrays: MappedArrays, name: str) -> "CharacterNgrams":
        guard, (terms,) = arrays.in_rows(offsets := arrays[f"{name}.offsets"], f"{name}.terms")
        return cls(arrays[f"{name}.keys"], offsets, terms, arrays[f"{name}.sizes"], guard)

    def arrays(self) -> Arrays:
        return arrays_of(self)

    def overlaps(self, words: Strings, least_of_word: float = 0.0, least_of_term: float = 0.0) -> Overlaps:
        index, (hashes, bounds) = (self.keys, self.offsets, self.terms, self.sizes), _ngrams_of(words)
        if self.guard:
            self.guard.check(self.keys.searchsorted(hashes, "right") - 1)
        return Overlaps(*_count_shared(*index, hashes, bounds, least_of_word, least_of_term))


def is_joined(words: Strings) -> Flags:
    return _has_any(words.data, words.offsets, _JOINERS)


@kernel
def _has_any(data: Bytes, offsets: Longs, is_wanted: Flags) -> Flags:
    found = np.zeros(len(offsets) - 1, np.bool_)
    for word in range(len(found)):
        for at in range(offsets[word], offsets[word + 1]):
            found[word] |= is_wanted[data[np.uint64(at)]]
    return found


def _ngrams_of(terms: Strings) -> tuple[Longs, Longs]:
    letters = np.frombuffer(terms.data.tobytes().decode().encode("utf-32-le"), np.int32)
    return _hash_ngrams(letters, offsets_of(terms.data & 0xC0 != 0x80)[terms.offsets])


@kernel
def _hash_ngrams(letters: Ints, offsets: Longs) -> tuple[Longs, Longs]:
    """The distinct n-grams of each term, and their offsets. An n-gram may include the edge of the word.

    An n-gram is four letters; three where short vowels go unwritten; and one Han character. Numbers have none.
    """
    hashes, ngram_offsets = np.empty(len(letters), np.int64), np.zeros(len(offsets), np.int64)
    count = 0
    for term in range(len(offsets) - 1):
        start, end = offsets[term], offsets[term + 1]
        if end > start and not 48 <= letters[start] <= 57 and end - start <= 100:
            size = 1 if letters[start] >= 0x3400 else 3 if 0x590 <= letters[start] < 0x780 else 4
            edge = 1 if size > 1 else 0
            for first in range(start - edge, end + edge - size + 1):
                code, is_new = 0, True
                for at in range(first, first + size):
                    code = (code * 1_000_003 + (letters[at] if start <= at < end else 0)) % 8_796_093_022_151
                for earlier in range(ngram_offsets[term], count):
                    is_new &= hashes[earlier] != code
                if is_new:
                    hashes[count] = code
                    count += 1
        ngram_offsets[term + 1] = count
    return hashes[:count], ngram_offsets


@kernel
def _count_shared(
    keys: Longs, offsets: Longs, terms: Ints, sizes: Ints, hashes: Longs, bounds: Longs, least_of_word: float,
    least_of_term: float,
) -> tuple[Longs, Ints, Floats, Floats]:  # fmt: skip
    shared, met = np.zeros(len(sizes), np.uint8), np.empty(len(sizes) + 1, np.int32)
    ends, found = np.zeros(len(bounds), np.int64), np.empty(0, np.int32)
    of_word, of_term = np.empty(0), np.empty(0)
    for word in range(len(bounds) - 1):
        distinct, size, ngrams = 0, ends[word], bounds[word + 1] - bounds[word]
        for code in hashes[bounds[word] : bounds[word + 1]]:
            ngram = first_at_least(keys, 0, len(keys), code)
            if ngram < len(keys) and keys[ngram] == code:
                for term in terms[offsets[ngram] : offsets[ngram + 1]]:
                    met[distinct] = term
                    distinct += shared[term] == 0
                    shared[term] += 1
        found = grown(found, size + distinct)
        of_word, of_term = grown(of_word, size + distinct), grown(of_term, size + distinct)
        for term in met[:distinct]:
            if shared[term] >= least_of_word * ngrams and shared[term] >= least_of_term * sizes[term]:
                found[size], of_word[size], of_term[size] = term, shared[term] / ngrams, shared[term] / sizes[term]
                size += 1
            shared[term] = 0
        ends[word + 1] = size
    return ends, found[: ends[-1]], of_word[: ends[-1]], of_term[: ends[-1]]
