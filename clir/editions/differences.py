"""Tells two copies of a text from two documents that were made from one template.

Another format adds or drops words, such as page numbers and menus, and a half-made translation puts foreign words in
their place. But a template has another name or number between the same words.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from clir.editions.hashes import are_among, mixed
from clir.editions.shelf import EditionText, Shelf
from clir.editions.words import SHINGLE
from clir.runtime.arrays import Flags

# A word is foreign if another language has it so many times as often.
_FOREIGN_RATIO = 3
_LETTERS_COMPARED = 4
_FEWEST_DIGITS = 3
_LONGEST_BLANK = 200
_LAST_LATIN_LETTER = "\u024f"

Context = tuple[int, int]


def shared_words(text: EditionText, other: EditionText) -> Flags:
    """Flags the words of a text that lie in a shingle which the other has too."""
    starts = are_among(text.words.shingles, other.sorted_shingles)
    is_shared = starts.copy()
    for step in range(1, SHINGLE):
        is_shared[step:] |= starts[:-step] & (text.words.owners[step:] == text.words.owners[:-step])
    return is_shared


def share_in(text: EditionText, other: EditionText) -> float:
    """Returns how much of a text is also in the other."""
    return float(shared_words(text, other)[text.is_main].mean()) if text.is_main.any() else 0.0


class Differences:
    def __init__(self, shelf: Shelf) -> None:
        self._indexes = shelf.indexes
        self._is_foreign = cache(self._find_if_foreign)

    def has_filled_blank(self, text: EditionText, other: EditionText) -> bool:
        """Tells whether the two have different names or numbers in the same place."""
        gaps = dict(_gaps(other, text))
        for context, gap in _gaps(text, other):
            if context in gaps and self._are_rivals(text, gap, other, gaps[context]):
                return True
        return False

    def _are_rivals(self, text: EditionText, gap: slice, other: EditionText, other_gap: slice) -> bool:
        terms = self._terms(text, gap)
        other_terms = self._terms(other, other_gap)
        is_other_format = text.file_type != other.file_type
        # Another format numbers its pages and notes anew.
        fewest_digits = _FEWEST_DIGITS if is_other_format else 1
        numbers = _numbers(terms, fewest_digits)
        other_numbers = _numbers(other_terms, fewest_digits)
        have_own_words = _has_own_word(text, gap, other) and _has_own_word(other, other_gap, text)
        if numbers - other_numbers and other_numbers - numbers and (have_own_words or not is_other_format):
            return True
        if not have_own_words:
            return False
        letters = "".join(filter(str.isalpha, "".join(terms)))
        other_letters = "".join(filter(str.isalpha, "".join(other_terms)))
        # It may also break a word at the end of a line, or run two cells of a table together.
        if (
            is_other_format
            and len(terms) != len(other_terms)
            and letters[:_LETTERS_COMPARED] == other_letters[:_LETTERS_COMPARED]
        ):
            return False
        return bool(letters and other_letters) and not self._is_translation(text, gap, other, other_gap)

    def _is_translation(self, text: EditionText, gap: slice, other: EditionText, other_gap: slice) -> bool:
        if text.langs[gap.start] != other.langs[other_gap.start]:
            return True
        if _is_latin(self._terms(text, gap)) != _is_latin(self._terms(other, other_gap)):
            return True
        return self._has_foreign(text, gap) or self._has_foreign(other, other_gap)

    def _terms(self, text: EditionText, gap: slice) -> list[str]:
        return self._indexes[int(text.langs[gap.start])].vocabulary.terms.at(text.words.terms[gap])

    def _has_foreign(self, text: EditionText, gap: slice) -> bool:
        lang = int(text.langs[gap.start])
        return any(self._is_foreign(lang, term) for term in text.words.terms[gap].tolist())

    def _find_if_foreign(self, lang: int, term: int) -> bool:
        home = self._indexes[lang]
        word = home.vocabulary.words[term]
        if not word.isalpha():
            return False
        frequency = home.postings.term_totals[term] / home.postings.token_count
        for index in self._indexes:
            elsewhere = index.vocabulary.terms.find(index.analyser.find_term(word))
            count = index.postings.term_totals[elsewhere] if elsewhere >= 0 else 0
            # In a language with few documents, a name that occurs once would seem common.
            if count - 1 > _FOREIGN_RATIO * frequency * index.postings.token_count:
                return True
        return False


def _gaps(text: EditionText, other: EditionText) -> Iterator[tuple[Context, slice]]:
    """Yields each run of words that the other text lacks, with hashes of the two words before it and the one after."""
    words = text.words
    missing = np.flatnonzero(~shared_words(text, other) & text.is_main)
    if not len(missing):
        return
    breaks = np.flatnonzero((np.diff(missing) > 1) | (np.diff(words.owners[missing]) > 0))
    starts = missing[np.append(0, breaks + 1)]
    stops = missing[np.append(breaks, -1)] + 1
    owners = words.owners[starts]
    before = np.where(
        starts > words.offsets[owners] + 1,
        mixed(words.hashes.take(starts - 2, mode="wrap"), words.hashes[starts - 1]),
        0,
    )
    after = np.where(stops < words.offsets[owners + 1], words.hashes[stops % len(words.hashes)], 0)
    for start, stop, left, right in np.column_stack([starts, stops, before, after]).tolist():
        if (left or right) and stop - start <= _LONGEST_BLANK:
            yield (left, right), slice(start, stop)


def _is_latin(terms: list[str]) -> bool:
    return max("".join(terms), default="") <= _LAST_LATIN_LETTER


def _has_own_word(text: EditionText, gap: slice, other: EditionText) -> bool:
    """Tells whether the gap has a word that is nowhere in the other text."""
    return not are_among(text.words.hashes[gap], other.sorted_hashes).all()


def _numbers(terms: list[str], fewest_digits: int) -> set[str]:
    numbers = {"".join(filter(str.isdigit, term)) for term in terms}
    return {number for number in numbers if len(number) >= fewest_digits}
