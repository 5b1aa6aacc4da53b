"""A user's own say in how a query word is translated."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from clir.analysis.analyser import Token
from clir.runtime.arrays import Ints
from clir.translation.candidates import Candidates, Slot


class Pinned(NamedTuple):
    token: Token
    term: int  # in the collection, or -1
    weight: float


@dataclass(frozen=True)
class Pins:
    """If any term is pinned, the pinned ones and their `variants` are the only translations."""

    pinned: tuple[Pinned, ...] = ()
    variants: tuple[tuple[int, float], ...] = ()
    banned: tuple[int, ...] = ()

    def renumbered(self, ids: Ints) -> "Pins":
        return Pins(
            tuple(each._replace(term=ids.item(each.term)) for each in self.pinned),
            tuple((ids.item(term), weight) for term, weight in self.variants),
            tuple(map(ids.item, self.banned)),
        )

    def applied_to(self, candidates: Candidates, word: str) -> Candidates:
        if pinned := {each.term: each for each in sorted(self.pinned, key=_by_weight) if each.term not in self.banned}:
            tokens, terms, weights = zip(*(pinned[term] for term in sorted(pinned)), strict=True)
            slot = replace(Slot.sure(tokens, terms), p_query_given_term=weights, p_term_given_query=weights)
            others = {t: w for t, w in sorted(self.variants) if t not in pinned and t not in self.banned}
            every = np.array([*terms, *others], np.int32), np.array([*weights, *others.values()])
            return Candidates(slot, *every, candidates.general_probability)
        kept = ~np.isin(candidates.terms, self.banned)
        slot = Slot.joined([candidates.slot[at : at + 1] for at in np.flatnonzero(kept[: len(candidates.slot)])])
        left = Candidates(slot, candidates.terms[kept], candidates.weights[kept], candidates.general_probability)
        # Disambiguation needs something in each place.
        return left if slot else left.led_by(Slot.sure([Token(word, word)], [-1]))


PinsByPlace = Mapping[int, Pins]  # by the token's place in its query


def _by_weight(pinned: Pinned) -> float:
    return pinned.weight
