"""Ranks the documents of every lane of a lattice: by their words, by any embeddings, and then by proximity."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from clir.dense.similarity import QueryVectors
from clir.index.collections import Collections
from clir.retrieval.hybrid import Fusion, fused
from clir.retrieval.matches import Matcher, Matches
from clir.retrieval.models.interface import SeparableModel, Weighting
from clir.retrieval.proximity import Rescorer
from clir.retrieval.ranking import Hits, Ranker
from clir.retrieval.retrieved import KeptMatches, Retrieved
from clir.retrieval.scorer import LaneScorer
from clir.retrieval.scoring import Scoring
from clir.retrieval.selection import Selection
from clir.retrieval.statistics import Statistician, Statistics
from clir.runtime.arrays import Flags, Floats, Ints, Longs, cuts_of, laid_end_to_end, offsets_of, owners_of
from clir.runtime.gathered import Columns
from clir.translation.lattice import Lattice

# The matches of documents with so many words are found at once.
_WORDS_AT_ONCE = 1 << 20
# A document is rescored only if it is within so many nats of its lane's best, plus the root of the query's length.
# Others almost never come near the first page.
_WITHIN_REACH = 3.0


class Searcher:
    """Holds the scoring of each language of a lattice. It reads nothing of the indexes until it searches."""

    def __init__(self, languages: Sequence[Scoring], pooled_share: float = 0, fusions: Sequence[Fusion] = ()) -> None:
        self.languages = languages
        self._pooled_share = pooled_share
        self._fusions = fusions
        self._rescore_depths = np.array([language.rescore_depth for language in languages])
        self._deepest_rescoring = max(language.rescore_depth for language in languages)
        self._is_separable = all(language.separable for language in languages)

    def __reduce__(self) -> tuple[object, ...]:
        """Keeps only the languages, since pickled results need a searcher only to explain their hits."""
        return Searcher, (self.languages,)

    def search(
        self,
        lattice: Lattice,
        k: int,
        vectors: QueryVectors | None = None,
        among: Sequence[Ints] | None = None,
        allowed: Sequence[Selection] | None = None,
    ) -> Retrieved:
        """Returns at least the best `k` documents of each lane.

        They are among the lane's own candidates, if it has any, and among those that its language's selection allows.
        """
        k = max(k, self._deepest_rescoring)
        depth = max([k, *(fusion.depth for fusion in self._fusions)])
        retrieved = self._by_words(lattice, depth, among, allowed)
        if self._fusions and vectors:
            retrieved = fused(retrieved, self._fusions, vectors, k)
        return self._rescored(retrieved) if self._deepest_rescoring else retrieved

    def matches(self, lattice: Lattice, lanes: Longs, docs: Ints) -> Matches:
        lengths = self.collections.doc_lengths.at(lanes % lattice.lang_count, docs)
        return self._matcher.matches(lattice, lanes, docs, lengths)

    @cached_property
    def collections(self) -> Collections:
        return Collections([language.index.postings for language in self.languages])

    @cached_property
    def rescorer(self) -> Rescorer:
        return Rescorer(self.languages)

    def _by_words(
        self, lattice: Lattice, k: int, among: Sequence[Ints] | None, allowed: Sequence[Selection] | None
    ) -> Retrieved:
        statistics = self._statistician.statistics(lattice)
        weighting = self._weighting(lattice, statistics)
        lattice = self._without_faint_rows(lattice, statistics, weighting)
        backgrounds = lattice.sum_by_lane(lattice.query_weights * weighting.backgrounds)
        if among is None and self._is_separable:
            hits = self._ranker.rank(lattice, weighting, backgrounds, statistics.posting_counts, k, allowed)
            return Retrieved(self, lattice, statistics, hits, backgrounds, among, allowed)

        by_lane = []
        for lane in range(lattice.lane_count):
            lang = lane % lattice.lang_count
            scorer = LaneScorer(self.languages[lang], lattice, statistics, lane)
            by_lane.append(scorer.rank(k, None if among is None else among[lane], allowed[lang] if allowed else None))
            if not self.languages[lang].separable:
                backgrounds[lane] = scorer.background()
        return Retrieved(self, lattice, statistics, Hits.of_lanes(by_lane), backgrounds, among, allowed)

    def _weighting(self, lattice: Lattice, statistics: Statistics) -> Weighting:
        """Returns the weighting of each slot.

        Each kind of separable model is asked once, for the slots of all the languages that have it.
        """
        doc_counts = self.collections.doc_counts[lattice.slot_langs]
        holders = statistics.document_shares * doc_counts
        columns = np.ones((len(Weighting._fields), len(holders)))
        for model, has_it in self._kinds_of_model:
            by_word = model.by_word(statistics.probabilities, holders, doc_counts)
            np.copyto(columns, by_word, where=has_it[lattice.slot_langs])
        return Weighting(*columns)

    def _without_faint_rows(self, lattice: Lattice, statistics: Statistics, weighting: Weighting) -> Lattice:
        """Drops the rows whose matches would gain too little.

        Most postings are those of translations with little weight. A slot's heaviest row always stays.
        """
        if not self._least_lifts.any():
            return lattice
        least = np.minimum(self._least_lifts[lattice.slot_langs] / weighting.scales, statistics.strongest_weights)
        return lattice.with_rows(lattice.rows.where(lattice.rows.channel >= least[lattice.row_slots]))

    def _rescored(self, retrieved: Retrieved) -> Retrieved:
        lattice = retrieved.lattice
        hits = retrieved.hits
        top, lanes = self._within_reach(lattice, hits)
        counts = np.bincount(lanes, minlength=lattice.lane_count)
        langs = lanes % lattice.lang_count
        docs = hits.docs[top]
        scores = hits.scores[top]
        lengths = self.collections.doc_lengths.at(langs, docs)
        pieces = [(0, len(docs))]
        if lengths.sum() > _WORDS_AT_ONCE:
            pieces = list(pairwise(cuts_of(offsets_of(lengths + 1), _WORDS_AT_ONCE)))
        for first, last in pieces:
            piece = slice(first, last)
            matches = self._matcher.matches(lattice, lanes[piece], docs[piece], lengths[piece])
            scores[piece] += self.rescorer.gains(lattice, retrieved.statistics, lanes[piece], docs[piece], matches)[0]

        order = np.lexsort((-self._id_ranks.at(langs, docs), -scores, lanes))
        hits.docs[top] = docs[order]
        hits.scores[top] = scores[order]
        if retrieved.dense:
            retrieved.dense.gains[top] = retrieved.dense.gains[top[order]]
            retrieved.dense.similarities[top] = retrieved.dense.similarities[top[order]]
        # A run seldom looks at its hits, and would hold far too many matches.
        is_kept = len(pieces) == 1 and lattice.lane_count == lattice.lang_count
        kept = KeptMatches(matches, offsets_of(counts), order) if is_kept else None
        return replace(retrieved, rescored=counts, kept=kept)

    def _within_reach(self, lattice: Lattice, hits: Hits) -> tuple[Longs, Longs]:
        """Returns the places of the hits that are worth rescoring, which are each lane's first few, and their lanes."""
        depths = self._rescore_depths[np.arange(lattice.lane_count) % lattice.lang_count]
        sizes = np.minimum(hits.offsets[1:] - hits.offsets[:-1], depths)
        offsets, top = laid_end_to_end(hits.offsets[:-1], sizes)
        lanes = owners_of(offsets)
        margins = _WITHIN_REACH + np.sqrt(lattice.sum_by_lane(lattice.query_weights))
        is_near = hits.scores[hits.offsets[lanes]] - hits.scores[top] <= margins[lanes]
        return top[is_near], lanes[is_near]

    @cached_property
    def _kinds_of_model(self) -> list[tuple[SeparableModel, Flags]]:
        """A model of each separable kind comes with the flags of the languages that have that kind."""
        models = [language.separable for language in self.languages]
        by_kind = {type(model): model for model in models if model}
        return [(model, np.array([type(other) is kind for other in models])) for kind, model in by_kind.items()]

    @cached_property
    def _least_lifts(self) -> Floats:
        """For each language, the least weight over p(q|C) with which a match gains `retrieval.least_gain`, or 0."""
        lifts = np.zeros(len(self.languages))
        for lang, language in enumerate(self.languages):
            model = language.separable
            postings = language.index.postings
            if model and not model.saturates and postings.doc_count > language.settings.exact_documents:
                _, (usual_factor,) = model.by_length(np.floor([postings.mean_length]), postings.mean_length)
                with np.errstate(all="ignore"):
                    lifts[lang] = np.nan_to_num(np.expm1(language.settings.least_gain) / usual_factor, posinf=1e100)
        return lifts

    @cached_property
    def _id_ranks(self) -> Columns:
        return Columns(np.int32, (language.index.id_ranks for language in self.languages))

    @cached_property
    def _statistician(self) -> Statistician:
        return Statistician(self.languages, self.collections, self._pooled_share)

    @cached_property
    def _ranker(self) -> Ranker:
        return Ranker(self.languages, self.collections)

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher([language.index for language in self.languages])
