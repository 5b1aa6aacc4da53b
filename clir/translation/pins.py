"""A user's own say in how a query word is translated."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from clir.analysis.analyser import Token
from clir.analysis.vocabulary import Vocabulary
from clir.runtime.arrays import Ints
from clir.translation.candidates import Candidates, Slot


@dataclass(frozen=True)
class Pins:
    """Terms of the collection. If any is pinned, the pinned ones are the only translations."""

    pinned: dict[int, float] = field(default_factory=dict)  # with their weights
    banned: set[int] = field(default_factory=set)

    def renumbered(self, ids: Ints) -> "Pins":
        return Pins({ids.item(term): weight for term, weight in self.pinned.items()}, set(map(ids.item, self.banned)))

    def applied_to(self, candidates: Candidates, word: str, collection: Vocabulary) -> Candidates:
        if self.pinned:
            terms, weights = zip(*sorted(self.pinned.items()), strict=True)
            slot = Slot.sure([Token(collection.words[term], collection.terms[term]) for term in terms], terms)
            slot = replace(slot, p_query_given_term=weights, p_term_given_query=weights)
            return Candidates.of(slot, candidates.general_probability)
        kept = ~np.isin(candidates.terms, list(self.banned))
        slot = Slot.joined([candidates.slot[at : at + 1] for at in np.flatnonzero(kept[: len(candidates.slot)])])
        left = Candidates(slot, candidates.terms[kept], candidates.weights[kept], candidates.general_probability)
        # Disambiguation needs something in each place.
        return left if slot else left.led_by(Slot.sure([Token(word, word)], [-1]))


PinsByTerm = Mapping[str, Pins]  # by the query word's term
