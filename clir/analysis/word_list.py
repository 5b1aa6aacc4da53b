"""The distinct written words of a text, each with its term. They are in flat arrays, since there may be millions."""

from array import array
from collections.abc import Callable, Sequence

import numpy as np

from clir.analysis.interning import Interner
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Forms
from clir.runtime.arrays import Ints, Longs


class WordList:
    """Numbers words as they come, and likewise their terms. The term 0 is the empty one."""

    def __init__(self) -> None:
        self._words = Interner()
        self._terms = Interner()
        self._term_of_word = array("i")
        self._terms.add(Strings.of([""]))
        self._written_sizes = array("i")

    def __len__(self) -> int:
        return len(self._words)

    @property
    def size(self) -> int:
        """Returns how many bytes the words and their terms take."""
        return self._words.size + self._terms.size + self._written_sizes.itemsize * len(self)

    def add(self, words: Strings, terms_of: Callable[[list[str]], list[str]]) -> Ints:
        """Adds some words, and returns the number of each, or -1 if it has no term."""
        known = len(self)
        numbers = self._words.add(words)
        self._note_sizes(known)
        new_words = self._words.strings().at(np.arange(known, len(self)))
        term_numbers = self._terms.add(Strings.of(terms_of(new_words)))
        self._term_of_word.frombytes(term_numbers.tobytes())
        has_term = np.asarray(self._term_of_word)[numbers] > 0
        return np.where(has_term, numbers, -1)

    def add_pairs(self, pairs: Sequence[tuple[str, str]]) -> Ints:
        """Adds words with their terms, and returns their numbers.

        A word that already has another term is listed again, as "word (term)".
        """
        if not pairs:
            return np.empty(0, np.int32)
        words, terms = map(Strings.of, zip(*pairs, strict=True))
        known = len(self)
        numbers = self._words.add(words)
        term_numbers = self._terms.add(terms)
        self._note_sizes(known)
        distinct, firsts = np.unique(numbers, return_index=True)
        self._term_of_word.frombytes(term_numbers[firsts[distinct >= known]].tobytes())
        again = np.flatnonzero(np.asarray(self._term_of_word)[numbers] != term_numbers)
        numbers[again] = self.add_pairs([(f"{words[at]} ({terms[at]})", terms[at]) for at in again.tolist()])
        np.asarray(self._written_sizes)[numbers[again]] = np.diff(words.offsets)[again]
        return numbers

    def written(self) -> tuple[Strings, Ints]:
        """Returns the words, and how many bytes of each were written. Drop both before adding more words."""
        return self._words.strings(), np.asarray(self._written_sizes)

    def terms(self) -> tuple[Strings, Ints]:
        """Returns the terms sorted, without the empty one, and the place among them of each word's term, or -1."""
        terms, ranks = self._terms.in_order()
        return Strings(terms.data, terms.offsets[1:]), ranks[np.asarray(self._term_of_word)] - 1

    def forms(self, terms: Ints, counts: Longs) -> Forms:
        kept = np.flatnonzero(terms >= 0)
        return Forms(self._words.strings().take(kept), terms[kept], counts[kept])

    def _note_sizes(self, first: int) -> None:
        sizes = np.diff(self._words.strings().offsets[first:])
        self._written_sizes.frombytes(sizes.astype(np.int32).tobytes())
