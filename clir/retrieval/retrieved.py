"""What a search found in each lane of a lattice, with all that it takes to explain it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from clir.retrieval.matches import Matches
from clir.retrieval.ranking import Hits
from clir.retrieval.scorer import LaneScorer
from clir.retrieval.scoring import Scoring
from clir.retrieval.selection import Selection
from clir.retrieval.statistics import Statistics
from clir.retrieval.trust import trust_in
from clir.runtime.arrays import Flags, Floats, Ints, Longs, Singles, laid_end_to_end, offsets_of
from clir.translation.lattice import Lattice

if TYPE_CHECKING:
    from clir.retrieval.searcher import Searcher


@dataclass(frozen=True)
class DenseScores:
    gains: Floats  # these two by hit
    similarities: Floats  # NaN if the document was not embedded
    vectors: Singles  # by query
    finds_any: Flags  # whether each lane can find a document that has none of its words


@dataclass(frozen=True)
class KeptMatches:
    """The matches that rescoring found. Hit `p` of lane `l` has those of the document `order[offsets[l] + p]`."""

    matches: Matches
    offsets: Longs
    order: Longs


@dataclass(frozen=True)
class Retrieved:
    """Holds what a searcher found for a lattice. A hit is named by its lane and its position there."""

    searcher: "Searcher"
    lattice: Lattice  # with the rows that were searched for
    statistics: Statistics
    hits: Hits
    backgrounds: Floats  # what the collection's own model scores, in each lane
    among: Sequence[Ints] | None  # each lane's candidates, if it was given any
    allowed: Sequence[Selection] | None  # by language
    dense: DenseScores | None = None
    rescored: Longs | None = None  # how many of each lane's first hits were rescored for proximity
    kept: KeptMatches | None = None

    @cached_property
    def document_frequencies(self) -> Ints:
        """How many documents have the term of each row of the lattice."""
        rows = self.lattice.rows
        return self.searcher.collections.document_frequencies.at(rows.by_row(self.lattice.slot_langs), rows.terms)

    @cached_property
    def trust(self) -> Floats:
        """How far each row of the lattice can be trusted to mean its word."""
        return trust_in(self.lattice.rows, self.document_frequencies)

    def language(self, lane: int) -> Scoring:
        return self.searcher.languages[lane % self.lattice.lang_count]

    def selection(self, lane: int) -> Selection | None:
        return self.allowed[lane % self.lattice.lang_count] if self.allowed else None

    def scorer(self, lane: int) -> LaneScorer:
        return LaneScorer(self.language(lane), self.lattice, self.statistics, lane)

    def doc(self, lane: int, position: int) -> int:
        return int(self.hits.docs.item(self.hits.offsets.item(lane) + position))

    def docs(self, lanes: Longs, positions: Longs) -> Ints:
        return self.hits.docs.take(self.hits.offsets[lanes] + positions)

    def best(self, lane: int, k: int) -> tuple[Ints, Floats]:
        """Returns a lane's best documents and their scores."""
        start = self.hits.offsets.item(lane)
        stop = min(self.hits.offsets.item(lane + 1), start + k)
        return self.hits.docs[start:stop], self.hits.scores[start:stop]

    def is_rescored(self, lane: int, position: int) -> bool:
        return self.rescored is not None and position < self.rescored.item(lane)

    def matches(self, lanes: Longs, positions: Longs) -> Matches:
        """Returns the matches of some hits, which are found now only if rescoring has not handed them all on."""
        if self.kept and (positions < self.kept.offsets[lanes + 1] - self.kept.offsets[lanes]).all():
            return self.kept.matches.of_documents(self.kept.order[self.kept.offsets[lanes] + positions])
        return self.searcher.matches(self.lattice, lanes, self.docs(lanes, positions))

    def matching(self, lane: int) -> Flags:
        """Flags each document that the lane could find, however many hits were asked for."""
        index = self.language(lane).index
        if self.among is not None:
            flags = np.isin(np.arange(index.doc_count), self.among[lane])
        elif self.dense and self.dense.finds_any[lane]:
            flags = index.postings.doc_lengths > 0
        else:
            flags = index.postings.holders(self.lattice.rows.terms[self.lattice.rows_of(lane)])
        selection = self.selection(lane)
        return flags & selection.flags if selection else flags

    def allows(self, lane: int, docs: Ints) -> Flags:
        """Tells whether the lane's filter and candidates let it give these documents."""
        selection = self.selection(lane)
        flags = selection.flags[docs] if selection else np.ones(len(docs), bool)
        return flags if self.among is None else flags & np.isin(docs, self.among[lane])

    def with_documents(self, lanes: Longs, docs: Longs) -> tuple["Retrieved", Longs]:
        """Scores further documents, and puts them after their lanes' hits, the best first. Returns their positions."""
        scores = np.empty(len(docs))
        for lane in np.unique(lanes).tolist():
            scores[lanes == lane] = self.scorer(lane).scores(docs[lanes == lane].astype(np.int32))
        order = np.lexsort((-scores, lanes))
        offsets = self.hits.offsets
        ends = offsets[lanes[order] + 1]
        added = offsets_of(np.bincount(lanes, minlength=len(offsets) - 1))
        positions = np.empty(len(docs), np.int64)
        positions[order] = ends - offsets[lanes[order]] + np.arange(len(docs)) - added[lanes[order]]
        all_docs = np.insert(self.hits.docs, ends, docs[order])
        hits = Hits(offsets + added, all_docs, np.insert(self.hits.scores, ends, scores[order]))
        dense = self.dense
        if dense:
            similarities = np.insert(dense.similarities, ends, np.nan)
            dense = replace(dense, gains=np.insert(dense.gains, ends, 0), similarities=similarities)
        return replace(self, hits=hits, dense=dense), positions

    def leading(self, counts: Longs) -> "Retrieved":
        """Keeps no more than so many hits of each lane, in arrays of their own."""
        offsets = self.hits.offsets
        counts = np.minimum(counts, offsets[1:] - offsets[:-1])
        if counts.sum() == offsets[-1]:
            return self
        return self._with_hits(*laid_end_to_end(offsets[:-1], counts))

    def of_query(self, query: int) -> "Retrieved":
        """Keeps the lanes of one query, which gets the number 0."""
        lang_count = self.lattice.lang_count
        lanes = slice(query * lang_count, (query + 1) * lang_count)
        offsets = self.hits.offsets[lanes.start : lanes.stop + 1]
        narrowed = self._with_hits(offsets - offsets[0], np.arange(offsets[0], offsets[-1]))
        dense = narrowed.dense
        if dense:
            dense = replace(dense, vectors=dense.vectors[query : query + 1], finds_any=dense.finds_any[lanes])
        slots = slice(self.lattice.bounds[lanes.start], self.lattice.bounds[lanes.stop])
        return replace(
            narrowed,
            lattice=self.lattice.of_query(query),
            statistics=self.statistics.of_slots(slots),
            backgrounds=self.backgrounds[lanes],
            among=self.among and self.among[lanes],
            dense=dense,
            rescored=None if self.rescored is None else self.rescored[lanes],
            kept=None,
        )

    def _with_hits(self, offsets: Longs, places: Longs) -> "Retrieved":
        dense = self.dense
        if dense:
            dense = replace(dense, gains=dense.gains[places], similarities=dense.similarities[places])
        return replace(self, hits=Hits(offsets, self.hits.docs[places], self.hits.scores[places]), dense=dense)
