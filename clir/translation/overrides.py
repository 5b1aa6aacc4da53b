"""A user's own say in how a query word is translated: pins, bans and the entries of a glossary."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clir.analysis.analyser import Token
from clir.runtime.arrays import Ints
from clir.translation.provenance import Source
from clir.translation.rows import Rows


class Pinned(NamedTuple):
    token: Token
    term: int  # in the index, or -1
    weight: float


@dataclass(frozen=True)
class Overrides:
    """If any term is pinned, the pinned ones and their `variants` are a word's only translations."""

    pinned: Sequence[Pinned] = ()
    variants: Sequence[tuple[int, float]] = ()
    banned: Sequence[int] = ()
    source: Source = Source.PIN

    def renumbered(self, numbers: Ints) -> "Overrides":
        pinned = [pin._replace(term=numbers.item(pin.term)) for pin in self.pinned]
        variants = [(numbers.item(term), weight) for term, weight in self.variants]
        return Overrides(pinned, variants, list(map(numbers.item, self.banned)), self.source)

    def pinned_rows(self, absent: list[Token]) -> Rows | None:
        """Returns the rows of one word, unless nothing is pinned. It adds to `absent` any word that no document has."""
        by_weight = sorted(self.pinned, key=lambda pin: pin.weight)
        pinned = {pin.term: pin for pin in by_weight if pin.term not in self.banned}
        if not pinned:
            return None
        weights = {}
        for term, pin in sorted(pinned.items()):
            weights[term if term >= 0 else absent_term(pin.token, absent)] = pin.weight
        sources = [self.source] * len(weights)
        for term, weight in sorted(self.variants, key=lambda variant: -variant[1]):
            if term >= 0 and term not in weights and term not in self.banned:
                weights[term] = weight
                sources.append(Source.VARIANT)
        values = np.array(list(weights.values()), float)
        terms = np.array(list(weights), np.int32)
        return Rows(np.array([0, len(terms)]), terms, values, values, np.array(sources, np.uint8))

    def without_banned(self, rows: Rows) -> Rows:
        return rows.where(~np.isin(rows.terms, self.banned) | (rows.terms < 0))


def absent_term(token: Token, absent: list[Token]) -> int:
    """Numbers a word that the documents lack, which is then shown but not searched for. `absent[~term]` is the word."""
    absent.append(token)
    return -len(absent)
