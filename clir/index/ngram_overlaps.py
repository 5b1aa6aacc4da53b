"""Finds the terms that share character n-grams with some words: their compounds, their parts, and unstemmed forms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clir.analysis.string_lists import StringArrays, StringLists
from clir.analysis.strings import Strings
from clir.index.character_ngrams import CharacterNgrams, ngrams_of
from clir.index.joined_terms import JoinedNgrams
from clir.runtime.arrays import Bytes, Floats, Ints, Longs, first_at_least, owners_of
from clir.runtime.gathered import Gathered
from clir.runtime.kernels import leaf_kernel
from clir.storage.guard import Guards

_USUAL_OVERLAPS = 64
_FIRST_HAN_BYTE = 0xE4


class Overlaps(NamedTuple):
    """Lists the terms that overlap with each word. Word `w` has `offsets[w] : offsets[w + 1]` of each array."""

    offsets: Longs
    terms: Ints
    of_word: Floats  # the share of the word's n-grams that the term has
    of_term: Floats  # the share of the term's n-grams that the word has


class _Part(NamedTuple):
    """Holds the arrays of one `CharacterNgrams`."""

    keys: Longs
    offsets: Longs
    terms: Ints
    sizes: Ints
    numbers: Ints  # the vocabulary's number for each of its terms, or -1; empty if they are the same


class NgramIndexes:
    """Holds the n-grams of a vocabulary for each of some languages."""

    def __init__(self, indexes: Sequence[CharacterNgrams | JoinedNgrams]) -> None:
        gathered = []
        guards = []
        self._most_terms = 0
        for lang, index in enumerate(indexes):
            parts = index.parts if isinstance(index, JoinedNgrams) else [(index, np.empty(0, np.int32))]
            records = [_Part(part.keys, part.offsets, part.terms, part.sizes, numbers) for part, numbers in parts]
            gathered.append(Gathered[_Part](_Part, records))
            for part, _ in parts:
                guards.append(((lang, part.keys), part.guard))
                self._most_terms = max(self._most_terms, len(part.sizes))
        self._parts = Gathered[Gathered[_Part]](Gathered[_Part], gathered)
        self._guards = Guards(guards)

    def overlaps(self, langs: Longs, words: Strings, least_of_word: float, least_of_term: float) -> Overlaps:
        """Returns the terms that have `least_of_word` of a word's n-grams, and `least_of_term` of theirs in it."""
        hashes, bounds = ngrams_of(words)
        for (lang, keys), guard in self._guards.pending():
            lang_hashes = hashes[langs[owners_of(bounds)] == lang]
            guard.check(keys.searchsorted(lang_hashes, "right") - 1)
        shared = np.zeros(self._most_terms, np.uint8)
        met = np.empty(self._most_terms + 1, np.int32)
        room = _USUAL_OVERLAPS * len(words) + 4096
        while True:
            filled = Overlaps(np.zeros(len(bounds), np.int64), np.empty(room, np.int32), np.empty(room), np.empty(room))
            _count_shared(self._parts, langs, hashes, bounds, least_of_word, least_of_term, shared, met, filled)
            size = filled.offsets[-1]
            if size <= room:
                return Overlaps(filled.offsets, filled.terms[:size], filled.of_word[:size], filled.of_term[:size])
            room = size


def shares_held_whole(vocabularies: StringLists, langs: Longs, words: Strings, overlaps: Overlaps) -> Floats:
    """Returns the share of each overlapping term's bytes that its word takes up, or 0 if it is not inside it whole."""
    shares = np.zeros(len(overlaps.terms))
    _fill_shares(vocabularies.arrays, langs, words.data, words.offsets, overlaps, shares)
    return shares


@leaf_kernel
def _count_shared(
    indexes: Gathered[Gathered[_Part]],
    langs: Longs,
    hashes: Longs,
    bounds: Longs,
    least_of_word: float,
    least_of_term: float,
    shared: Bytes,
    met: Ints,
    overlaps: Overlaps,
) -> None:
    """Counts the n-grams that each word shares with each term, and lists the terms that have enough.

    Word `w` has the n-grams `hashes[bounds[w] : bounds[w + 1]]`. For a term that has `n` of them,
    of_word = n / the word's n-grams, and of_term = n / the term's n-grams.

    It fills all of `overlaps.offsets`, and the other arrays as far as they have room. `shared` and `met` are working
    space, with a place for each term. `shared` is left all zeros.
    """
    size = 0
    for word in range(len(langs)):
        parts = indexes[langs[word]]
        ngram_count = bounds[word + 1] - bounds[word]
        for number in range(len(parts)):
            part = parts[number]
            met_count = 0
            for at in range(bounds[word], bounds[word + 1]):
                zero = size - size  # a literal 0 would have `first_at_least` compiled twice
                ngram = first_at_least(part.keys, zero, len(part.keys), hashes[at])
                if ngram == len(part.keys) or part.keys[ngram] != hashes[at]:
                    continue
                for entry in range(part.offsets[ngram], part.offsets[ngram + 1]):
                    term = np.uint32(part.terms[np.uint64(entry)])
                    # Every term is written, and only a new one is kept, which takes no branch.
                    met[np.uint64(met_count)] = term
                    met_count += shared[term] == 0
                    shared[term] += 1
            for at in range(met_count):
                term = np.uint32(met[np.uint64(at)])
                count = shared[term]
                shared[term] = 0
                if count < least_of_word * ngram_count or count < least_of_term * part.sizes[term]:
                    continue
                joint_term = part.numbers[term] if len(part.numbers) else np.int32(term)
                if joint_term < 0:
                    continue
                if size < len(overlaps.terms):
                    overlaps.terms[size] = joint_term
                    overlaps.of_word[size] = count / ngram_count
                    overlaps.of_term[size] = count / part.sizes[term]
                size += 1
        overlaps.offsets[word + 1] = size


@leaf_kernel
def _fill_shares(
    vocabularies: Gathered[StringArrays],
    langs: Longs,
    words: Bytes,
    word_offsets: Longs,
    overlaps: Overlaps,
    shares: Floats,
) -> None:
    """Sets `shares`, which has a place for each overlap, to the word's bytes / the term's, where the term holds it."""
    for word in range(len(langs)):
        vocabulary = vocabularies[langs[word]]
        length = word_offsets[word + 1] - word_offsets[word]
        # The n-grams of a Han word are its characters, none of which it can lose at a joint.
        least = 1.0 if length and words[word_offsets[word]] >= _FIRST_HAN_BYTE else 0.0
        for at in range(overlaps.offsets[word], overlaps.offsets[word + 1]):
            if overlaps.of_word[at] < least:
                continue
            start = vocabulary.offsets[overlaps.terms[at]]
            end = vocabulary.offsets[overlaps.terms[at] + 1]
            for first in range(start, end - length + 1):
                same = 0
                while same < length and vocabulary.data[first + same] == words[word_offsets[word] + same]:
                    same += 1
                if same == length:
                    shares[at] = length / (end - start)
