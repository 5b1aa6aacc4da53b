"""Ranks by a separable model: scores many queries from their postings, and selects each one's best documents.

Documents are taken a tile at a time, so that the running scores stay in the processor's cache at any size of index.
"""

import math
from typing import NamedTuple

import numpy as np

from clir.index.postings import Codes, Postings
from clir.retrieval.accumulating import ADDING_LOGS, MULTIPLYING, SATURATING, QueryWords, Tile, accumulate, cursors_of
from clir.retrieval.models.interface import SeparableModel, Weighting
from clir.retrieval.pruning import BINS, GROUP, Pruning, drop_overtaken, prune, rough_length_scores
from clir.retrieval.query import Queries
from clir.retrieval.top import sort_best
from clir.runtime.arrays import Floats, Ints, Longs, Singles, grown, offsets_of
from clir.runtime.kernels import kernel

_TILE = 1 << 14
# With a posting for every so many documents, looking at all the totals is quicker than following the postings.
_SPARSE = 6
_LOG_OF_LARGEST = 700.0
_ROUNDING = 1e-14


class _Documents(NamedTuple):
    lengths: Ints
    id_ranks: Ints
    length_factors: Floats  # by length, or one for all
    length_scores: Floats  # by length
    rough_length_scores: Singles  # by document


class _ByQuery(NamedTuple):
    """Of each query."""

    word_bounds: Longs
    query_weights: Floats  # of all its words
    backgrounds: Floats
    modes: Longs


class Ranker:
    """It tabulates what the model says of each length."""

    def __init__(self, postings: Postings, id_ranks: Ints, model: SeparableModel) -> None:
        lengths = np.arange(postings.doc_lengths.max() + 1, dtype=float)
        scores, factors = model.by_length(lengths, postings.mean_length)
        # Dirichlet's differ only by rounding, and ones that are all alike need no looking up.
        factors = factors[:1] if np.ptp(factors) <= _ROUNDING * factors[0] else factors
        self._postings, self._saturates = postings, model.saturates
        rough = rough_length_scores(scores, postings.doc_lengths)
        self._documents = _Documents(postings.doc_lengths, id_ranks, factors, scores, rough)
        # With multi-word ones, a document has at most four terms for each word.
        self._highest_lift = 4 * float((factors * lengths).max())
        self.usual_factor: float = factors[min(int(postings.mean_length), len(factors) - 1)]
        self.proximity = model.proximity(lengths, postings.mean_length)

    def rank(self, queries: Queries, weighting: Weighting, backgrounds: Floats, k: int) -> tuple[Longs, Ints, Floats]:
        """The offsets of each query's best documents, those in order, and their scores."""
        postings, heights = self._postings, queries.query_weights * weighting.heights
        postings.check(queries.terms)
        tile, frequencies = math.ceil(min(_TILE, postings.doc_count) / GROUP) * GROUP, postings.document_frequencies
        most_in_a_word = int(queries.sum_by_word(frequencies[queries.terms].clip(0, tile)).max(initial=0))
        cursors = cursors_of(postings.offsets, frequencies, queries.offsets, queries.terms)
        words = QueryWords(*cursors, queries.offsets, queries.weights, weighting.scales, heights)
        batch = _ByQuery(
            queries.bounds, queries.sum_by_query(queries.query_weights), backgrounds, self._modes(queries, words)
        )
        sizes, docs, scores = _rank(
            postings.codes, self._documents, words, batch, most_in_a_word, min(k, postings.doc_count), tile
        )
        return offsets_of(sizes), docs, scores

    def _modes(self, queries: Queries, words: QueryWords) -> Longs:
        """A sum of logarithms is the logarithm of a product, which is far cheaper, so long as it cannot overflow."""
        if self._saturates:
            return np.full(len(queries), SATURATING)
        highest = np.log1p(self._highest_lift * words.scales * queries.sum_by_word(queries.weights))
        highest = queries.sum_by_query(np.where(words.heights == 1, highest, np.inf))
        return np.where(highest < _LOG_OF_LARGEST, MULTIPLYING, ADDING_LOGS)


@kernel
def _rank(
    codes: Codes, documents: _Documents, words: QueryWords, batch: _ByQuery, most_in_a_word: int, k: int, tile: int
) -> tuple[Longs, Ints, Floats]:
    """A hit's key has the rank of its id above its number, so a tie goes to the greater id, as in trec_eval."""
    (lengths, id_ranks, factors, length_scores, by_length), bounds = documents, batch.word_bounds
    totals, visited = np.ones(tile), np.empty(tile + most_in_a_word, np.uint32)
    space = Tile(np.zeros(tile), totals, visited)
    histogram, scores, docs, keys = np.empty(BINS, np.int32), np.empty(0), np.empty(0, np.int32), np.empty(0, np.int64)
    sizes, best, best_scores, done = np.zeros(len(batch.modes), np.int64), np.empty(0, np.int32), np.empty(0), 0
    for query, mode in enumerate(batch.modes):
        background, weight, is_product = batch.backgrounds[query], batch.query_weights[query], mode == MULTIPLYING
        pruning = Pruning(by_length, weight, is_product, histogram, k)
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
        size, keys = drop_overtaken(pruning, scores, docs, size, threshold), grown(keys, size)
        for at in range(size):
            doc, gain = np.uint32(docs[at]), math.log(scores[at]) if is_product else scores[at] - 1
            scores[at] = background + weight * length_scores[np.uint32(lengths[doc])] + gain
            keys[at] = docs[at] + id_ranks[doc] * (1 << 32)
        sort_best(scores, keys, size, k)
        sizes[query] = min(size, k)
        best, best_scores = grown(best, done + sizes[query]), grown(best_scores, done + sizes[query])
        for at in range(sizes[query]):
            best[done + at], best_scores[done + at] = keys[at] & 0xFFFFFFFF, scores[at]
        done += sizes[query]
    return sizes, best[:done], best_scores[:done]
