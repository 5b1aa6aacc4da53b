"""Where each term of a corpus occurs."""

from dataclasses import dataclass

import numpy as np

from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Ints, Longs, offsets_of
from clir.runtime.kernels import kernel


@dataclass(frozen=True)
class Occurrences:
    """Term `t` has the range `offsets[t] : offsets[t + 1]` of `positions` (in the corpus) and of `texts`, in order."""

    offsets: Longs
    positions: Ints
    texts: Ints

    @classmethod
    def of(cls, corpus: Corpus, with_positions: bool = True) -> "Occurrences":
        offsets = offsets_of(corpus.term_frequencies())
        positions, texts = _group_by_term(corpus.tokens, corpus.offsets, offsets, with_positions)
        return cls(offsets, positions, texts)


@kernel
def _group_by_term(tokens: Ints, text_offsets: Longs, term_offsets: Longs, with_positions: bool) -> tuple[Ints, Ints]:
    positions = np.empty(len(tokens) if with_positions else 0, np.int32)
    texts = np.empty(len(tokens), np.int32)
    free = term_offsets.copy()
    for text in range(len(text_offsets) - 1):
        for position in range(text_offsets[text], text_offsets[text + 1]):
            term = tokens[position]
            if with_positions:
                positions[free[term]] = position
            texts[free[term]] = text
            free[term] += 1
    return positions, texts
