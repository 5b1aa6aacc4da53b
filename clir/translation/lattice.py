"""The lattice, which holds all that some queries have become in all the languages that are searched.

For example, the English query "river bank" might have this lattice in German and Spanish documents:

    lane        slot  word   row  term     weight  source
    0  (de)     0     river  0    Fluss    0.93    table
                             1    Flussarm 0.31    variant
                1     bank   2    Ufer     0.88    table
                             3    Bank     0.52    table
    1  (es)     2     river  4    río      0.97    table
                3     bank   5    orilla   0.71    phrase

A lane is one query in one language, a slot is one word of a lane, and a row is one term that may stand for that word.
So `bounds` is [0, 2, 4], `slot_words` is [0, 1, 0, 1], and `rows.offsets` is [0, 2, 4, 5, 6]. A second query would
have the lanes 2 and 3.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from clir.analysis.analyser import Token
from clir.analysis.strings import Strings
from clir.runtime.arrays import Flags, Floats, Longs, offsets_of, owners_of, places_in
from clir.translation.rows import Rows


@dataclass(frozen=True)
class Lattice:
    """Lane `l` has the slots `bounds[l] : bounds[l + 1]`. A row's weight is its `channel`."""

    lang_count: int
    words: Sequence[Token]  # which the slots of several languages may share
    bounds: Longs
    slot_lanes: Longs
    slot_langs: Longs
    slot_words: Longs  # the place of each slot's word in `words`
    query_weights: Floats  # how many times each slot counts
    general_probabilities: Floats  # of each slot's word in the training text, or NaN
    from_feedback: Flags
    rows: Rows

    @classmethod
    def of_queries(cls, queries: Sequence[Sequence[Token]], is_searched: Flags) -> "Lattice":
        """Gives each query the same words in all the flagged languages, and none in the others. It has no rows yet."""
        word_offsets = offsets_of(list(map(len, queries)))
        sizes = np.outer(word_offsets[1:] - word_offsets[:-1], is_searched).ravel()
        slot_words = places_in(word_offsets[:-1].repeat(len(is_searched)), sizes)
        return cls._without_rows(len(is_searched), queries, offsets_of(sizes), slot_words)

    @classmethod
    def of_lanes(cls, lanes: Sequence[Sequence[Token]], lang_count: int) -> "Lattice":
        """Gives each lane words of its own. It has no rows yet."""
        bounds = offsets_of(list(map(len, lanes)))
        return cls._without_rows(lang_count, lanes, bounds, np.arange(bounds[-1]))

    @classmethod
    def _without_rows(
        cls, lang_count: int, texts: Sequence[Sequence[Token]], bounds: Longs, slot_words: Longs
    ) -> "Lattice":
        words = [word for text in texts for word in text]
        lanes = owners_of(bounds)
        return cls(
            lang_count=lang_count,
            words=words,
            bounds=bounds,
            slot_lanes=lanes,
            slot_langs=lanes % lang_count,
            slot_words=slot_words,
            query_weights=np.array([word.weight for word in words], float)[slot_words],
            general_probabilities=np.full(len(lanes), np.nan),
            from_feedback=np.zeros(len(lanes), bool),
            rows=Rows.empty(len(lanes)),
        )

    @property
    def lane_count(self) -> int:
        return len(self.bounds) - 1

    @cached_property
    def row_slots(self) -> Longs:
        return self.rows.owners

    @cached_property
    def word_terms(self) -> Strings:
        return Strings.of([word.term for word in self.words])

    def slots_of(self, lane: int) -> slice:
        return slice(self.bounds.item(lane), self.bounds.item(lane + 1))

    def rows_of(self, lane: int) -> slice:
        slots = self.slots_of(lane)
        return slice(self.rows.offsets.item(slots.start), self.rows.offsets.item(slots.stop))

    def tokens(self, slots: slice = slice(None)) -> list[Token]:
        return list(map(self.words.__getitem__, self.slot_words[slots].tolist()))

    def sum_by_slot(self, by_row: np.ndarray) -> Floats:
        return np.bincount(self.row_slots, by_row, len(self.slot_words)).astype(float, copy=False)

    def sum_by_lane(self, by_slot: Floats) -> Floats:
        return np.bincount(self.slot_lanes, by_slot, self.lane_count).astype(float, copy=False)

    def with_rows(self, rows: Rows) -> "Lattice":
        # This is called often, and takes a third of the time of `replace`.
        return Lattice(
            self.lang_count,
            self.words,
            self.bounds,
            self.slot_lanes,
            self.slot_langs,
            self.slot_words,
            self.query_weights,
            self.general_probabilities,
            self.from_feedback,
            rows,
        )

    def scaled(self, by_lane: Floats) -> "Lattice":
        """Multiplies the query weights of each lane's slots."""
        return replace(self, query_weights=self.query_weights * by_lane[self.slot_lanes])

    def extended(self, other: "Lattice") -> "Lattice":
        """Adds the slots of each of the other's lanes to the end of the same lane here."""
        both = replace(
            self,
            words=[*self.words, *other.words],
            slot_words=np.concatenate([self.slot_words, other.slot_words + len(self.words)]),
            query_weights=np.concatenate([self.query_weights, other.query_weights]),
            general_probabilities=np.concatenate([self.general_probabilities, other.general_probabilities]),
            from_feedback=np.concatenate([self.from_feedback, other.from_feedback]),
            rows=Rows.end_to_end([self.rows, other.rows]),
        )
        return both.regrouped(np.concatenate([self.slot_lanes, other.slot_lanes]), self.lane_count)

    def regrouped(self, lanes: Longs, lane_count: int) -> "Lattice":
        """Moves each slot to a new lane of the same language."""
        return self._of_slots(lanes.argsort(kind="stable"), offsets_of(np.bincount(lanes, minlength=lane_count)))

    def of_query(self, query: int) -> "Lattice":
        """Returns the lanes of one query, with only the words that they need."""
        bounds = self.bounds[query * self.lang_count : (query + 1) * self.lang_count + 1]
        lanes = self._of_slots(np.arange(bounds[0], bounds[-1]), bounds - bounds[0])
        needed, slot_words = np.unique(lanes.slot_words, return_inverse=True)
        return replace(lanes, words=[self.words[word] for word in needed.tolist()], slot_words=slot_words)

    def _of_slots(self, slots: Longs, bounds: Longs) -> "Lattice":
        lanes = owners_of(bounds)
        return replace(
            self,
            bounds=bounds,
            slot_lanes=lanes,
            slot_langs=lanes % self.lang_count,
            slot_words=self.slot_words[slots],
            query_weights=self.query_weights[slots],
            general_probabilities=self.general_probabilities[slots],
            from_feedback=self.from_feedback[slots],
            rows=self.rows.of_words(slots),
        )
