"""Lists the terms of a vocabulary that hold each character n-gram."""

from dataclasses import dataclass

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.index.inverted import Inverted
from clir.runtime.arrays import Bytes, Flags, Ints, Longs, frozen, offsets_of
from clir.runtime.kernels import kernel
from clir.storage.arrays import Arrays, MappedArrays, arrays_of
from clir.storage.guard import Guard

_JOINERS = np.isin(np.arange(256), list(b"-./_&"))
_LONGEST_TERM = 100
_ZERO = ord("0")
_NINE = ord("9")
_FIRST_HAN = 0x3400
# Hebrew, Arabic and Syriac lie between these code points.
_ABJADS_START = 0x590
_ABJADS_END = 0x780
_HASH_BASE = 1_000_003
_HASH_MODULUS = 8_796_093_022_151


@dataclass(frozen=True)
class CharacterNgrams:
    """Lists the terms that hold each n-gram.

    `keys` has the sorted hashes of the n-grams. N-gram `g` is in the terms `terms[offsets[g] : offsets[g + 1]]`.
    """

    keys: Longs
    offsets: Longs
    terms: Ints
    sizes: Ints  # of each term, in n-grams
    guard: Guard | None = None

    @classmethod
    def of(cls, terms: Strings) -> "CharacterNgrams":
        hashes, offsets = ngrams_of(terms)
        keys, ngrams = np.unique(hashes, return_inverse=True)
        inverted = Inverted.of(Corpus(ngrams.astype(np.int32), offsets, len(keys)))
        return cls(frozen(keys), frozen(inverted.offsets), frozen(inverted.docs), frozen(inverted.doc_lengths))

    @classmethod
    def of_words(cls, vocabulary: Vocabulary) -> "CharacterNgrams":
        """Gives no n-grams to a joined word such as Wi-Fi. As a variant of its own part, it would match twice."""
        terms = vocabulary.terms
        places = np.where(is_joined(vocabulary.words), len(terms), np.arange(len(terms)))
        return cls.of((terms + Strings.of([""])).take(places))

    @classmethod
    def load(cls, arrays: MappedArrays, name: str) -> "CharacterNgrams":
        offsets = arrays[f"{name}.offsets"]
        guard, (terms,) = arrays.in_rows(offsets, f"{name}.terms")
        return cls(arrays[f"{name}.keys"], offsets, terms, arrays[f"{name}.sizes"], guard)

    def arrays(self) -> Arrays:
        return arrays_of(self)


def is_joined(words: Strings) -> Flags:
    """Flags the words that have a hyphen or another joining mark in them."""
    return _has_any(words.data, words.offsets, _JOINERS)


@kernel
def _has_any(data: Bytes, offsets: Longs, is_wanted: Flags) -> Flags:
    has_any = np.zeros(len(offsets) - 1, np.bool_)
    for word in range(len(has_any)):
        for at in range(offsets[word], offsets[word + 1]):
            has_any[word] |= is_wanted[data[np.uint64(at)]]
    return has_any


def ngrams_of(terms: Strings) -> tuple[Longs, Longs]:
    """Returns the hashes of the distinct n-grams of each term, and their offsets."""
    letters = np.frombuffer(terms.data.tobytes().decode().encode("utf-32-le"), np.int32)
    starts_letter = (terms.data & 0xC0) != 0x80  # in UTF-8, any byte but a continuation
    letter_offsets = offsets_of(starts_letter)[terms.offsets]
    return _hash_ngrams(letters, letter_offsets)


@kernel
def _hash_ngrams(letters: Ints, offsets: Longs) -> tuple[Longs, Longs]:
    """Returns the hashes of the distinct n-grams of each term, and their offsets. An n-gram may include a word's edge.

    An n-gram is four letters; three where short vowels go unwritten; and one Han character. Numbers have none.
    """
    hashes = np.empty(len(letters), np.int64)
    ngram_offsets = np.zeros(len(offsets), np.int64)
    count = 0
    for term in range(len(offsets) - 1):
        start = offsets[term]
        end = offsets[term + 1]
        if 0 < end - start <= _LONGEST_TERM and not _ZERO <= letters[start] <= _NINE:
            if letters[start] >= _FIRST_HAN:
                size = 1
            elif _ABJADS_START <= letters[start] < _ABJADS_END:
                size = 3
            else:
                size = 4
            edge = 1 if size > 1 else 0
            for first in range(start - edge, end + edge - size + 1):
                code = 0
                is_new = True
                for at in range(first, first + size):
                    letter = letters[at] if start <= at < end else 0
                    code = (code * _HASH_BASE + letter) % _HASH_MODULUS
                for earlier in range(ngram_offsets[term], count):
                    is_new &= hashes[earlier] != code
                if is_new:
                    hashes[count] = code
                    count += 1
        ngram_offsets[term + 1] = count
    return hashes[:count], ngram_offsets
