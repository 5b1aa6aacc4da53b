"""One step of a route, which is a table together with the vocabulary that it leads into."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from clir.pairs.pair import Direction, Side
from clir.runtime.arrays import Ints, Longs, frozen
from clir.translation.provenance import Source
from clir.translation.sources.archive import ArchiveHop
from clir.translation.sources.paraphrase import Paraphrasing
from clir.translation.tables import Table
from clir.translation.target import Target

# Both sides of a pair say the same. So a term that one side has so many times as often is a word of that language.
_FOREIGN = 10


@dataclass(frozen=True, eq=False)
class Hop:
    """One direction of a pair, aimed at the vocabulary that its translations must be in."""

    direction: Direction
    target: Target
    source: Source = Source.TABLE  # or ARCHIVE, where the index's own table is the only one
    archives: Sequence[ArchiveHop] = ()
    largest_text: Side | None = None  # in the query's language, of any pair
    before: Paraphrasing | None = None  # of the query's words, into the table's terms
    after: Paraphrasing | None = None  # of their translations, into the target's terms

    @cached_property
    def into_target(self) -> Ints:
        return self.direction.doc.vocabulary.terms.places_in(self.target.vocabulary.terms)

    @cached_property
    def table(self) -> Table:
        """Its translations are the target's terms."""
        return replace(self.unaimed_table, renumbering=self.into_target)

    @property
    def unaimed_table(self) -> Table:
        """Its translations are the pair's own terms."""
        return Table(self.direction.query.vocabulary.terms, self.direction.query.guarded_table)

    @cached_property
    def sightings(self) -> Longs:
        """Says how often training saw each of the target's terms."""
        sightings = np.zeros(len(self.target.vocabulary) + 1, np.int64)  # the last is for terms that the target lacks
        sightings[self.into_target] = self.direction.doc.term_totals
        return frozen(sightings[:-1])

    @cached_property
    def foreign_terms(self) -> Ints:
        """Gives each of the target's terms that is a word of the query's language its number there, and others -1."""
        query = self.direction.query
        common = (query.term_totals >= _FOREIGN).nonzero()[0]
        in_target = query.vocabulary.terms.take(common).places_in(self.target.vocabulary.terms)
        common = common[in_target >= 0]
        in_target = in_target[in_target >= 0]
        is_foreign = query.term_totals[common] >= _FOREIGN * (self.sightings[in_target] + 1)
        numbers = np.full(len(self.target.vocabulary), -1, np.int32)
        numbers[in_target[is_foreign]] = common[is_foreign]
        return frozen(numbers)
