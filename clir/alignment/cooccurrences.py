"""The pairs of terms that a table has a probability for."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from clir.alignment.spill import Spill
from clir.analysis.corpus import Corpus
from clir.analysis.occurrences import Occurrences
from clir.runtime.arrays import Ints, Longs, cuts_of, frozen, offsets_of, owners_of
from clir.runtime.intrinsics import prefetch
from clir.runtime.kernels import kernel
from clir.runtime.threads import over_rows

_BLOCK_CELLS = 1 << 23
_AHEAD = 6


class Walk(NamedTuple):
    """For each term of one side a range of the `sentences` that hold it; and the other side's text."""

    occurrence_offsets: Longs
    sentences: Ints
    sentence_offsets: Longs
    tokens: Ints


@dataclass(frozen=True)
class Cooccurrences:
    """A row for each generated term `g`, holding the given terms `given[offsets[g] : offsets[g + 1]]`."""

    offsets: Longs
    given: Ints
    spill: Spill

    @classmethod
    def cooccurring(cls, walk: Walk, given_count: int, spill: Spill, bytes_each: int) -> "Cooccurrences":
        """The terms that meet in some sentence pair. Walks twice, to count and to fill, so as to allocate once."""
        sizes = np.zeros(len(walk.occurrence_offsets) - 1, np.int64)
        over_rows(
            partial(_collect, *walk, given_count, sizes, sizes[:0], np.empty(0, np.int32)), walk.occurrence_offsets
        )
        spill = spill.for_bytes(bytes_each * int(sizes.sum()))
        cells = cls(offsets_of(sizes), spill.array(int(sizes.sum()), np.int32), spill)
        for rows in cells.blocks():
            over_rows(
                partial(_collect, *walk, given_count, sizes, cells.offsets, cells.given), walk.occurrence_offsets, rows
            )
        return cells

    def blocks(self) -> Iterator[tuple[int, int]]:
        """Ranges of rows. If the table is on disk, each leaves memory when the next is asked for."""
        for rows in pairwise(cuts_of(self.offsets, _BLOCK_CELLS)):
            yield rows
            self.spill.release()

    def transposed(self, given_count: int) -> tuple["Cooccurrences", Longs]:
        """Also the place here of each of its cells."""
        places = np.argsort(self.given, kind="stable")
        offsets = offsets_of(np.bincount(self.given, minlength=given_count))
        return Cooccurrences(offsets, owners_of(self.offsets).astype(np.int32)[places], Spill()), places


def walk_of(generated: Corpus, given: Corpus, spill: Spill) -> Walk:
    found = Occurrences.of(generated, with_positions=False)
    spill.release()
    return Walk(frozen(found.offsets), frozen(spill.keep(found.texts)), frozen(given.offsets), frozen(given.tokens))


@kernel
def coming_start(sentences: Ints, sentence_offsets: Longs, at: int) -> int:
    """Where a sentence begins that the walk will soon reach. Fetching it early hides most of the wait for memory."""
    prefetch(sentence_offsets, sentences[min(at + 2 * _AHEAD, len(sentences) - 1)])
    return int(sentence_offsets[sentences[min(at + _AHEAD, len(sentences) - 1)]])


@kernel
def _collect(
    occurrence_offsets: Longs, sentences: Ints, sentence_offsets: Longs, tokens: Ints, term_count: int, sizes: Longs,
    offsets: Longs, found: Ints, first: int, last: int,
) -> None:  # fmt: skip
    """Counts each row's distinct given terms into `sizes`, and lists them in `found` unless that is empty."""
    seen = np.zeros(term_count, np.uint8)
    met = np.empty(term_count + 1, np.int32)
    for row in range(first, last):
        size = 0
        for at in range(occurrence_offsets[row], occurrence_offsets[row + 1]):
            prefetch(tokens, coming_start(sentences, sentence_offsets, at))
            for token in range(sentence_offsets[sentences[at]], sentence_offsets[sentences[at] + 1]):
                term = np.uint32(tokens[np.uint64(token)])
                met[np.uint64(size)] = term
                size += 1 - seen[term]
                seen[term] = 1
        for at in range(size):
            seen[met[at]] = 0
            if len(found):
                found[offsets[row] + at] = met[at]
        sizes[row] = size
