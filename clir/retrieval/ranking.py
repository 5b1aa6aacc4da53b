"""Ranks by a separable model: scores many queries from their postings, and selects each one's best documents.

Documents are taken a tile at a time, so that the running scores stay in the processor's cache at any size of index. The
first tiles are small, so that there soon is a threshold.
"""

import math
from typing import NamedTuple

import numpy as np

from clir.index.postings import Codes, Collected, SegmentPostings
from clir.retrieval.accumulating import ADDING_LOGS, MULTIPLYING, SATURATING, QueryWords, Tile, accumulate
from clir.retrieval.models.interface import SeparableModel, Weighting
from clir.retrieval.pruning import BINS, Pruning, drop_overtaken, lowest_total, prune
from clir.retrieval.query import Queries
from clir.retrieval.selection import Bits, Selection, packed
from clir.retrieval.top import sort_best
from clir.runtime.arrays import Floats, Ints, Longs, Singles, frozen, grown
from clir.runtime.intrinsics import bits_of, float_of, never_inline
from clir.runtime.kernels import kernel, leaf_kernel

_TILE = 1 << 14
_FIRST_TILE_SHARE, _GROWTH = 16, 2
_FEW_HITS = 100
_LOG_OF_LARGEST = 700.0
_ROUNDING = 1e-14


class _Documents(NamedTuple):
    """Of one segment."""

    lengths: Ints
    keys: Longs  # the rank of the id above the number, so that a tie goes to the greater id, as in trec_eval
    length_factors: Floats  # by length
    is_one_factor: bool  # whether those are all alike, and so need no looking up
    length_scores: Floats  # by length
    by_length: Singles  # the same by document, and never below 0
    best_by_length: float
    highest_lift: float  # of a word whose weight and scale are 1
    saturates: bool


class _Segment(NamedTuple):
    postings: SegmentPostings
    start: int  # the number of its first live document
    documents: _Documents
    live: Bits


class _Best(NamedTuple):
    """Query `q` has the range `offsets[q] : offsets[q + 1]` of the other arrays."""

    offsets: Longs
    keys: Longs
    scores: Floats


class _Plan(NamedTuple):
    """Of one query."""

    first_word: int
    last_word: int
    mode: int
    highest_base: float


class Ranker:
    """It tabulates what the model says of each length."""

    def __init__(self, postings: Collected, id_ranks: Ints, model: SeparableModel) -> None:
        lengths = np.arange(postings.doc_lengths.max() + 1, dtype=float)
        scores, factors = model.by_length(lengths, postings.mean_length)
        # Dirichlet's differ only by rounding.
        is_one_factor = bool(np.ptp(factors) <= _ROUNDING * factors[0])
        # With multi-word ones, a document has at most four terms for each word.
        highest_lift, rough = 4 * float((factors * lengths).max()), (scores - scores.min()).astype(np.float32)
        self._postings, self._segments = postings, list[_Segment]()
        for segment in postings.segments:
            # A deleted document may be longer than the tables.
            own = frozen(np.where(segment.is_live, segment.postings.doc_lengths, 0))
            keys = segment.numbers + (id_ranks[segment.numbers].astype(np.int64) << 32)
            by_length = rough[own]
            bounds = float(by_length.max()), highest_lift, model.saturates
            documents = _Documents(own, keys, factors, is_one_factor, scores, by_length, *bounds)
            start = segment.numbers.item(segment.is_live.argmax())
            self._segments.append(_Segment(segment, start, documents, packed(segment.is_live)))
        self.usual_factor: float = factors[min(int(postings.mean_length), len(factors) - 1)]

    def rank(
        self, queries: Queries, weighting: Weighting, backgrounds: Floats, k: int, allowed: Selection | None = None
    ) -> tuple[Longs, Ints, Floats]:
        """The offsets of each query's best documents, those in order, and their scores."""
        postings, heights = self._postings, queries.query_weights * weighting.heights
        frequencies, k = postings.document_frequencies[queries.terms], min(k, postings.doc_count)
        best = np.zeros(len(queries) + 1, np.int64), np.empty(0, np.int64), np.empty(0)
        # Each hands its best on to the next, which is larger.
        for segment, start, documents, live in reversed(self._segments):
            offsets, codes, terms = segment.postings.coded(segment.own_terms(queries.terms))
            words = QueryWords(queries.offsets, terms, frequencies, queries.weights, weighting.scales, heights)
            bits = allowed.bits(segment, start) if allowed else live
            batch = queries.bounds, queries.query_weights, backgrounds
            best = _rank(offsets, codes, documents, bits, words, *batch, _Best(*best), k, _TILE)
        return best[0], best[1].astype(np.int32), best[2]


@kernel
def _rank(
    offsets: Longs, codes: Codes, documents: _Documents, allowed: Bits, words: QueryWords, bounds: Longs,
    query_weights: Floats, backgrounds: Floats, earlier: _Best, k: int, most: int,
) -> tuple[Longs, Longs, Floats]:  # fmt: skip
    """The fields of `_Best`, among one segment's documents and the `earlier` ones. A tile has at `most` so many."""
    lengths, cursors = documents.lengths, np.zeros((len(words.terms), 3), np.int64)
    room = (most if most < len(lengths) else len(lengths)) + 1
    visited, passing = np.empty(_start(offsets, words, room, cursors), np.uint32), np.empty(room, np.uint32)
    space = Tile(0, most, 1.0, 1.0, k < _FEW_HITS, np.zeros(room), np.zeros(room), visited, passing, np.empty(16))
    # Of these, only the pages that are used take memory.
    scores, keys = np.empty(len(lengths) + k + 1), np.empty(len(lengths) + k + 1, np.int64)
    best, best_scores = np.empty(k, np.int64), np.empty(k)
    ends, histogram, base = np.empty(len(bounds), np.int64), np.empty(BINS, np.int64), 1.0
    ends[0] = 0
    for query in range(len(bounds) - 1):
        first, last, weight = bounds[query], bounds[query + 1], 0.0
        for word in range(first, last):
            weight += query_weights[word]
        plan = _plan(documents, words, first, last)
        pruning = Pruning(documents.by_length, allowed, weight, plan.mode == MULTIPLYING, histogram, k)
        size, base = _contenders(codes, cursors, documents, words, plan, pruning, space, base, scores, keys)
        for at in range(size):
            doc, gain = np.uint64(keys[at]), math.log(scores[at]) if pruning.is_product else scores[at] - 1
            scores[at] = backgrounds[query] + weight * documents.length_scores[np.uint32(lengths[doc])] + gain
            keys[at] = documents.keys[doc]
        for at in range(earlier.offsets[query], earlier.offsets[query + 1]):
            scores[size], keys[size], size = earlier.scores[at], earlier.keys[at], size + 1
        sort_best(scores, keys, size, k)
        done, ends[query + 1] = ends[query], ends[query] + (size if size < k else k)
        best, best_scores = grown(best, ends[query + 1]), grown(best_scores, ends[query + 1])
        for at in range(ends[query + 1] - done):
            best[done + at], best_scores[done + at] = keys[at], scores[at]
    return ends, best[: ends[-1]], best_scores[: ends[-1]]


@leaf_kernel
def _contenders(
    codes: Codes, cursors: Longs, documents: _Documents, words: QueryWords, plan: _Plan, pruning: Pruning, space: Tile,
    base: float, found: Floats, docs: Longs,
) -> tuple[int, float]:  # fmt: skip
    """Lists the documents that may be among the best, with their totals. Returns their number, and the next base."""
    never_inline()
    _, most, _, _, few_pass, sums, totals, visited, passing, by_count = space
    lengths, factors, is_one_factor = documents.lengths, documents.length_factors, documents.is_one_factor
    # A literal 0 would have the kernels that take these compiled twice.
    pruning.histogram[:] = first = size = threshold = above = zero = int(np.int64(0))
    while first < len(lengths):
        if base > plan.highest_base:
            totals[:], base = 0, 1.0
        count, left = _GROWTH * first + most // _FIRST_TILE_SHARE + pruning.k, len(lengths) - first
        count = count if count < most else most
        count = count if count < left else left
        floor, passed = lowest_total(pruning, threshold, documents.best_by_length), zero
        tile = Tile(first, count, base, base * floor, few_pass, sums, totals, visited, passing, by_count)
        for word in range(plan.first_word, plan.last_word):
            passed = accumulate(codes, cursors, words, word, plan.mode, lengths, factors, is_one_factor, tile, passed)
        threshold, above, size = prune(pruning, tile, passed, threshold, above, found, docs, size)
        # A power of two changes no digit of a product.
        base, first = base * float_of((bits_of(floor) >> 52) + 1 << 52), first + count
    return drop_overtaken(pruning, found, docs, size, threshold), base


@leaf_kernel
def _start(offsets: Longs, words: QueryWords, tile: int, cursors: Longs) -> int:
    """Puts the cursors at their first postings. Returns the most that one word can have in a tile."""
    most = 0
    for word in range(len(words.scales)):
        postings = 0
        for entry in range(words.offsets[word], words.offsets[word + 1]):
            if words.terms[entry] >= 0:
                start, end = offsets[words.terms[entry]], offsets[words.terms[entry] + 1]
                cursors[entry, 0], cursors[entry, 1] = start, end
                postings += end - start if end - start < tile else tile
        most = postings if postings > most else most
    return most


@leaf_kernel
def _plan(documents: _Documents, words: QueryWords, first: int, last: int) -> _Plan:
    """A product is far cheaper than a sum of logarithms, so long as it cannot overflow."""
    spare = _LOG_OF_LARGEST
    for word in range(first, last):
        weight = 0.0
        for entry in range(words.offsets[word], words.offsets[word + 1]):
            weight += words.weights[entry]
        spare -= words.heights[word] * math.log1p(documents.highest_lift * words.scales[word] * weight)
    mode = SATURATING if documents.saturates else ADDING_LOGS if spare < 0 else MULTIPLYING
    return _Plan(first, last, mode, math.exp(spare) if mode == MULTIPLYING else 1.0)
