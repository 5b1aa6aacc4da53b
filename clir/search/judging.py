"""Counts the good matches of one query, and says how much of the query each of its hits holds."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from clir.editions.works import Works
from clir.index.facets import Flagged, facet, subfolders
from clir.index.filters import check_field
from clir.index.links import once_each
from clir.retrieval.coverage import Coverage, Held, Standard
from clir.retrieval.retrieved import Retrieved
from clir.retrieval.trust import TRUSTED
from clir.runtime.arrays import Floats, Ints, Longs, flags_at, owners_of
from clir.translation.provenance import Source

# Of a work's other documents that are good matches, so many are looked at for the best.
_MOST_WITNESSES = 4
# A few of a term's documents may have editions that were not found.
_REFUTING_SHARE = 0.8


class Judge:
    """Judges and counts the matches of one query.

    `retrieved` has the lanes of one query, which is in `lang`. `works` are given if its hits are folded.
    """

    def __init__(self, retrieved: Retrieved, lang: str, standard: Standard, works: Works | None) -> None:
        self._retrieved = retrieved
        self._works = works
        self._indexes = [language.index for language in retrieved.searcher.languages]
        trust = _without_refuted(retrieved, lang, works) if works else retrieved.trust
        self.coverage = Coverage(retrieved, trust, standard)

    @cached_property
    def total(self) -> int:
        if self._works:
            return self._works.count(list(zip(self._indexes, self.coverage.matches, strict=True)))
        return sum(self.totals.values())

    @cached_property
    def totals(self) -> Mapping[str, int]:
        if self._works or any(index.part_count for index in self._indexes):
            return {index.lang: self._count([(index, flags)]) for index, flags in self._flagged}
        return {index.lang: len(docs) for index, docs in zip(self._indexes, self.coverage.matches, strict=True)}

    def facets(self, names: Sequence[str], most: int) -> dict[str, dict[str, int]]:
        for name in names:
            check_field(name, self._indexes)
        return {name: facet(self._flagged, name, most, self._count) for name in names}

    def folders(self, folder: str, most: int) -> dict[str, int]:
        return subfolders(self._flagged, folder, most, self._count)

    def held_by(self, lanes: Longs, positions: Longs) -> list[Held]:
        """Judges some hits. Where only another document of its work is a good match, a hit is judged by that."""
        docs = self._retrieved.docs(lanes, positions)
        held = self.coverage.held_by(lanes, docs, self._retrieved.matches(lanes, positions))
        for hit, of_hit in enumerate(held):
            if self._works and not self.coverage.is_enough(of_hit):
                held[hit] = self._best_of_work(self._works, lanes.item(hit), docs[hit : hit + 1]) or of_hit
        return held

    def _best_of_work(self, works: Works, lane: int, doc: Ints) -> Held | None:
        match_lanes, match_docs, match_works = self._matches_by_work
        (work,) = works.of_documents(self._indexes[lane], doc)
        witnesses = np.flatnonzero(match_works == work)[:_MOST_WITNESSES]
        if not len(witnesses):
            return None
        lanes = match_lanes[witnesses]
        docs = match_docs[witnesses]
        matches = self._retrieved.searcher.matches(self._retrieved.lattice, lanes, docs)
        return max(self.coverage.held_by(lanes, docs, matches), key=lambda held: held.coverage)

    @cached_property
    def _matches_by_work(self) -> tuple[Longs, Ints, Longs]:
        """The lane, the document and the work of each good match."""
        assert self._works
        by_lane = self.coverage.matches
        lanes = np.arange(len(by_lane)).repeat(list(map(len, by_lane)))
        return (
            lanes,
            np.concatenate(by_lane),
            np.concatenate(list(map(self._works.of_documents, self._indexes, by_lane))),
        )

    @cached_property
    def _flagged(self) -> Flagged:
        by_lane = zip(self._indexes, self.coverage.matches, strict=True)
        flagged = [(index, flags_at(docs, index.doc_count)) for index, docs in by_lane]
        return flagged if self._works else once_each(flagged)

    def _count(self, flagged: Flagged) -> int:
        """Counts the hits that some documents make."""
        if self._works:
            return self._works.count([(index, np.flatnonzero(flags)) for index, flags in flagged])
        return sum(int(np.count_nonzero(flags)) for _, flags in flagged)


def _without_refuted(retrieved: Retrieved, lang: str, works: Works) -> Floats:
    """Returns the trust in each row, but none in a translation that the archive's own editions refute.

    Such is one of a word that no document in the query's language has, if its documents have editions in that language.
    """
    lattice = retrieved.lattice
    langs = [language.index.lang for language in retrieved.searcher.languages]
    if lang not in langs or len(langs) == 1:
        return retrieved.trust
    trust = retrieved.trust
    own_slots = lattice.slots_of(langs.index(lang))
    absent = lattice.slot_words[own_slots][lattice.rows.highest(trust)[own_slots] < TRUSTED]
    if not len(absent):
        return trust

    # The word itself, or the user's own translation, needs no table.
    is_translation = (lattice.rows.sources > Source.GLOSSARY) & (lattice.rows.sources != Source.SPELLING)
    is_doubtful = is_translation & (trust > 0) & lattice.rows.by_row(np.isin(lattice.slot_words, absent))
    row_lanes = lattice.slot_lanes[lattice.row_slots]
    trust = trust.copy()
    for lane in set(row_lanes[is_doubtful].tolist()) - {langs.index(lang)}:
        rows = np.flatnonzero(is_doubtful & (row_lanes == lane))
        index = retrieved.language(lane).index
        offsets, docs, _ = index.postings.decode(lattice.rows.terms[rows])
        has_edition = works.are_readable(lang)[works.of_documents(index, docs)]
        counts = np.bincount(owners_of(offsets), has_edition, len(rows))
        trust[rows[counts >= _REFUTING_SHARE * np.diff(offsets)]] = 0
    return trust
