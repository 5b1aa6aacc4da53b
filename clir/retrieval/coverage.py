"""Says how much of a query a document holds. That labels hits and counts matches, and never ranks.

A document's share is the sum of what it gains from the query's needs. The share that makes a good match depends on
the query and on the document's length, so coverage is the share raised to the power that takes that one to `GOOD`.
"""

import math
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from clir.retrieval.counting import SIZES, documents_meeting, size_of
from clir.retrieval.matches import Matches
from clir.retrieval.needs import WHOLE, Needs, needs_of
from clir.retrieval.retrieved import Retrieved
from clir.retrieval.trust import TRUSTED
from clir.runtime.arrays import Bytes, Floats, Ints, Longs, owners_of
from clir.runtime.kernels import leaf_kernel

# The least coverage of a good match.
GOOD = 0.5

# A good match of n words has the share strictness · n^-_FOR_WORDS · (its length / _USUAL_LENGTH)^_FOR_LENGTH. A long
# question has words that its answer lacks, and a long document holds some by chance.
_FOR_WORDS = 0.63
_FOR_LENGTH = 0.2
_USUAL_LENGTH = 128
_SHORT_LENGTH = 32
_HIGHEST_GOOD_SHARE = 0.9
# However short a document is, it must hold more than one of the query's average words.
_LEAST_WORDS = 1.1
_LENGTH_FACTORS = (np.maximum(2.0 ** np.arange(SIZES), _SHORT_LENGTH) / _USUAL_LENGTH) ** _FOR_LENGTH
# The strictness is _STRICTNESS · exp(-_FOR_FIT · fit). A partial match says more if the query's words are typical of
# the documents than if it is on some other subject.
_STRICTNESS = 1.76
_FOR_FIT = 0.25
_LEAST_STRICTNESS = 0.82


@dataclass(frozen=True)
class Standard:
    """Says which documents count as matches of a query."""

    least_coverage: float = GOOD
    alternatives: Sequence[Set[str]] = ()  # each set has words of which one is enough


class Held(NamedTuple):
    """Says what one document holds of the query."""

    coverage: float
    missing: tuple[str, ...]


class Coverage:
    """Serves what one query has retrieved, so each lane is a language.

    A lane with no words is searched by embeddings alone, and all its documents cover it.
    """

    def __init__(self, retrieved: Retrieved, trust: Floats, standard: Standard) -> None:
        """Prepares to judge the hits of one query.

        `trust` is by row of the lattice.
        """
        self._retrieved = retrieved
        self._least = standard.least_coverage
        self._collections = retrieved.searcher.collections
        doc_counts = self._collections.doc_counts
        self._needs = needs_of(retrieved.lattice, retrieved.statistics, trust, doc_counts, standard.alternatives)
        self._bounds: list[int] = self._needs.bounds.tolist()
        self._word_places: list[int] = retrieved.lattice.slot_words[self._needs.slots].tolist()  # by need
        self._powers = _powers(self._needs)

    @cached_property
    def matches(self) -> list[Ints]:
        """The documents of each lane that have the least coverage and meet its filter, in no order."""
        retrieved = self._retrieved
        least_sums = np.ceil(WHOLE * self._least ** (1 / self._powers)).astype(np.int64)
        offsets, docs = documents_meeting(self._needs, np.maximum(least_sums, 1), self._collections)
        matches = []
        for lane, (first, last) in enumerate(pairwise(self._bounds)):
            if first == last or not self._least:
                matches.append(np.flatnonzero(retrieved.matching(lane)).astype(np.int32))
                continue
            lane_docs = docs[offsets[lane] : offsets[lane + 1]]
            is_filtered = retrieved.allowed or retrieved.among is not None
            matches.append(lane_docs[retrieved.allows(lane, lane_docs)] if is_filtered else lane_docs)
        return matches

    @cached_property
    def unknown(self) -> tuple[str, ...]:
        """The words that no document holds, in any of the languages."""
        needs = self._needs
        is_met = np.bincount(owners_of(needs.offsets), needs.trust >= TRUSTED, len(needs.slots)) > 0
        is_unmet = (~is_met).tolist()
        known = set()
        for first, last in pairwise(self._bounds):
            places = self._word_places[first:last]
            known |= set(self._words(places)) - set(self._words(compress(places, is_unmet[first:last])))
        return tuple(word for word in self._words(compress(self._word_places, is_unmet)) if word not in known)

    def held_by(self, lanes: Longs, docs: Ints, matches: Matches) -> list[Held]:
        """Judges some documents by their matches."""
        needs = self._needs
        lengths = self._collections.doc_lengths.at(lanes, docs)
        sums, sizes = np.zeros((2, len(docs)), np.int64)
        trust = np.zeros((len(docs), max(last - first for first, last in pairwise(self._bounds))))
        is_matched = np.zeros(len(self._retrieved.lattice.rows.terms), np.uint8)
        _sum_gains(needs, lanes, lengths, matches, is_matched, sums, sizes, trust)
        coverages = (np.minimum(sums / WHOLE, 1) ** self._powers[lanes, sizes]).tolist()
        held = []
        for lane, coverage, lacks in zip(lanes.tolist(), coverages, (trust < TRUSTED).tolist(), strict=True):
            places = self._word_places[self._bounds[lane] : self._bounds[lane + 1]]
            held.append(Held(coverage if places else 1.0, self._words(compress(places, lacks))))
        return held

    def is_enough(self, held: Held) -> bool:
        return held.coverage >= self._least

    def _words(self, places: Iterable[int]) -> tuple[str, ...]:
        """Returns each distinct word at some places among the lattice's, in the order of the query."""
        words = self._retrieved.lattice.words
        return tuple({words[place].word: None for place in sorted(places)})


def _powers(needs: Needs) -> Floats:
    """Returns the power that turns a share into a coverage, for each lane and each size of document."""
    counts = np.maximum(needs.bounds[1:] - needs.bounds[:-1], 1)
    strictness = np.maximum(_STRICTNESS * np.exp(-_FOR_FIT * needs.fits), _LEAST_STRICTNESS)
    good_shares = np.outer(strictness * counts**-_FOR_WORDS, _LENGTH_FACTORS)
    good_shares = np.minimum(np.maximum(good_shares, _LEAST_WORDS / counts[:, None]), _HIGHEST_GOOD_SHARE)
    # A lone word is either held or not.
    good_shares[counts == 1] = TRUSTED
    return np.asarray(math.log(GOOD) / np.log(good_shares))


@leaf_kernel
def _sum_gains(
    needs: Needs,
    lanes: Longs,
    lengths: Ints,
    matches: Matches,
    is_matched: Bytes,
    sums: Longs,
    sizes: Longs,
    trust: Floats,
) -> None:
    """Fills the last three. `trust` has a row for each document, and a column for each need of its lane.

    `is_matched` is working space with a place for each row of the lattice, and is left all zeros.
    """
    for doc in range(len(lanes)):
        sizes[doc] = size_of(lengths[doc] + 0)
        doc_matches = range(matches.offsets[doc], matches.offsets[doc + 1])
        for match in doc_matches:
            is_matched[matches.rows[match]] = 1
        first_need = needs.bounds[lanes[doc]]
        for need in range(first_need, needs.bounds[lanes[doc] + 1]):
            for entry in range(needs.offsets[need], needs.offsets[need + 1]):
                if is_matched[needs.rows[entry]]:
                    sums[doc] += needs.gains[entry]
                    trust[doc, need - first_need] = needs.trust[entry]
                    break
        for match in doc_matches:
            is_matched[matches.rows[match]] = 0
