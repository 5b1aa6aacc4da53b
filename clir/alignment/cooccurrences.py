"""Finds the pairs of terms that meet in some sentence pair, which are the cells of a table in training."""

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
# A walk fetches the sentence that comes so many occurrences later.
_AHEAD = 6


class Walk(NamedTuple):
    """Leads from each term of one side to the other side of the pairs that hold it.

    Term `t` is in the pairs `sentences[occurrence_offsets[t] : occurrence_offsets[t + 1]]`, once for each occurrence.
    The other side of pair `s` is `tokens[sentence_offsets[s] : sentence_offsets[s + 1]]`.
    """

    occurrence_offsets: Longs
    sentences: Ints
    sentence_offsets: Longs
    tokens: Ints


@dataclass(frozen=True)
class Cooccurrences:
    """Has a row for each generated term `g`, which holds the given terms `given[offsets[g] : offsets[g + 1]]`.

    If term 0 meets the terms 2 and 0, and term 1 meets only 2, `offsets` is [0, 2, 3] and `given` is [2, 0, 2]. A place
    in `given` is a *cell*.
    """

    offsets: Longs
    given: Ints
    spill: Spill

    @classmethod
    def cooccurring(cls, walk: Walk, given_count: int, spill: Spill, bytes_per_cell: int) -> "Cooccurrences":
        """Returns the terms that meet in some pair. It walks twice, to count and to fill, so as to allocate once."""
        sizes = np.zeros(len(walk.occurrence_offsets) - 1, np.int64)
        collect = partial(_collect, *walk, given_count, sizes)
        count_only = partial(collect, np.empty(0, np.int64), np.empty(0, np.int32))
        over_rows(count_only, walk.occurrence_offsets)

        cell_count = int(sizes.sum())
        spill = spill.for_bytes(bytes_per_cell * cell_count)
        cells = cls(offsets_of(sizes), spill.array(cell_count, np.int32), spill)
        for rows in cells.blocks():
            over_rows(partial(collect, cells.offsets, cells.given), walk.occurrence_offsets, rows)
        return cells

    def blocks(self) -> Iterator[tuple[int, int]]:
        """Yields ranges of rows. If the table is on disk, each leaves memory when the next is asked for."""
        for rows in pairwise(cuts_of(self.offsets, _BLOCK_CELLS)):
            yield rows
            self.spill.release()

    def transposed(self, given_count: int) -> tuple["Cooccurrences", Longs]:
        """Returns the same cells with a row for each given term, and the place that each of them has here."""
        places = np.argsort(self.given, kind="stable")
        offsets = offsets_of(np.bincount(self.given, minlength=given_count))
        generated = owners_of(self.offsets).astype(np.int32)[places]
        return Cooccurrences(offsets, generated, Spill()), places


def walk_of(generated: Corpus, given: Corpus, spill: Spill) -> Walk:
    occurrences = Occurrences.of(generated, with_positions=False)
    spill.release()
    sentences = spill.keep(occurrences.texts)
    return Walk(frozen(occurrences.offsets), frozen(sentences), frozen(given.offsets), frozen(given.tokens))


@kernel
def coming_start(sentences: Ints, sentence_offsets: Longs, at: int) -> int:
    """Returns the start of a sentence that the walk will soon reach. Fetching it early hides most memory latency."""
    prefetch(sentence_offsets, sentences[min(at + 2 * _AHEAD, len(sentences) - 1)])
    return int(sentence_offsets[sentences[min(at + _AHEAD, len(sentences) - 1)]])


@kernel
def _collect(
    occurrence_offsets: Longs,
    sentences: Ints,
    sentence_offsets: Longs,
    tokens: Ints,
    term_count: int,
    sizes: Longs,
    offsets: Longs,
    given: Ints,
    first: int,
    last: int,
) -> None:
    """Counts each row's distinct given terms into `sizes`, and lists them in `given` unless that is empty."""
    seen = np.zeros(term_count, np.uint8)
    met = np.empty(term_count + 1, np.int32)
    for row in range(first, last):
        size = 0
        for at in range(occurrence_offsets[row], occurrence_offsets[row + 1]):
            prefetch(tokens, coming_start(sentences, sentence_offsets, at))
            for token in range(sentence_offsets[sentences[at]], sentence_offsets[sentences[at] + 1]):
                term = np.uint32(tokens[np.uint64(token)])
                # To save a branch, every term is written, and only a new one is kept from being overwritten.
                met[np.uint64(size)] = term
                size += 1 - seen[term]
                seen[term] = 1
        for at in range(size):
            seen[met[at]] = 0
            if len(given):
                given[offsets[row] + at] = met[at]
        sizes[row] = size
