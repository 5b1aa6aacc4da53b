"""What a source of translations is asked."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Protocol, TypeVar

import numpy as np

from clir.analysis.analyser import Token
from clir.analysis.strings import Strings
from clir.runtime.arrays import Flags, Longs, offsets_of
from clir.translation.rows import Rows

Way = TypeVar("Way")


@dataclass(frozen=True)
class Words:
    """Holds some query words, each with the number of the language that it is to go into."""

    tokens: Sequence[Token]
    langs: Longs

    def __len__(self) -> int:
        return len(self.tokens)

    @cached_property
    def terms(self) -> Strings:
        return Strings.of([token.term for token in self.tokens])

    def where(self, is_wanted: Flags) -> "Words":
        return Words(list(compress(self.tokens, is_wanted.tolist())), self.langs[is_wanted])

    def distinct(self) -> tuple["Words", Longs]:
        """Returns each once, and the place there of each of these."""
        places: dict[tuple[Token, int], int] = {}
        inverse = [places.setdefault(key, len(places)) for key in zip(self.tokens, self.langs.tolist(), strict=True)]
        langs = np.array([lang for _, lang in places], np.int64)
        return Words([token for token, _ in places], langs), np.array(inverse, np.int64)


class TermSource(Protocol):
    def translate(self, words: Words) -> Rows:
        """Returns all the rows that it can find for each word."""


class ForSome:
    """A source that serves only the languages for which there is a way. It is made of those ways."""

    def __init__(self, make: Callable[[list[Way]], TermSource], ways: Sequence[Way | None]) -> None:
        self._source = make([way for way in ways if way is not None])
        self._is_served = np.array([way is not None for way in ways])
        self._own_numbers = offsets_of(self._is_served)

    def translate(self, words: Words) -> Rows:
        is_served = self._is_served[words.langs]
        if not is_served.any():
            return Rows.empty(len(words))
        served = words.where(is_served)
        return self._source.translate(Words(served.tokens, self._own_numbers[served.langs])).among(is_served)


@dataclass(frozen=True)
class Strongest:
    """Joins several sources into one."""

    sources: Sequence[TermSource]

    def translate(self, words: Words) -> Rows:
        parts = [source.translate(words) for source in self.sources]
        if not parts:
            return Rows.empty(len(words))
        return parts[0] if len(parts) == 1 else Rows.strongest(parts)


def serving(make: Callable[[list[Way]], TermSource], ways: Sequence[Way | None]) -> list[TermSource]:
    """Returns a source for the languages that have a way, or nothing if none has."""
    present = [way for way in ways if way is not None]
    if not present:
        return []
    return [make(present) if len(present) == len(ways) else ForSome(make, ways)]
