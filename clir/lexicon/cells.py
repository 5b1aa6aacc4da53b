"""The pairs of terms that a table has a probability for."""

from dataclasses import dataclass

import numpy as np

from clir.kernels import Ints, Longs, kernel, offsets_of, over_rows
from clir.text.corpus import Corpus
from clir.text.occurrences import Occurrences


@dataclass(frozen=True)
class Cells:
    """A row for each generated term `g`, holding the given terms `given[offsets[g] : offsets[g + 1]]`."""

    offsets: Longs
    given: Ints

    @classmethod
    def cooccurring(cls, generated: Occurrences, given: Corpus) -> "Cells":
        """The terms that meet in some sentence pair. Walks twice, to count and to fill, so as to allocate once."""
        sizes = np.zeros(len(generated.offsets) - 1, np.int64)

        def walk(offsets: Longs, found: Ints) -> None:
            sentences = generated.offsets, generated.texts, given.offsets, given.tokens, given.term_count
            over_rows(lambda first, last: _collect(first, last, *sentences, sizes, offsets, found), generated.offsets)

        walk(sizes[:0], np.empty(0, np.int32))
        cells = cls(offsets_of(sizes), np.empty(sizes.sum(), np.int32))
        walk(cells.offsets, cells.given)
        return cells


@kernel
def _collect(
    first: int, last: int, occurrence_offsets: Longs, sentences: Ints, sentence_offsets: Longs, tokens: Ints,
    term_count: int, sizes: Longs, offsets: Longs, found: Ints,
) -> None:  # fmt: skip
    """Counts each row's distinct given terms into `sizes`, and lists them in `found` unless that is empty."""
    last_seen_in = np.full(term_count, -1, np.int32)
    for row in range(first, last):
        size = 0
        for sentence in sentences[occurrence_offsets[row] : occurrence_offsets[row + 1]]:
            for term in tokens[sentence_offsets[sentence] : sentence_offsets[sentence + 1]]:
                if last_seen_in[term] != row:
                    last_seen_in[term] = row
                    if len(found):
                        found[offsets[row] + size] = term
                    size += 1
        sizes[row] = size
