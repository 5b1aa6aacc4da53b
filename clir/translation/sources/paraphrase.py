"""Finds near synonyms by a round trip through the tables (Bannard and Callison-Burch, 2005)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.pairs.pair import Direction
from clir.runtime.arrays import Ints, Longs, laid_end_to_end, offsets_of, owners_of, places_in
from clir.runtime.gathered import Columns
from clir.translation.provenance import Source
from clir.translation.rows import Rows
from clir.translation.tables import Table, Tables

_WAYS_OUT = 8
# Over the number of paraphrases wanted, this is the least weight of one.
_FAINTEST = 0.04


class RoundTrips:
    """Holds the tables out of one language and back, for its largest pairs.

    Paraphrases are averaged over them, so that a language with a small table gains from those with large ones. They
    are among the `terms` of the first pair.
    """

    def __init__(self, directions: Sequence[Direction]) -> None:
        self.terms = directions[0].query.vocabulary.terms
        self.out = []
        self.back = []
        for direction in directions:
            query_terms = direction.query.vocabulary.terms
            self.out.append(Table(query_terms, direction.query.guarded_table))
            renumbering = None if query_terms is self.terms else query_terms.places_in(self.terms)
            self.back.append(Table(direction.doc.vocabulary.terms, direction.doc.guarded_table, renumbering))


@dataclass(frozen=True)
class Paraphrasing:
    """Says how a language's words get their paraphrases, and how those are numbered where they are used."""

    trips: RoundTrips
    count: int
    renumbering: Ints

    @classmethod
    def into(cls, terms: Strings, trips: RoundTrips, count: int) -> "Paraphrasing":
        return cls(trips, count, trips.terms.places_in(terms))


class Paraphraser:
    """Holds a way of paraphrasing for each of some languages, or None."""

    def __init__(self, ways: Sequence[Paraphrasing | None], weight: float) -> None:
        self.is_used = any(ways)
        self.terms = StringLists(way.trips.terms if way else None for way in ways)
        self._weight = weight
        self._counts = np.array([way.count if way else 1 for way in ways])
        self._renumberings = Columns(np.int32, (way.renumbering if way else None for way in ways))
        # Languages share their round trips, which are then made once. The number 0 is for those that have none.
        distinct = list(dict.fromkeys(way.trips for way in ways if way))
        self._trip_numbers = [distinct.index(way.trips) + 1 if way else 0 for way in ways]
        self._trip_terms = StringLists([None, *(trips.terms for trips in distinct)])
        self._pair_offsets = offsets_of([0, *(len(trips.out) for trips in distinct)])
        self._out = Tables([table for trips in distinct for table in trips.out])
        self._back = Tables([table for trips in distinct for table in trips.back])

    def paraphrases(self, langs: Longs, terms: Sequence[str]) -> Rows:
        """Returns each term's heaviest paraphrases, among `self.terms`."""
        distinct: dict[tuple[int, str], int] = {}
        keys = zip(map(self._trip_numbers.__getitem__, langs.tolist()), terms, strict=True)
        inverse = np.array([distinct.setdefault(key, len(distinct)) for key in keys], np.int64)
        trip_numbers = np.array([number for number, _ in distinct], np.int64)
        heaviest = self._heaviest(trip_numbers, Strings.of(term for _, term in distinct))
        counts = self._counts[langs]
        offsets, places = laid_end_to_end(heaviest.offsets[inverse], np.minimum(heaviest.sizes[inverse], counts))
        kept = (heaviest.channel[places] >= (_FAINTEST / counts)[owners_of(offsets)]).nonzero()[0]
        return heaviest.scaled(self._weight, self._weight).at(kept.searchsorted(offsets), places[kept])

    def renumbered(self, langs: Longs, paraphrases: Rows) -> Rows:
        """Returns the paraphrases as they are numbered where they are used."""
        return paraphrases.renumbered(self._renumberings.at(paraphrases.by_row(langs), paraphrases.terms, -1))

    def _heaviest(self, trip_numbers: Longs, terms: Strings) -> Rows:
        first_pairs = self._pair_offsets[trip_numbers]
        pair_counts = self._pair_offsets[trip_numbers + 1] - first_pairs
        pairs = places_in(first_pairs, pair_counts)
        owners = np.arange(len(terms)).repeat(pair_counts)
        starts = self._out.look_up(pairs, terms.take(owners), Source.PARAPHRASE)
        out = self._out.follow(pairs, starts).likeliest(_WAYS_OUT)
        rows = Rows.summed([self._back.follow(pairs, out).regrouped(offsets_of(pair_counts))])
        trips_made = np.bincount(owners, out.sizes > 0, len(terms))
        shares = rows.by_row(1 / np.maximum(trips_made, 1))
        # A synonym is likely both ways, while a rare misalignment is likely only one way.
        rows = rows.weighted(np.sqrt(rows.channel * rows.forward) * shares, rows.forward * shares)
        most = self._counts.max()
        is_other = rows.terms != rows.by_row(self._trip_terms.find(trip_numbers, terms))
        return rows.best(rows.channel, most, is_other & (rows.channel >= _FAINTEST / most))
