"""Ranks by a separable model: scores every lane of a lattice from its postings, and selects each one's best documents.

Documents are taken a tile at a time, so that the running scores stay in the processor's cache at any size of index. The
first tiles are small, so that there soon is a threshold.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from clir.index.collections import Collections, SegmentArrays, codes_of
from clir.index.postings import Codes
from clir.retrieval.accumulating import ADDING_LOGS, MULTIPLYING, SATURATING, QueryWords, Space, Tile, accumulate
from clir.retrieval.models.interface import Weighting
from clir.retrieval.pruning import BINS, FIRST_BIN, Pruning, Scored, drop_overtaken, lowest_total, prune
from clir.retrieval.scoring import Scoring
from clir.retrieval.selection import Selection, packed
from clir.runtime.arrays import Bytes, Floats, Ints, Longs, Singles, offsets_of
from clir.runtime.gathered import Gathered
from clir.runtime.intrinsics import bits_of, float_of, never_inline
from clir.runtime.kernels import leaf_kernel
from clir.runtime.top import SortSpace, sort_best
from clir.translation.lattice import Lattice

_TILE = 1 << 14
_FIRST_TILE_SHARE = 16
_GROWTH = 2
_FEW_HITS = 100
_LOG_OF_LARGEST = 700.0
_ROUNDING = 1e-14
# With multi-word ones, a document has at most so many terms for each word.
_TERMS_OF_A_WORD = 4


class Hits(NamedTuple):
    """Lane `l` has the hits `offsets[l] : offsets[l + 1]`, the best first."""

    offsets: Longs
    docs: Ints
    scores: Floats

    @classmethod
    def of_lanes(cls, lanes: Sequence[tuple[Ints, Floats]]) -> "Hits":
        docs = np.concatenate([np.empty(0, np.int32), *(docs for docs, _ in lanes)])
        scores = np.concatenate([np.empty(0), *(scores for _, scores in lanes)])
        return cls(offsets_of([len(docs) for docs, _ in lanes]), docs, scores)


class _Documents(NamedTuple):
    """What the model says of the documents of one segment. Lengths are by their numbers in `Scoring.lengths`."""

    lengths: Ints
    keys: Longs  # the rank of the id above the number, so that a tie goes to the greater id, as in trec_eval
    live: Bytes  # a bit for each
    length_factors: Floats
    is_one_factor: int  # whether those are all alike, and so need no looking up
    length_scores: Floats
    by_length: Singles  # the same by document, and never below 0
    best_by_length: float
    highest_lift: float  # of a word whose weight and scale are 1
    saturates: int


class _Lanes(NamedTuple):
    bounds: Longs
    query_weights: Floats  # the sum of each lane's
    backgrounds: Floats


class _Scratch(NamedTuple):
    cursors: Longs  # for each row: the place of its next code, its end, and the document before
    space: Space
    histogram: Longs
    contenders: Scored
    sort_space: SortSpace


class _Plan(NamedTuple):
    """Says how one lane is scored in one segment."""

    first_word: int
    last_word: int
    mode: int
    highest_base: float


_TABULATED = WeakKeyDictionary[Scoring, Gathered[_Documents]]()


class Ranker:
    """Holds several languages, whose models must be separable."""

    def __init__(self, languages: Sequence[Scoring], collections: Collections) -> None:
        self._languages = languages
        self._collections = collections
        self._documents = Gathered[Gathered[_Documents]](Gathered[_Documents], map(_tabulated, languages))
        all_postings = [language.index.postings for language in languages]
        stored_counts = np.array([sum(len(part.numbers) for part in postings.segments) for postings in all_postings])
        self._most_deleted = int((stored_counts - collections.doc_counts).max())
        self._unfiltered = Gathered[Gathered[Bytes]](Gathered[Bytes], [None] * len(languages))

    def rank(
        self,
        lattice: Lattice,
        weighting: Weighting,
        backgrounds: Floats,
        posting_counts: Floats,
        k: int,
        allowed: Sequence[Selection] | None,
    ) -> Hits:
        """Returns the best `k` documents of each lane, among those that its language's selection allows.

        `posting_counts` has at least the number of each slot's postings.
        """
        collections = self._collections
        rows = lattice.rows
        langs = rows.by_row(lattice.slot_langs)
        collections.check(langs, rows.terms)
        frequencies = collections.document_frequencies.at(langs, rows.terms)
        heights = lattice.query_weights * weighting.heights
        words = QueryWords(rows.offsets, rows.terms, frequencies, rows.channel, weighting.scales, heights)
        lanes = _Lanes(lattice.bounds, lattice.sum_by_lane(lattice.query_weights), backgrounds)

        k = min(k, int(collections.doc_counts.max()))
        tile_size = min(_TILE, collections.largest_segment)
        postings = np.minimum(posting_counts + rows.sizes * self._most_deleted, rows.sizes * tile_size)
        space = Space.of(tile_size, int(postings.max(initial=0)))
        # Of these, only the pages that are used take memory.
        room = collections.largest_segment + k + 1
        contenders = Scored(np.empty(room), np.empty(room, np.int64))
        most = int(np.minimum(lattice.sum_by_lane(posting_counts), k).sum())
        best = Scored(np.empty(most), np.empty(most, np.int64))
        offsets = np.zeros(lattice.lane_count + 1, np.int64)
        cursors = np.zeros((len(rows.terms), 3), np.int64)
        histogram = np.empty(BINS, np.int64)

        bits = self._bits_of(allowed)
        scratch = _Scratch(cursors, space, histogram, contenders, SortSpace.of(room))
        _rank(collections.segments, self._documents, bits, words, lanes, k, _TILE, scratch, offsets, best)
        return Hits(offsets, best.keys[: offsets[-1]].astype(np.int32), best.scores[: offsets[-1]])

    def _bits_of(self, allowed: Sequence[Selection] | None) -> Gathered[Gathered[Bytes]]:
        if not allowed:
            return self._unfiltered
        by_language = zip(allowed, self._languages, strict=True)
        bits = (selection.bits(language.index.postings) for selection, language in by_language)
        return Gathered(Gathered[Bytes], bits)


def _tabulated(language: Scoring) -> Gathered[_Documents]:
    """Searchers of different sets of languages share each language's figures."""
    if language not in _TABULATED:
        _TABULATED[language] = _documents_of(language)
    return _TABULATED[language]


def _documents_of(language: Scoring) -> Gathered[_Documents]:
    assert language.separable
    postings = language.index.postings
    scores, factors = language.separable.by_length(language.lengths, postings.mean_length)
    # Dirichlet's differ only by rounding.
    is_one_factor = np.ptp(factors) <= _ROUNDING * factors[0]
    highest_lift = _TERMS_OF_A_WORD * (factors * language.lengths).max()
    rough_scores = (scores - scores.min()).astype(np.float32)
    records = []
    for segment in postings.segments:
        # A deleted document gets the figures of a live one, and is never a hit.
        lengths = language.length_numbers[segment.numbers]
        by_length = rough_scores[lengths]
        records.append(
            _Documents(
                lengths=lengths,
                keys=segment.numbers + (language.index.id_ranks[segment.numbers].astype(np.int64) << 32),
                live=packed(segment.is_live),
                length_factors=factors,
                is_one_factor=int(is_one_factor),
                length_scores=scores,
                by_length=by_length,
                best_by_length=by_length.max(),
                highest_lift=highest_lift,
                saturates=language.separable.saturates,
            )
        )
    return Gathered(_Documents, records)


@leaf_kernel
def _rank(
    postings: Gathered[Gathered[SegmentArrays]],
    documents: Gathered[Gathered[_Documents]],
    allowed: Gathered[Gathered[Bytes]],
    words: QueryWords,
    lanes: _Lanes,
    k: int,
    tile_size: int,
    scratch: _Scratch,
    offsets: Longs,
    best: Scored,
) -> None:
    """Fills `best` with each lane's hits, and `offsets` with their ranges. The first three are by language and segment.

    A score is the lane's background, plus what the document's length adds, plus the gain of its matches.
    """
    cursors, space, histogram, contenders, sort_space = scratch
    base = 1.0
    for lane in range(len(lanes.backgrounds)):
        lang = lane % len(postings)
        first_word = lanes.bounds[lane]
        last_word = lanes.bounds[lane + 1]
        weight = lanes.query_weights[lane]
        done = offsets[lane]
        kept = done - done  # a literal 0 would have the kernels that take it compiled twice
        for number in range(len(postings[lang])):
            segment = postings[lang][number]
            docs = documents[lang][number]
            bits = allowed[lang][number] if len(allowed[lang]) else docs.live
            for row in range(words.offsets[first_word], words.offsets[last_word]):
                cursors[row, 0], cursors[row, 1] = codes_of(segment, words.terms[row])
                cursors[row, 2] = 0
            plan = _plan(docs, words, first_word, last_word)
            pruning = Pruning(docs.by_length, bits, weight, plan.mode == MULTIPLYING, histogram, k)
            size, base = _contend(
                segment.codes, cursors, docs, words, plan, pruning, space, tile_size, base, contenders
            )
            for at in range(size):
                doc = np.uint64(contenders.keys[at])
                total = contenders.scores[at]
                gain = math.log(total) if pruning.is_product else total - 1
                by_length = weight * docs.length_scores[np.uint32(docs.lengths[doc])]
                contenders.scores[at] = lanes.backgrounds[lane] + by_length + gain
                contenders.keys[at] = docs.keys[doc]
            # The best of the earlier segments compete again.
            for at in range(kept):
                contenders.scores[size + at] = best.scores[done + at]
                contenders.keys[size + at] = best.keys[done + at]
            sort_best(contenders.scores, contenders.keys, size + kept, k, sort_space)
            kept = size + kept if size + kept < k else k
            for at in range(kept):
                best.scores[done + at] = contenders.scores[at]
                best.keys[done + at] = contenders.keys[at]
        offsets[lane + 1] = done + kept


@leaf_kernel
def _contend(
    codes: Codes,
    cursors: Longs,
    documents: _Documents,
    words: QueryWords,
    plan: _Plan,
    pruning: Pruning,
    space: Space,
    tile_size: int,
    base: float,
    contenders: Scored,
) -> tuple[int, float]:
    """Lists the documents that may be among the best, with their totals. Returns their number, and the next base."""
    never_inline()
    lengths = documents.lengths
    factors = documents.length_factors
    is_one_factor = documents.is_one_factor != 0
    zero = tile_size - tile_size  # a literal 0 would have the kernels that take it compiled twice
    first = size = above = zero
    threshold = zero + FIRST_BIN
    for at in range(len(pruning.histogram)):
        pruning.histogram[at] = 0
    while first < len(lengths):
        if base > plan.highest_base:
            for at in range(len(space.totals)):
                space.totals[at] = 0
            base = 1.0
        count = min(_GROWTH * first + tile_size // _FIRST_TILE_SHARE + pruning.k, min(tile_size, len(lengths) - first))
        floor = lowest_total(pruning, threshold, documents.best_by_length)
        tile = Tile(first, count, base, base * floor, pruning.k < _FEW_HITS, lengths[first:], factors, is_one_factor)
        passed = zero
        for word in range(plan.first_word, plan.last_word):
            passed = accumulate(codes, cursors, words, word, plan.mode, tile, space, passed)
        threshold, above, size = prune(pruning, tile, space, passed, threshold, above, contenders, size)
        # A power of two changes no digit of a product.
        base *= float_of(((bits_of(floor) >> 52) + 1) << 52)
        first += count
    return drop_overtaken(pruning, contenders, size, threshold), base


@leaf_kernel
def _plan(documents: _Documents, words: QueryWords, first: int, last: int) -> _Plan:
    """Chooses how the gains of a lane's words are put together.

    A product is far cheaper than a sum of logarithms, so long as it cannot overflow.
    """
    spare = _LOG_OF_LARGEST
    for word in range(first, last):
        weight = 0.0
        for row in range(words.offsets[word], words.offsets[word + 1]):
            weight += words.weights[row]
        spare -= words.heights[word] * math.log1p(documents.highest_lift * words.scales[word] * weight)
    mode = MULTIPLYING
    highest_base = math.exp(spare)
    if documents.saturates or spare < 0:
        mode = SATURATING if documents.saturates else ADDING_LOGS
        highest_base = 1.0
    return _Plan(first, last, mode, highest_base)
