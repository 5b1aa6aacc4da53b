"""The weighted links from query words to the terms of a vocabulary.

They are held for many words at once, since a step costs far more to call than to do for one more word.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from clir.kernels import Floats, Ints, Longs, Singles, kernel, offsets_of, owners_of
from clir.lexicon.table import Table
from clir.text.analyser import Token
from clir.text.strings import Strings

Row = tuple[Ints, Floats, Floats]

# Fainter links change no ranking, and each would cost a walk through its postings.
FAINTEST = 1e-4


@dataclass(frozen=True, slots=True)
class Links:
    """Word `w` has the range `offsets[w] : offsets[w + 1]` of the other arrays."""

    offsets: Longs
    terms: Ints
    channel: Floats  # p(query word | term), which scores documents
    forward: Floats  # p(term | query word), which says how likely a translation the term is

    @classmethod
    def from_table(cls, table: Table, generated: Ints) -> "Links":
        """The id -1 has no links."""
        ones = np.ones(len(generated))
        return cls(np.arange(len(generated) + 1), generated, ones, ones).through(table)

    @classmethod
    def one_each(cls, terms: Ints) -> "Links":
        return cls(np.arange(len(terms) + 1), terms, np.ones(len(terms)), np.ones(len(terms))).take(terms >= 0)

    @classmethod
    def of_rows(cls, rows: Sequence[Row]) -> "Links":
        columns = zip((np.empty(0, np.int32), np.empty(0), np.empty(0)), *rows, strict=True)
        return cls(offsets_of([len(row[0]) for row in rows]), *map(np.concatenate, columns))

    @classmethod
    def strongest(cls, parts: Sequence["Links"]) -> "Links":
        """For rival reasons to link a term."""
        return cls._combined(parts, add=False)

    @classmethod
    def summed(cls, parts: Sequence["Links"]) -> "Links":
        """For the separate ways through intermediate words."""
        return cls._combined(parts, add=True)

    @classmethod
    def _combined(cls, parts: Sequence["Links"], add: bool) -> "Links":
        columns = zip(*((part.terms, part.channel, part.forward) for part in parts), strict=True)
        terms, channel, forward = map(np.concatenate, columns)
        return cls(*_combine(np.array([part.offsets for part in parts]), terms, channel, forward, add))

    def rows(self) -> list[Row]:
        return [(self.terms[a:b], self.channel[a:b], self.forward[a:b]) for a, b in pairwise(self.offsets.tolist())]

    @property
    def owners(self) -> Longs:
        """The word of each link."""
        return owners_of(self.offsets)

    def take(self, wanted: NDArray[np.bool_]) -> "Links":
        places = wanted.nonzero()[0]
        return self._picked(places.searchsorted(self.offsets), places)

    def likeliest(self, count: int) -> "Links":
        return self._picked(*_best(self.offsets, self.terms, self.forward, count))

    def heaviest(self, count: int) -> "Links":
        return self._picked(*_best(self.offsets, self.terms, self.channel, count))

    def surest(self, count: int) -> "Links":
        """Those that are likeliest both ways."""
        return self._picked(*_best(self.offsets, self.terms, self.channel * self.forward, count))

    def scaled(self, channel: float | Floats, forward: float | Floats) -> "Links":
        return Links(self.offsets, self.terms, self.channel * channel, self.forward * forward)

    def renumbered(self, terms: Ints) -> "Links":
        """Without those whose new id is -1."""
        return Links(self.offsets, terms, self.channel, self.forward).take(terms >= 0)

    def regrouped(self, bounds: Longs) -> "Links":
        """New word `w` has the links of the words `bounds[w] : bounds[w + 1]`, in which a term may come again."""
        return Links(self.offsets[bounds], self.terms, self.channel, self.forward)

    def among(self, wanted: NDArray[np.bool_]) -> "Links":
        """These are the links of the `wanted` words, and the others get none."""
        return self.regrouped(offsets_of(wanted))

    def then(self, onward: "Links") -> "Links":
        """`onward` has a word for each of these links. Gives each two-step way, with the product of its weights."""
        sizes = onward.offsets[1:] - onward.offsets[:-1]
        return onward.scaled(self.channel.repeat(sizes), self.forward.repeat(sizes)).regrouped(self.offsets)

    def through(self, table: Table, least: float = 0.0) -> "Links":
        """Like `then`, from these terms to their rows of a table. Ways with a channel below `least` are left out."""
        rows = table.offsets, table.given, table.p_generated_given, table.p_given_generated
        return Links(*_through(self.offsets, self.terms, self.channel, self.forward, *rows, least))

    def _picked(self, offsets: Longs, places: Longs) -> "Links":
        return Links(offsets, self.terms[places], self.channel[places], self.forward[places])


class Linker(Protocol):
    def links(self, tokens: Sequence[Token]) -> Links:
        """Every link that can be found."""


class OnwardLinker(Linker, Protocol):
    def plain_links(self, guesses: Links, terms: Strings) -> Links:
        """Follows links into `terms` one step on, with no guess at spelling: enough for words that are guesses."""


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
        for link in range(offsets[word], offsets[word + 1]):
            for cell in range(rows[terms[link]], rows[terms[link] + 1] if terms[link] >= 0 else 0):
                held[size], channels[size] = given[cell], channel[link] * row_channel[cell]
                forwards[size] = forward[link] * row_forward[cell]
                size += channels[size] >= least
        ends[word + 1] = size
    return ends, held[:size], channels[:size], forwards[:size]


@kernel
def _combine(
    offsets: Longs, terms: Ints, channel: Floats, forward: Floats, add: bool
) -> tuple[Longs, Ints, Floats, Floats]:
    """Each row of `offsets` is a part. A hash table has each term's place, which counts only if it is this word's."""
    for part in range(1, len(offsets)):
        for word in range(offsets.shape[1]):
            offsets[part, word] += offsets[part - 1, -1]
    ends, slots = np.zeros(offsets.shape[1], np.int64), 16
    for word in range(len(ends) - 1):
        while slots < 2 * (offsets[:, word + 1].sum() - offsets[:, word].sum()):
            slots *= 2
    places, size = np.full(slots, -1, np.int64), 0
    held, channels, forwards = np.empty_like(terms), np.empty_like(channel), np.empty_like(forward)
    for word in range(len(ends) - 1):
        for part in range(len(offsets)):
            for link in range(offsets[part, word], offsets[part, word + 1]):
                slot = terms[link] * 0x9E3779B1 >> 8 & slots - 1
                while places[slot] >= ends[word] and held[places[slot]] != terms[link]:
                    slot = slot + 1 & slots - 1
                if places[slot] < ends[word]:
                    places[slot], held[size], channels[size], forwards[size] = size, terms[link], 0, 0
                    size += 1
                at = places[slot]
                channels[at] = channels[at] + channel[link] if add else max(channels[at], channel[link])
                forwards[at] = forwards[at] + forward[link] if add else max(forwards[at], forward[link])
        ends[word + 1] = size
    return ends, held[:size], channels[:size], forwards[:size]


@kernel
def _best(offsets: Longs, terms: Ints, values: Floats, count: int) -> tuple[Longs, Longs]:
    """The places of each word's best links in order, and their offsets. A tie goes to the lower term."""
    ends, places = np.zeros(len(offsets), np.int64), np.empty(len(terms) + 1, np.int64)
    for word in range(len(offsets) - 1):
        first = size = ends[word]
        for link in range(offsets[word], offsets[word + 1]):
            at = size
            while at > first:
                other = places[at - 1]
                if values[other] > values[link] or (values[other] == values[link] and terms[other] < terms[link]):
                    break
                places[at], at = other, at - 1
            places[at], size = link, min(size + 1, first + count)
        ends[word + 1] = size
    return ends, places[: ends[-1]]
