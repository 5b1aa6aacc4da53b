"""What a model is asked: the probabilities of some words, each after a history."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from clir.analysis.corpus import Corpus
from clir.analysis.strings import Strings
from clir.runtime.arrays import Flags, Ints, Longs

Derived = TypeVar("Derived")

UNKNOWN = "<unk>"
END = "</s>"
START = "<s>"
MARK_NAMES = UNKNOWN, END, START


@dataclass(frozen=True)
class Marks:
    """Gives the ids of the marks, which follow those of the terms.

    Every id below `start` can be predicted. The start mark is only ever part of a history.
    """

    term_count: int

    @property
    def unknown(self) -> int:
        return self.term_count

    @property
    def end(self) -> int:
        return self.term_count + 1

    @property
    def start(self) -> int:
        return self.term_count + 2

    @property
    def all(self) -> Ints:
        return np.arange(self.unknown, self.start + 1, dtype=np.int32)

    def around(self, corpus: Corpus) -> Ints:
        """Returns the sentences end to end, each between a start mark and an end mark."""
        places = np.repeat(corpus.offsets, 2)[1:-1]
        return np.insert(corpus.tokens, places, np.tile([self.start, self.end], len(corpus)))


@dataclass(frozen=True)
class Contexts:
    """Holds words to be scored: `predicted[i]` comes after the history `stream[starts[i] : ends[i]]`.

    A history may reach into earlier sentences. The sentence "a b" gives the stream [<s>, a, b, </s>] and these:

        predicted    a    b    </s>
        starts       0    0    0
        ends         1    2    3
    """

    stream: Ints
    starts: Longs
    ends: Longs
    predicted: Ints
    # The words after `predicted[i]` are `stream[ends[i] + 1 : stops[i]]`. Only a masked model reads them.
    stops: Longs | None = None

    @classmethod
    def of_sentences(cls, corpus: Corpus) -> "Contexts":
        """Makes a context for every token and end mark of a running text."""
        marks = Marks(corpus.term_count)
        stream = marks.around(corpus)
        ends = np.flatnonzero(stream != marks.start)
        return cls(stream, np.zeros_like(ends), ends, stream[ends])

    @classmethod
    def of_rows(cls, rows: ArrayLike, column: int = -1) -> "Contexts":
        """Makes a context of each row, in which the word in `column` is predicted among the others."""
        matrix = np.ascontiguousarray(rows, np.int32)
        width = matrix.shape[1]
        starts = np.arange(len(matrix)) * width
        ends = starts + column % width
        return cls(matrix.ravel(), starts, ends, matrix[:, column].copy(), stops=starts + width)

    @classmethod
    def after(cls, history: ArrayLike, words: ArrayLike) -> "Contexts":
        """Makes a context for each of the words, all with the same history."""
        stream = np.array(history, np.int32)
        predicted = np.array(words, np.int32)
        starts = np.zeros(len(predicted), np.int64)
        ends = np.full(len(predicted), len(stream))
        return cls(stream, starts, ends, predicted)

    def __len__(self) -> int:
        return len(self.predicted)

    def renumbered(self, ids: Ints) -> "Contexts":
        return replace(self, stream=ids.take(self.stream), predicted=ids.take(self.predicted))

    def select(self, which: Flags | Longs) -> "Contexts":
        """Returns some of the contexts, without the words that follow them."""
        return Contexts(self.stream, self.starts[which], self.ends[which], self.predicted[which])

    def columns(self) -> tuple[Ints, Longs, Longs, Ints]:
        """Returns the arrays in the order in which kernels take them."""
        return self.stream, self.starts, self.ends, self.predicted


class ContextWords:
    """Holds the words that the ids in some contexts stand for, in any order, followed by the marks.

    They are the caller's and not a model's, so that a model which can spell also scores words that it has never seen.
    """

    def __init__(self, terms: Strings) -> None:
        self.terms = terms
        self.marks = Marks(len(terms))
        self._derived: dict[object, Any] = {}

    def ids_in(self, known: Strings) -> Ints:
        """Returns the id of each word and mark in a model that has these sorted terms."""
        return self.derived(known, lambda: self._look_up(known))

    def derived(self, owner: object, make: Callable[[], Derived]) -> Derived:
        """Returns what `make` gives, and keeps it for the next time that `owner` asks."""
        if owner not in self._derived:
            self._derived[owner] = make()
        return cast(Derived, self._derived[owner])

    def _look_up(self, known: Strings) -> Ints:
        marks = Marks(len(known))
        ids = np.arange(len(self.terms), dtype=np.int32)
        if known is not self.terms:
            ids = known.find_from(self.terms, ids)
            ids[ids < 0] = marks.unknown
        return np.concatenate([ids, marks.all])
