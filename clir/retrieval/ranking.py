"""Ranks by a separable model: scores many queries from their postings, and selects each one's best documents.

Documents are taken a tile at a time, so that the running scores stay in the processor's cache at any size of index.
"""

import math
from typing import NamedTuple

import numpy as np

from clir.index.postings import Codes, Collected, SegmentPostings
from clir.retrieval.accumulating import ADDING_LOGS, MULTIPLYING, SATURATING, QueryWords, Tile, accumulate, cursors_of
from clir.retrieval.models.interface import SeparableModel, Weighting
from clir.retrieval.pruning import BINS, GROUP, Pruning, drop_overtaken, prune, rough_length_scores
from clir.retrieval.query import Queries
from clir.retrieval.selection import Bits, Selection, packed
from clir.retrieval.top import sort_best
from clir.runtime.arrays import Floats, Ints, Longs, Singles, frozen, grown, offsets_of
from clir.runtime.kernels import kernel

_TILE = 1 << 14
# With a posting for every so many documents, looking at all the totals is quicker than following the postings.
_SPARSE = 6
_LOG_OF_LARGEST = 700.0
_ROUNDING = 1e-14


class _Documents(NamedTuple):
    """Of one segment."""

    lengths: Ints
    keys: Longs  # the rank of the id above the number, so that a tie goes to the greater id, as in trec_eval
    length_factors: Floats  # by length, or one for all
    length_scores: Floats  # by length
    rough_length_scores: Singles  # by document


class _Segment(NamedTuple):
    postings: SegmentPostings
    start: int  # the number of its first live document
    documents: _Documents
    live: Bits


class _Best(NamedTuple):
    """Query `q` has the next `sizes[q]` of the other arrays."""

    sizes: Longs
    keys: Longs
    scores: Floats


class _ByQuery(NamedTuple):
    """Of each query."""

    word_bounds: Longs
    query_weights: Floats  # of all its words
    backgrounds: Floats
    modes: Longs


class Ranker:
    """It tabulates what the model says of each length."""

    def __init__(self, postings: Collected, id_ranks: Ints, model: SeparableModel) -> None:
        lengths = np.arange(postings.doc_lengths.max() + 1, dtype=float)
        scores, factors = model.by_length(lengths, postings.mean_length)
        # Dirichlet's differ only by rounding, and ones that are all alike need no looking up.
        factors = factors[:1] if np.ptp(factors) <= _ROUNDING * factors[0] else factors
        self._postings, self._saturates, self._segments = postings, model.saturates, list[_Segment]()
        for segment in postings.segments:
            # A deleted document may be longer than the tables.
            own = frozen(np.where(segment.is_live, segment.postings.doc_lengths, 0))
            keys = segment.numbers + (id_ranks[segment.numbers].astype(np.int64) << 32)
            documents = _Documents(own, keys, factors, scores, rough_length_scores(scores, own))
            start = segment.numbers.item(segment.is_live.argmax())
            self._segments.append(_Segment(segment, start, documents, packed(segment.is_live)))
        # With multi-word ones, a document has at most four terms for each word.
        self._highest_lift = 4 * float((factors * lengths).max())
        self.usual_factor: float = factors[min(int(postings.mean_length), len(factors) - 1)]

    def rank(
        self, queries: Queries, weighting: Weighting, backgrounds: Floats, k: int, allowed: Selection | None = None
    ) -> tuple[Longs, Ints, Floats]:
        """The offsets of each query's best documents, those in order, and their scores."""
        postings, heights = self._postings, queries.query_weights * weighting.heights
        frequencies, k = postings.document_frequencies[queries.terms], min(k, postings.doc_count)
        most_in_a_word = int(queries.sum_by_word(frequencies.clip(0, _TILE)).max(initial=0))
        modes = self._modes(queries, weighting.scales, heights)
        batch = _ByQuery(queries.bounds, queries.sum_by_query(queries.query_weights), backgrounds, modes)
        best = np.zeros(len(queries), np.int64), np.empty(0, np.int64), np.empty(0)
        # Each hands its best on to the next, which is larger.
        for segment, start, documents, live in reversed(self._segments):
            offsets, codes, terms = segment.postings.coded(segment.own_terms(queries.terms))
            if segment.has_deletions:
                own = np.zeros(len(terms))
                own[terms >= 0] = segment.postings.document_frequencies[terms[terms >= 0]].clip(0, _TILE)
                most_in_a_word = max(most_in_a_word, int(queries.sum_by_word(own).max(initial=0)))
            cursors = cursors_of(offsets, frequencies, queries.offsets, terms)
            words = QueryWords(*cursors, queries.offsets, queries.weights, weighting.scales, heights)
            bits, tile = allowed.bits(segment, start) if allowed else live, min(_TILE, len(live) * GROUP)
            best = _rank(codes, documents, bits, words, batch, _Best(*best), most_in_a_word, k, tile)
        return offsets_of(best[0]), best[1].astype(np.int32), best[2]

    def _modes(self, queries: Queries, scales: Floats, heights: Floats) -> Longs:
        """A sum of logarithms is the logarithm of a product, which is far cheaper, so long as it cannot overflow."""
        if self._saturates:
            return np.full(len(queries), SATURATING)
        highest = np.log1p(self._highest_lift * scales * queries.sum_by_word(queries.weights))
        highest = queries.sum_by_query(np.where(heights == 1, highest, np.inf))
        return np.where(highest < _LOG_OF_LARGEST, MULTIPLYING, ADDING_LOGS)


@kernel
def _rank(
    codes: Codes, documents: _Documents, allowed: Bits, words: QueryWords, batch: _ByQuery, earlier: _Best,
    most_in_a_word: int, k: int, tile: int,
) -> tuple[Longs, Longs, Floats]:  # fmt: skip
    """The fields of `_Best`, among one segment's documents and the `earlier` ones."""
    (lengths, key_of, factors, length_scores, by_length), bounds = documents, batch.word_bounds
    totals, visited = np.ones(tile), np.empty(tile + most_in_a_word, np.uint32)
    space = Tile(np.zeros(tile), totals, visited)
    histogram, scores, docs, keys = np.empty(BINS, np.int32), np.empty(0), np.empty(0, np.int32), np.empty(0, np.int64)
    sizes, best, best_scores = np.zeros(len(batch.modes), np.int64), np.empty(0, np.int64), np.empty(0)
    done = taken = 0
    for query, mode in enumerate(batch.modes):
        background, weight, is_product = batch.backgrounds[query], batch.query_weights[query], mode == MULTIPLYING
        pruning = Pruning(by_length, allowed, weight, is_product, histogram, k)
        # A literal 0 would have the kernels that take these compiled twice.
        histogram[:] = size = threshold = above = int(sizes[query])
        for first in range(0, len(lengths), tile):
            listed = accumulate(
                codes, words, bounds[query], bounds[query + 1], mode, first, lengths[first:], factors, space
            )
            scores, docs, own = grown(scores, size + tile), grown(docs, size + tile), totals[: len(by_length) - first]
            threshold, above, size = prune(
                pruning, own, visited[:listed], listed * _SPARSE < len(own), first, threshold, above, scores, docs, size
            )
        size = drop_overtaken(pruning, scores, docs, size, threshold)
        keys, scores = grown(keys, size + earlier.sizes[query]), grown(scores, size + earlier.sizes[query])
        for at in range(size):
            doc, gain = np.uint32(docs[at]), math.log(scores[at]) if is_product else scores[at] - 1
            scores[at], keys[at] = background + weight * length_scores[np.uint32(lengths[doc])] + gain, key_of[doc]
        for _ in range(earlier.sizes[query]):
            scores[size], keys[size], size, taken = earlier.scores[taken], earlier.keys[taken], size + 1, taken + 1
        sort_best(scores, keys, size, k)
        sizes[query] = min(size, k)
        best, best_scores = grown(best, done + sizes[query]), grown(best_scores, done + sizes[query])
        for at in range(sizes[query]):
            best[done + at], best_scores[done + at] = keys[at], scores[at]
        done += sizes[query]
    return sizes, best[:done], best_scores[:done]
