"""The rows of a lattice, and the few operations that every source of translations is made of."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from clir.runtime.arrays import Bytes, Flags, Floats, Ints, Longs, laid_end_to_end, offsets_of, owners_of
from clir.runtime.intrinsics import bits_of
from clir.runtime.kernels import leaf_kernel
from clir.runtime.top import SortSpace, sort_best

# Terms of less weight change no ranking, and each would cost a walk through its postings.
FAINTEST = 1e-4


class Rows(NamedTuple):
    """Holds the terms that may stand for each of some words. Word `w` has the rows `offsets[w] : offsets[w + 1]`.

    The words may be of many queries and go into many languages, since an operation costs far more to call than to do
    for one more word. Each term is numbered in the vocabulary of its own word's language.
    """

    offsets: Longs
    terms: Ints
    channel: Floats  # p(query word | term), which scores documents
    forward: Floats  # p(term | query word), which says how likely a translation the term is
    sources: Bytes

    @classmethod
    def of(cls, offsets: Longs, terms: Ints, channel: Floats, forward: Floats, source: int) -> "Rows":
        return cls(offsets, terms, channel, forward, np.full(len(terms), source, np.uint8))

    @classmethod
    def empty(cls, word_count: int, room: int = 0) -> "Rows":
        """Returns words that have no rows, with room for a kernel to add some."""
        offsets = np.zeros(word_count + 1, np.int64)
        return cls(offsets, np.empty(room, np.int32), np.empty(room), np.empty(room), np.empty(room, np.uint8))

    @classmethod
    def one_each(cls, terms: Ints, source: int) -> "Rows":
        """Gives each word one sure term, or none where the term is -1."""
        is_found = terms >= 0
        present = terms[is_found]
        sure = np.ones(len(present))
        return cls.of(offsets_of(is_found), present, sure, sure, source)

    @classmethod
    def filled(cls, word_count: int, room: int, fill: Callable[["Rows"], None]) -> "Rows":
        """Has a kernel `add_row` to new rows. If there was too little room, it is called again with enough."""
        rows = cls.empty(word_count, room)
        fill(rows)
        size = rows.offsets.item(-1)
        if size > room:
            return cls.filled(word_count, size, fill)
        return cls(rows.offsets, rows.terms[:size], rows.channel[:size], rows.forward[:size], rows.sources[:size])

    @classmethod
    def end_to_end(cls, parts: Sequence["Rows"]) -> "Rows":
        """Returns the words of each part in turn."""
        offsets = offsets_of(np.concatenate([part.sizes for part in parts]))
        return cls(offsets, *map(np.concatenate, zip(*(part[1:] for part in parts), strict=True)))

    @classmethod
    def strongest(cls, parts: Sequence["Rows"]) -> "Rows":
        """Joins rows for the same words. A term that comes several times keeps its highest weights."""
        return _combined(parts, adds=False)

    @classmethod
    def summed(cls, parts: Sequence["Rows"]) -> "Rows":
        """Joins rows for the same words. A term that comes several times gets the sum of its weights."""
        return _combined(parts, adds=True)

    @property
    def word_count(self) -> int:
        return len(self.offsets) - 1

    @property
    def sizes(self) -> Longs:
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def owners(self) -> Longs:
        """The word of each row."""
        return owners_of(self.offsets)

    def by_row(self, by_word: np.ndarray) -> np.ndarray:
        """Repeats a value of each word for each of its rows."""
        return by_word.repeat(self.sizes)

    def highest(self, values: Floats) -> Floats:
        """Returns the highest of some values of the rows for each word, or 0 if it has none."""
        highest = np.zeros(self.word_count)
        _fill_highest(self.offsets, values, highest)
        return highest

    def where(self, is_wanted: Flags) -> "Rows":
        places = is_wanted.nonzero()[0]
        if len(places) == len(is_wanted):
            return self
        return self.at(places.searchsorted(self.offsets), places)

    def first(self, counts: int | Longs) -> "Rows":
        """Keeps so many of each word's rows."""
        return self.at(*laid_end_to_end(self.offsets[:-1], np.minimum(self.sizes, counts)))

    def likeliest(self, counts: int | Longs, is_wanted: Flags | None = None) -> "Rows":
        return self.best(self.forward, counts, is_wanted)

    def surest(self, counts: int | Longs) -> "Rows":
        """Keeps the rows that are likeliest both ways."""
        return self.best(self.channel * self.forward, counts)

    def best(self, values: Floats, counts: int | Longs, is_wanted: Flags | None = None) -> "Rows":
        """Keeps so many of each word's wanted rows, in order of their values. A tie goes to the lower term."""
        room = len(values)
        if not room:
            return self
        if is_wanted is None:
            is_wanted = np.ones(room, bool)
        offsets = np.zeros(len(self.offsets), np.int64)
        offsets[1:] = counts
        places, keys = np.empty((2, room), np.int64)
        _list_best(
            self.offsets, self.terms, values, is_wanted, np.empty(room), keys, SortSpace.of(room), offsets, places
        )
        return self.at(offsets, places[: offsets[-1]])

    def scaled(self, channel: float | Floats, forward: float | Floats) -> "Rows":
        return Rows(self.offsets, self.terms, self.channel * channel, self.forward * forward, self.sources)

    def weighted(self, channel: Floats, forward: Floats) -> "Rows":
        return Rows(self.offsets, self.terms, channel, forward, self.sources)

    def by_way_of(self, source: int) -> "Rows":
        """Notes that the rows took a step through this source."""
        return self._replace(sources=np.maximum(self.sources, np.uint8(source)))

    def renumbered(self, terms: Ints) -> "Rows":
        """Gives the rows new terms, and leaves out those whose new term is -1."""
        return self._replace(terms=terms).where(terms >= 0)

    def of_words(self, words: Longs) -> "Rows":
        """Returns the rows of these words, which may come in any order and any number of times."""
        starts = self.offsets[words]
        return self.at(*laid_end_to_end(starts, self.offsets[1:][words] - starts))

    def replaced(self, words: Longs, new: "Rows") -> "Rows":
        """Gives these words the rows of `new`, which has a word for each of them."""
        order = np.arange(self.word_count)
        order[words] = self.word_count + np.arange(len(words))
        return Rows.end_to_end([self, new]).of_words(order)

    def regrouped(self, bounds: Longs) -> "Rows":
        """Gives new word `w` the rows of the words `bounds[w] : bounds[w + 1]`, in which a term may come again."""
        return self._replace(offsets=self.offsets[bounds])

    def among(self, is_own: Flags) -> "Rows":
        """Takes these to be the rows of the flagged words among more. The other words get none."""
        return self.regrouped(offsets_of(is_own))

    def then(self, onward: "Rows") -> "Rows":
        """Returns each path of two steps, with the product of its weights. `onward` has a word for each row here."""
        firsts = onward.owners
        channel = onward.channel * self.channel[firsts]
        forward = onward.forward * self.forward[firsts]
        sources = np.maximum(onward.sources, self.sources[firsts])
        return Rows(onward.offsets[self.offsets], onward.terms, channel, forward, sources)

    def at(self, offsets: Longs, places: Longs) -> "Rows":
        """Returns the rows in some places, which `offsets` share out among words."""
        terms = self.terms.take(places)
        return Rows(offsets, terms, self.channel.take(places), self.forward.take(places), self.sources.take(places))


@leaf_kernel
def add_row(rows: Rows, size: int, term: int, channel: float, forward: float, source: int) -> int:
    """Adds a row after the first `size`, if there is room. Returns the new size in any case."""
    if size < len(rows.terms):
        place = np.uint64(size)
        rows.terms[place] = term
        rows.channel[place] = channel
        rows.forward[place] = forward
        rows.sources[place] = source
    return size + 1


@leaf_kernel
def _fill_highest(offsets: Longs, values: Floats, highest: Floats) -> None:
    for word in range(len(highest)):
        for row in range(offsets[word], offsets[word + 1]):
            if values[row] > highest[word]:
                highest[word] = values[row]


def _combined(parts: Sequence[Rows], adds: bool) -> Rows:
    parts = [part for part in parts if len(part.terms)] or parts[:1]
    every = parts[0] if len(parts) == 1 else Rows(*map(np.concatenate, zip(*parts, strict=True)))
    starts = np.array([0, *accumulate(len(part.terms) for part in parts)])
    most = _most_of_a_word(every.offsets, len(parts))
    places = np.zeros(2 << most.bit_length(), np.int32)
    heaviest = np.empty(most)
    room = len(every.terms)
    return Rows.filled(parts[0].word_count, room, lambda rows: _combine(every, starts, adds, places, heaviest, rows))


@leaf_kernel
def _most_of_a_word(offsets: Longs, part_count: int) -> int:
    """Returns the most rows that one word has in all of some parts, whose offsets lie end to end."""
    stride = len(offsets) // part_count
    most = 0
    for word in range(stride - 1):
        size = 0
        for bound in range(word, len(offsets), stride):
            size += offsets[bound + 1] - offsets[bound]
        most = size if size > most else most
    return most


@leaf_kernel
def _combine(parts: Rows, starts: Longs, adds: bool, places: Ints, heaviest: Floats, combined: Rows) -> None:
    """Fills `combined` with a row for each distinct term of each word, with the sum or the greatest of its weights.

    `parts` has the arrays of several `Rows` end to end, and part `p` has the rows from `starts[p]` on.

    `places` is a hash table with each term's place in `combined` plus 1, which counts only if it is the current word's.
    A term takes the source of its heaviest row.
    """
    word_count = len(combined.offsets) - 1
    mask = len(places) - 1
    size = 0
    for word in range(word_count):
        first = size
        for part in range(len(starts) - 1):
            bound = part * (word_count + 1) + word
            for signed_row in range(starts[part] + parts.offsets[bound], starts[part] + parts.offsets[bound + 1]):
                row = np.uint64(signed_row)
                term = parts.terms[row]
                channel = parts.channel[row]
                slot = np.uint64(term * 0x9E3779B1 >> 12 & mask)
                while places[slot] > first and combined.terms[np.uint64(places[slot] - 1)] != term:
                    slot = np.uint64(np.int64(slot) + 1 & mask)
                if places[slot] <= first:
                    heaviest[np.uint64(size - first)] = channel
                    size = add_row(combined, size, term + 0, channel, parts.forward[row], parts.sources[row] + 0)
                    places[slot] = size
                    continue
                place = np.uint64(places[slot] - 1)
                if channel > heaviest[place - np.uint64(first)]:
                    heaviest[place - np.uint64(first)] = channel
                    combined.sources[place] = parts.sources[row]
                if adds:
                    combined.channel[place] += channel
                    combined.forward[place] += parts.forward[row]
                else:
                    combined.channel[place] = max(combined.channel[place], channel)
                    combined.forward[place] = max(combined.forward[place], parts.forward[row])
        combined.offsets[word + 1] = size


@leaf_kernel
def _list_best(
    offsets: Longs,
    terms: Ints,
    values: Floats,
    is_wanted: Flags,
    scores: Floats,
    keys: Longs,
    space: SortSpace,
    kept_offsets: Longs,
    places: Longs,
) -> None:
    """Fills `places` with those of each word's best rows in order, and `kept_offsets` with their ranges.

    At the start, `kept_offsets[w + 1]` is the most that word `w` may keep.
    """
    for word in range(len(offsets) - 1):
        start = offsets[word]
        size = start - start  # a literal 0 would have `sort_best` compiled twice
        for row in range(start, offsets[word + 1]):
            # A probability's bits grow as its logarithm does, which spreads the rows evenly over the sort's buckets.
            scores[size] = bits_of(values[row]) >> 11
            keys[size] = -terms[row] << 32 | row - start
            size += is_wanted[row]
        count = size if size < kept_offsets[word + 1] else kept_offsets[word + 1]
        if count:
            sort_best(scores, keys, size, count, space)
        for at in range(count):
            places[kept_offsets[word] + at] = start + (keys[at] & 0xFFFFFFFF)
        kept_offsets[word + 1] = kept_offsets[word] + count
