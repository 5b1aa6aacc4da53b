"""Marks say at which byte every 64th word of a long text lies, so that a snippet needs only a stretch of it.

A mark is the start of the chunk that has the word. Where a text is not cut into chunks, all its marks are 0.
"""

import numpy as np

from clir.runtime.arrays import Ints, Longs
from clir.runtime.kernels import kernel

WORDS_BETWEEN_MARKS = 64
# A text of up to so many words has none.
MOST_UNMARKED = 256


def mark_counts(lengths: Ints) -> Longs:
    return np.where(lengths > MOST_UNMARKED, -(-lengths.astype(np.int64) // WORDS_BETWEEN_MARKS), 0)


@kernel
def find_marks(tokens: Ints, token_offsets: Longs, starts: Longs, chunk_offsets: Longs, text_offsets: Longs) -> Ints:
    """Of every text, end to end. Each chunk has a range of `token_offsets`, and each text one of `chunk_offsets`."""
    marks, size = np.empty(len(tokens) // WORDS_BETWEEN_MARKS + len(text_offsets), np.int32), 0
    for text in range(len(text_offsets) - 1):
        first, last, before, words = chunk_offsets[text], chunk_offsets[text + 1], size, 0
        for chunk in range(first, last if token_offsets[last] - token_offsets[first] > MOST_UNMARKED else first):
            for at in range(token_offsets[chunk], token_offsets[chunk + 1]):
                if tokens[at] >= 0:
                    if words % WORDS_BETWEEN_MARKS == 0:
                        marks[size], size = starts[chunk] - text_offsets[text], size + 1
                    words += 1
        size = size if words > MOST_UNMARKED else before
    return marks[:size].copy()
