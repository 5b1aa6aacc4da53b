"""The terms of some text, each with a word to show for it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clir.analysis.strings import Strings
from clir.runtime.arrays import Flags, Ints, Longs
from clir.storage.arrays import Arrays, nest, unnest


class Vocabulary:
    """A term's id is its place in `terms`, which is sorted. `words` has each term's commonest written form."""

    def __init__(self, terms: Strings, words: Strings | Callable[[], Strings]) -> None:
        self.terms = terms
        self._words = words

    def __reduce__(self) -> tuple[object, ...]:
        return Vocabulary, (self.terms, self.words)

    @classmethod
    def load(cls, arrays: Arrays, prefix: str = "") -> "Vocabulary":
        """Reads the terms now, and the words on first use, since most searches need none of a table's words."""
        terms = Strings(**unnest(f"{prefix}terms", arrays))
        return cls(terms, lambda: Strings(**unnest(f"{prefix}words", arrays)))

    @cached_property
    def words(self) -> Strings:
        return self._words if isinstance(self._words, Strings) else self._words()

    def arrays(self) -> Arrays:
        return {**nest("terms", self.terms.arrays()), **nest("words", self.words.arrays())}

    def __len__(self) -> int:
        return len(self.terms)

    def take(self, terms: Longs) -> "Vocabulary":
        return Vocabulary(self.terms.take(terms), self.words.take(terms))

    def union(self, other: "Vocabulary") -> "Vocabulary":
        if np.array_equal(self.terms.data, other.terms.data) and np.array_equal(
            self.terms.offsets, other.terms.offsets
        ):
            return self
        lacking = self.terms.find_all(other.terms) < 0
        added = other.take(np.flatnonzero(lacking))
        both = Vocabulary(self.terms + added.terms, self.words + added.words)
        return both.take(np.argsort(both.terms.ranks()))


@dataclass(frozen=True)
class Forms:
    """Distinct words as they were written, each with its term's id and its count."""

    words: Strings
    terms: Ints
    counts: Longs

    @classmethod
    def load(cls, arrays: Arrays, prefix: str = "") -> "Forms":
        name = f"{prefix}forms"
        return cls(Strings(**unnest(f"{name}.words", arrays)), arrays[f"{name}.terms"], arrays[f"{name}.counts"])

    def arrays(self) -> Arrays:
        return nest("forms", {**nest("words", self.words.arrays()), "terms": self.terms, "counts": self.counts})

    def in_order(self) -> "Forms":
        order = np.argsort(self.words.ranks())
        return Forms(self.words.take(order), self.terms[order], self.counts[order])

    def of_terms(self, is_wanted: Flags) -> "Forms":
        rows = np.flatnonzero(is_wanted[self.terms])
        return Forms(self.words.take(rows), self.terms[rows], self.counts[rows])

    def renumbered(self, old: Vocabulary, new: Vocabulary) -> "Forms":
        if old is new:
            return self
        return Forms(self.words, new.terms.find_from(old.terms, self.terms), self.counts)

    def commonest(self, terms: Strings) -> Strings:
        """Returns each term's commonest word, or the term itself if it has none.

        Ties go to the shortest word, and then to lower case.
        """
        chosen = np.arange(len(self.words), len(self.words) + len(terms))
        order = np.lexsort((self.words.ranks(), -np.diff(self.words.offsets), self.counts, self.terms))
        is_last_of_term = np.diff(self.terms[order], append=-1) != 0
        best = order[is_last_of_term]
        chosen[self.terms[best]] = best
        return (self.words + terms).take(chosen)
