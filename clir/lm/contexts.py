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

UNKNOWN, END, START = MARK_NAMES = "<unk>", "</s>", "<s>"


@dataclass(frozen=True)
class Marks:
    """The ids that follow the terms'. All below `start` can be predicted; the start mark is only ever history."""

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
        """The sentences end to end, each between a start mark and an end mark."""
        places = np.repeat(corpus.offsets, 2)[1:-1]
        return np.insert(corpus.tokens, places, np.tile([self.start, self.end], len(corpus)))


@dataclass(frozen=True)
class Contexts:
    """`predicted[i]` comes after the history `stream[starts[i] : ends[i]]`, which may reach into earlier sentences."""

    stream: Ints
    starts: Longs
    ends: Longs
    predicted: Ints
    stops: Longs | None = None  # of the words that follow, from `ends + 1`. Only a masked model reads them.

    @classmethod
    def of_sentences(cls, corpus: Corpus) -> "Contexts":
        """Every token and end mark of a running text."""
        marks = Marks(corpus.term_count)
        stream = marks.around(corpus)
        ends = np.flatnonzero(stream != marks.start)
        return cls(stream, np.zeros_like(ends), ends, stream[ends])

    @classmethod
    def of_rows(cls, rows: ArrayLike, column: int = -1) -> "Contexts":
        """One word of each row, among the others."""
        matrix = np.ascontiguousarray(rows, np.int32)
        width = matrix.shape[1]
        starts = np.arange(len(matrix)) * width
        return cls(matrix.ravel(), starts, starts + column % width, matrix[:, column].copy(), starts + width)

    @classmethod
    def after(cls, history: ArrayLike, words: ArrayLike) -> "Contexts":
        stream = np.array(history, np.int32)
        predicted = np.array(words, np.int32)
        return cls(stream, np.zeros(len(predicted), np.int64), np.full(len(predicted), len(stream)), predicted)

    def __len__(self) -> int:
        return len(self.predicted)

    def renumbered(self, ids: Ints) -> "Contexts":
        return replace(self, stream=ids.take(self.stream), predicted=ids.take(self.predicted))

    def select(self, which: Flags | Longs) -> "Contexts":
        """Without what follows them."""
        return Contexts(self.stream, self.starts[which], self.ends[which], self.predicted[which])

    def columns(self) -> tuple[Ints, Longs, Longs, Ints]:
        """For a kernel."""
        return self.stream, self.starts, self.ends, self.predicted


class Words:
    """The words that the ids in some contexts stand for, in any order, followed by the marks.

    They are the caller's and not a model's, so that a model which can spell also scores words that it has never seen.
    """

    def __init__(self, terms: Strings) -> None:
        self.terms = terms
        self.marks = Marks(len(terms))
        self._derived: dict[object, Any] = {}

    def ids_in(self, known: Strings) -> Ints:
        """The id of each word and mark for a model with these sorted terms."""
        return self.derived(known, lambda: self._look_up(known))

    def derived(self, owner: object, make: Callable[[], Derived]) -> Derived:
        """What `make` gives, kept for the next time that `owner` asks."""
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
