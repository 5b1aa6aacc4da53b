"""For each query word, the terms of a vocabulary that may stand for it, with their weights.

They are held for many words at once, since a step costs far more to call than to do for one more word.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from clir.alignment.table import LexicalTable
from clir.analysis.analyser import Token
from clir.analysis.strings import Strings
from clir.runtime.arrays import Floats, Ints, Longs, Singles, offsets_of, owners_of
from clir.runtime.kernels import kernel

TermRow = tuple[Ints, Floats, Floats]

# Terms of less weight change no ranking, and each would cost a walk through its postings.
FAINTEST = 1e-4


@dataclass(frozen=True, slots=True)
class WeightedTerms:
    """Word `w` has the range `offsets[w] : offsets[w + 1]` of the other arrays."""

    offsets: Longs
    terms: Ints
    channel: Floats  # p(query word | term), which scores documents
    forward: Floats  # p(term | query word), which says how likely a translation the term is

    @classmethod
    def from_table(cls, table: LexicalTable, generated: Ints) -> "WeightedTerms":
        """The id -1 has no translations."""
        ones = np.ones(len(generated))
        return cls(np.arange(len(generated) + 1), generated, ones, ones).through(table)

    @classmethod
    def one_each(cls, terms: Ints) -> "WeightedTerms":
        return cls(np.arange(len(terms) + 1), terms, np.ones(len(terms)), np.ones(len(terms))).take(terms >= 0)

    @classmethod
    def of_rows(cls, rows: Sequence[TermRow]) -> "WeightedTerms":
        columns = zip((np.empty(0, np.int32), np.empty(0), np.empty(0)), *rows, strict=True)
        return cls(offsets_of([len(row[0]) for row in rows]), *map(np.concatenate, columns))

    @classmethod
    def strongest(cls, parts: Sequence["WeightedTerms"]) -> "WeightedTerms":
        """A term that several parts give keeps its highest weights."""
        return cls._combined(parts, add=False)

    @classmethod
    def summed(cls, parts: Sequence["WeightedTerms"]) -> "WeightedTerms":
        """A term that several parts give gets the sum of its weights."""
        return cls._combined(parts, add=True)

    @classmethod
    def _combined(cls, parts: Sequence["WeightedTerms"], add: bool) -> "WeightedTerms":
        columns = zip(*((part.terms, part.channel, part.forward) for part in parts), strict=True)
        terms, channel, forward = map(np.concatenate, columns)
        return cls(*_combine(np.array([part.offsets for part in parts]), terms, channel, forward, add))

    def rows(self) -> list[TermRow]:
        return [(self.terms[a:b], self.channel[a:b], self.forward[a:b]) for a, b in pairwise(self.offsets.tolist())]

    @property
    def owners(self) -> Longs:
        """The word of each entry."""
        return owners_of(self.offsets)

    def take(self, wanted: NDArray[np.bool_]) -> "WeightedTerms":
        places = wanted.nonzero()[0]
        return self._picked(places.searchsorted(self.offsets), places)

    def likeliest(self, count: int) -> "WeightedTerms":
        return self._picked(*_best(self.offsets, self.terms, self.forward, count))

    def heaviest(self, count: int) -> "WeightedTerms":
        return self._picked(*_best(self.offsets, self.terms, self.channel, count))

    def surest(self, count: int) -> "WeightedTerms":
        """Those that are likeliest both ways."""
        return self._picked(*_best(self.offsets, self.terms, self.channel * self.forward, count))

    def scaled(self, channel: float | Floats, forward: float | Floats) -> "WeightedTerms":
        return WeightedTerms(self.offsets, self.terms, self.channel * channel, self.forward * forward)

    def renumbered(self, terms: Ints) -> "WeightedTerms":
        """Without those whose new id is -1."""
        return WeightedTerms(self.offsets, terms, self.channel, self.forward).take(terms >= 0)

    def regrouped(self, bounds: Longs) -> "WeightedTerms":
        """New word `w` has the terms of the words `bounds[w] : bounds[w + 1]`, in which a term may come again."""
        return WeightedTerms(self.offsets[bounds], self.terms, self.channel, self.forward)

    def among(self, wanted: NDArray[np.bool_]) -> "WeightedTerms":
        """These are the terms of the `wanted` words, and the others get none."""
        return self.regrouped(offsets_of(wanted))

    def then(self, onward: "WeightedTerms") -> "WeightedTerms":
        """`onward` has a word for each of these entries. Gives each two-step path, with the product of its weights."""
        sizes = onward.offsets[1:] - onward.offsets[:-1]
        return onward.scaled(self.channel.repeat(sizes), self.forward.repeat(sizes)).regrouped(self.offsets)

    def through(self, table: LexicalTable, least: float = 0.0) -> "WeightedTerms":
        """Like `then`, from these terms to their rows of a table. Paths with a channel below `least` are left out."""
        if table.guard:
            table.guard.check(self.terms)
        rows = table.offsets, table.given, table.p_generated_given, table.p_given_generated
        return WeightedTerms(*_through(self.offsets, self.terms, self.channel, self.forward, *rows, least))

    def _picked(self, offsets: Longs, places: Longs) -> "WeightedTerms":
        return WeightedTerms(offsets, self.terms[places], self.channel[places], self.forward[places])


class TermSource(Protocol):
    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        """All that can be found."""


@dataclass(frozen=True)
class Strongest:
    """Several sources as one."""

    sources: Sequence[TermSource]

    def translations(self, tokens: Sequence[Token]) -> WeightedTerms:
        return WeightedTerms.strongest([source.translations(tokens) for source in self.sources])


class OnwardSource(TermSource, Protocol):
    def onward(self, guesses: WeightedTerms, terms: Strings) -> WeightedTerms:
        """Translates `guesses`, which are among `terms`, one step further. It tries no other spellings of them."""


@kernel
def _through(
    offsets: Longs, terms: Ints, channel: Floats, forward: Floats, rows: Longs, given: Ints, row_channel: Singles,
    row_forward: Singles, least: float,
) -> tuple[Longs, Ints, Floats, Floats]:  # fmt: skip
    most = 0
    for term in terms:
        most += rows[term + 1] - rows[term] if term >= 0 else 0
    ends, size = np.zeros(len(offsets), np.int64), 0
    held, channels, forwards = np.empty(most, np.int32), np.empty(most), np.empty(most)
    for word in range(len(offsets) - 1):
        for entry in range(offsets[word], offsets[word + 1]):
            for cell in range(rows[terms[entry]], rows[terms[entry] + 1] if terms[entry] >= 0 else 0):
                held[size], channels[size] = given[cell], channel[entry] * row_channel[cell]
                forwards[size] = forward[entry] * row_forward[cell]
                size += channels[size] >= least
        ends[word + 1] = size
    return ends, held[:size], channels[:size], forwards[:size]


@kernel
def _combine(
    offsets: Longs, terms: Ints, channel: Floats, forward: Floats, add: bool
) -> tuple[Longs, Ints, Floats, Floats]:
    """Each row of `offsets` is a part. A hash table has each term's place plus 1, which counts if it is this word's."""
    for part in range(1, len(offsets)):
        for word in range(offsets.shape[1]):
            offsets[part, word] += offsets[part - 1, -1]
    ends, slots = np.zeros(offsets.shape[1], np.int64), 16
    for word in range(len(ends) - 1):
        size = 0
        for part in range(len(offsets)):
            size += offsets[part, word + 1] - offsets[part, word]
        while slots < 2 * size:
            slots *= 2
    places, size = np.zeros(slots, np.int64), 0
    held, channels, forwards = np.empty(len(terms), np.int32), np.empty(len(terms)), np.empty(len(terms))
    for word in range(len(ends) - 1):
        for part in range(len(offsets)):
            for entry in range(offsets[part, word], offsets[part, word + 1]):
                slot = terms[entry] * 0x9E3779B1 >> 8 & slots - 1
                while places[slot] > ends[word] and held[places[slot] - 1] != terms[entry]:
                    slot = slot + 1 & slots - 1
                if places[slot] <= ends[word]:
                    places[slot], held[size], channels[size], forwards[size] = size + 1, terms[entry], 0, 0
                    size += 1
                at = places[slot] - 1
                channels[at] = channels[at] + channel[entry] if add else max(channels[at], channel[entry])
                forwards[at] = forwards[at] + forward[entry] if add else max(forwards[at], forward[entry])
        ends[word + 1] = size
    return ends, held[:size], channels[:size], forwards[:size]


@kernel
def _best(offsets: Longs, terms: Ints, values: Floats, count: int) -> tuple[Longs, Longs]:
    """The places of each word's best entries in order, and their offsets. A tie goes to the lower term."""
    ends, places = np.zeros(len(offsets), np.int64), np.empty(len(terms) + 1, np.int64)
    for word in range(len(offsets) - 1):
        first = size = ends[word]
        for entry in range(offsets[word], offsets[word + 1]):
            at = size
            while at > first:
                other = places[at - 1]
                if values[other] > values[entry] or (values[other] == values[entry] and terms[other] < terms[entry]):
                    break
                places[at], at = other, at - 1
            places[at], size = entry, min(size + 1, first + count)
        ends[word + 1] = size
    return ends, places[: ends[-1]]
