"""The weighted links from one query word to the terms of a vocabulary."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from clir.kernels import Floats, Ints
from clir.lexicon.table import Table
from clir.text.analyser import Token
from clir.text.vocabulary import Vocabulary


@dataclass(frozen=True, slots=True)
class Links:
    terms: Ints
    channel: Floats  # p(query word | term), which scores documents
    forward: Floats  # p(term | query word), which says how likely a translation the term is

    @classmethod
    def from_table(cls, table: Table, generated: int) -> "Links":
        row = table.row(generated) if generated >= 0 else slice(0)
        return cls(
            table.given[row], table.p_generated_given[row].astype(float), table.p_given_generated[row].astype(float)
        )

    @classmethod
    def strongest(cls, parts: Sequence["Links"]) -> "Links":
        """For rival reasons to link a term."""
        return cls._combined(parts, np.maximum)

    @classmethod
    def summed(cls, parts: Sequence["Links"]) -> "Links":
        """For the separate ways through intermediate words."""
        return cls._combined(parts, np.add)

    @classmethod
    def _combined(cls, parts: Sequence["Links"], operation: np.ufunc) -> "Links":
        parts = [part for part in parts if len(part.terms)]
        if len(parts) <= 1:
            return parts[0] if parts else NO_LINKS
        terms = np.concatenate([part.terms for part in parts])
        order = terms.argsort(kind="stable")
        terms = terms[order]
        starts = np.concatenate([[True], terms[1:] != terms[:-1]]).nonzero()[0]
        channel = operation.reduceat(np.concatenate([part.channel for part in parts])[order], starts)
        forward = operation.reduceat(np.concatenate([part.forward for part in parts])[order], starts)
        return cls(terms[starts], channel, forward)

    def take(self, which: NDArray[np.intp] | NDArray[np.bool_]) -> "Links":
        return Links(self.terms[which], self.channel[which], self.forward[which])

    def likeliest(self, count: int) -> "Links":
        return self.take((-self.forward).argsort(kind="stable")[:count])

    def surest(self, count: int) -> "Links":
        """Those that are likeliest both ways."""
        return self.take((-self.channel * self.forward).argsort(kind="stable")[:count])

    def scaled(self, channel: float | Floats, forward: float | Floats) -> "Links":
        return Links(self.terms, self.channel * channel, self.forward * forward)

    def renumbered(self, old: Vocabulary, new: Vocabulary) -> "Links":
        """Without the terms that the new vocabulary lacks."""
        if old is new:
            return self
        terms = new.terms.find_from(old.terms, self.terms)
        return Links(terms, self.channel, self.forward).take(terms >= 0)

    def as_words(self, vocabulary: Vocabulary) -> list["LinkedWord"]:
        columns = zip(self.terms.tolist(), self.channel.tolist(), self.forward.tolist(), strict=True)
        return [LinkedWord(Token(vocabulary.words[t], vocabulary.terms[t]), *weights) for t, *weights in columns]


NO_LINKS = Links(np.empty(0, np.int32), np.empty(0), np.empty(0))


@dataclass(frozen=True, slots=True)
class LinkedWord:
    """One link, to a word that is to be linked onward."""

    token: Token
    channel: float
    forward: float


class Linker(Protocol):
    @property
    def links(self) -> Callable[[Token], Links]:
        """Every link that can be found."""

    @property
    def plain_links(self) -> Callable[[Token], Links]:
        """Those that need no guess at spelling: enough for a word that is itself a guess."""
