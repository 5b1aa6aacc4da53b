"""The document-language terms that may stand for a query word."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress
from operator import attrgetter

import numpy as np

from clir.analysis.analyser import Token
from clir.runtime.arrays import Floats, Ints, Longs


@dataclass(frozen=True, slots=True)
class Slot:
    """One place in a lattice. Its candidates are in columns, since an object for each would keep the collector busy."""

    words: tuple[str, ...]
    terms: tuple[str, ...]
    collection_terms: tuple[int, ...]  # -1 if the collection lacks the term
    p_query_given_term: tuple[float, ...]
    p_term_given_query: tuple[float, ...]
    in_phrase: tuple[bool, ...]  # whether it is a usual translation beside the word's neighbour

    @classmethod
    def sure(cls, tokens: Sequence[Token], collection_terms: Iterable[int]) -> "Slot":
        words, terms, ones = tuple(t.word for t in tokens), tuple(t.term for t in tokens), (1.0,) * len(tokens)
        return cls(words, terms, tuple(collection_terms), ones, ones, (False,) * len(tokens))

    @classmethod
    def joined(cls, slots: Sequence["Slot"]) -> "Slot":
        return cls(*(tuple(chain.from_iterable(map(attrgetter(column), slots))) for column in cls.__slots__))

    def renumbered(self, ids: Ints) -> "Slot":
        return replace(self, collection_terms=tuple(map(ids.item, self.collection_terms)))

    def units(self) -> Longs:
        """A number for each candidate. Those of several words share one where a phrase becomes a single term."""
        units, firsts = np.arange(len(self)), dict[str, int]()
        for at in compress(range(len(self)), self.in_phrase):
            units[at] = firsts.setdefault(self.terms[at], at)
        return units

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, at: slice) -> "Slot":
        return Slot(
            self.words[at], self.terms[at], self.collection_terms[at], self.p_query_given_term[at],
            self.p_term_given_query[at], self.in_phrase[at],
        )  # fmt: skip


@dataclass(frozen=True, slots=True)
class Candidates:
    """`terms` and `weights` are of every translation, likeliest first. The first few are also in `slot`."""

    slot: Slot
    terms: Ints  # in the collection
    weights: Floats  # p(query word | term)
    general_probability: float = math.nan

    @classmethod
    def of(cls, slot: Slot, general_probability: float = math.nan) -> "Candidates":
        terms, weights = np.array(slot.collection_terms, np.int32), np.array(slot.p_query_given_term)
        return cls(slot, terms, weights, general_probability)

    def led_by(self, first: Slot) -> "Candidates":
        terms = np.concatenate([np.array(first.collection_terms, np.int32), self.terms])
        weights = np.concatenate([first.p_query_given_term, self.weights])
        return Candidates(Slot.joined([first, self.slot]), terms, weights, self.general_probability)
