"""Makes one hit of each work: it has the rank of the work's best document, and shows the reader's edition."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from clir.editions.works import Works
from clir.merge.merger import Merged, Merger
from clir.runtime.arrays import Flags, Floats, Longs, owners_of
from clir.search.found import Batch, FoundHits
from clir.search.hits import Folded

# So many times as many documents are looked at as works are wanted, and as many times more whenever that is too few.
SPARE = 8
# The order of a document that was not merged is this plus its position, and that of one not retrieved is twice this.
_UNMERGED = 1 << 32
# It is more than any preference, so that an earlier language of the reader's beats any later one.
_TIER = 10


@dataclass(frozen=True)
class Folding:
    works: Works
    reader_langs: Sequence[str]  # the most wanted first

    def fold(self, batch: Batch, merger: Merger, k: int) -> FoundHits | None:
        """Folds the hits of a batch of one query. Returns None if more must be retrieved to find `k` works."""
        numbers = np.array([self.works.langs.index(index.lang) for index in batch.indexes])
        starts = self.works.entries.starts[numbers]
        ranked = self._ranked(batch, merger, starts, k)
        if not ranked:
            return None
        merged, entries, firsts = ranked

        owners, members, lanes = self._members(batch, self.works.of_entries[entries[firsts]], numbers)
        docs = members - starts[lanes]
        is_preferred = self._are_preferred(owners, members, len(firsts))
        positions = _positions(batch, starts, members)
        orders = np.where(positions < 0, 2 * _UNMERGED, _UNMERGED + positions)
        merged_at = _places_in(members, entries)
        orders[merged_at >= 0] = merged_at[merged_at >= 0]

        # Where only another edition has found a work, the reader's own must still be scored.
        is_retrieved = positions >= 0
        has_preferred = np.bincount(owners, is_preferred & is_retrieved, len(firsts)) > 0
        added = np.flatnonzero(is_preferred & ~has_preferred[owners])
        if len(added):
            batch.retrieved, positions[added] = batch.retrieved.with_documents(lanes[added], docs[added])
            orders[added] = _UNMERGED + positions[added]

        order = np.lexsort((orders, ~is_preferred, owners))
        offsets = owners[order].searchsorted(np.arange(len(firsts) + 1))
        shown = order[offsets[:-1]]
        folded = Folded(
            hits={hit: at for at, hit in enumerate(zip(lanes[shown].tolist(), positions[shown].tolist(), strict=True))},
            offsets=offsets,
            lanes=lanes[order],
            docs=docs[order],
            editions=self.works.editions[members[order]],
            is_retrieved=is_retrieved[order],
        )
        batch.works = self.works
        return FoundHits(batch, 0, Merged(lanes[shown], positions[shown], merged.scores[firsts]), folded=folded)

    def _ranked(self, batch: Batch, merger: Merger, starts: Longs, k: int) -> tuple[Merged, Longs, Longs] | None:
        """Merges as many hits as it takes. Returns them, their entries, and the places of the first of each work."""
        lists = batch.lists(0)
        wanted = k * SPARE
        while True:
            if len(lists) == 1:
                merged = Merged.alone(lists[0].scores)
            else:
                merged = merger.merge(lists, wanted, partial(batch.id_at, 0))
            entries = starts[merged.lists] + batch.retrieved.docs(merged.lists, merged.positions)
            _, firsts = np.unique(self.works.of_entries[entries], return_index=True)
            if len(firsts) >= k or len(entries) == sum(len(scored.scores) for scored in lists):
                break
            wanted *= SPARE
        if len(firsts) < k and any(len(scored.scores) == batch.depth for scored in lists):
            return None
        return merged, entries, np.sort(firsts)[:k]

    def _members(self, batch: Batch, works: Longs, numbers: Longs) -> tuple[Longs, Longs, Longs]:
        """Returns the entries of some works that the search may give, between their works' places and their lanes."""
        offsets, members = self.works.members(works)
        lane_of_lang = np.full(len(self.works.langs), -1)
        lane_of_lang[numbers] = np.arange(len(numbers))
        lanes = lane_of_lang[self.works.entries.langs[members]]
        is_allowed = lanes >= 0
        retrieved = batch.retrieved
        if retrieved.allowed or retrieved.among is not None:
            for lane in range(len(numbers)):
                of_lane = np.flatnonzero(lanes == lane)
                is_allowed[of_lane] = retrieved.allows(lane, self.works.entries.docs(members[of_lane]))
        return owners_of(offsets)[is_allowed], members[is_allowed], lanes[is_allowed]

    def _are_preferred(self, owners: Longs, members: Longs, work_count: int) -> Flags:
        """Flags the entries of the editions that suit the reader best in their works."""
        preferences: Floats = np.zeros(len(members))
        for tier, lang in enumerate(reversed(self.reader_langs)):
            of_lang = self.works.preferences(lang)[members]
            preferences = np.where(of_lang > 0, of_lang + _TIER * tier, preferences)
        best = np.zeros(work_count)
        np.maximum.at(best, owners, preferences)
        return np.equal(preferences, best[owners])


def _positions(batch: Batch, starts: Longs, members: Longs) -> Longs:
    """Returns the position of each entry in its lane, or -1."""
    hits = batch.retrieved.hits
    retrieved = hits.docs + starts.repeat(np.diff(hits.offsets))
    places = _places_in(members, retrieved)
    return np.where(places < 0, -1, places - hits.offsets[hits.offsets.searchsorted(places, "right") - 1])


def _places_in(members: Longs, entries: Longs) -> Longs:
    """Returns the place of each member among many entries, or -1."""
    places = np.full(len(members), -1)
    if len(members):
        held = np.flatnonzero(np.isin(entries, members, kind="table"))
        in_order = np.argsort(members)
        places[in_order[members[in_order].searchsorted(entries[held])]] = held
    return places
