"""Aligns the sentences of two documents in order, by their words and by their lengths (Gale and Church, 1993)."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from clir.formats.bitext.sides import one_line
from clir.runtime.arrays import Floats, Longs
from clir.runtime.kernels import kernel

# Two sentences of the expected lengths that share no word are still better linked than skipped.
_BONUS = 0.15
_LENGTH_WEIGHT = 0.3
# Short sentences differ more, in proportion.
_SPARE_CHARACTERS = 10
# One sentence may be translated as so many. Thai marks no ends of sentences at all.
_MOST_MERGED = 6
_MOST_CELLS = 1 << 22
_ANCHOR_ROWS = 50
# The end of a long line that has no punctuation to close it, as in a PDF or in wrapped text.
_WRAPPED = re.compile(r"(?<=[^\n]{49}[\w,])[ \t]*\n(?=[ \t]*\w)")


@dataclass(frozen=True)
class Sentences:
    vectors: csr_array
    lengths: Floats  # in characters of the first language

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, some: slice) -> "Sentences":
        return Sentences(self.vectors[some], self.lengths[some])


def sentences_in(text: str, lang: str) -> list[str]:
    from icu4py.breakers import SentenceBreaker

    return list(filter(None, map(one_line, SentenceBreaker(_WRAPPED.sub(" ", text), lang))))


def align(first: Sentences, second: Sentences) -> tuple[Longs, Floats]:
    """For each link, where its sentences start on each side and where they stop; and its cosine."""
    if len(first) * len(second) <= _MOST_CELLS or len(first) <= 2 * _ANCHOR_ROWS:
        return _best_links((first.vectors @ second.vectors.T).toarray().astype(float), first.lengths, second.lengths)
    # Books are cut at the likeliest link near their middles.
    corner = np.array([(len(first) - _ANCHOR_ROWS) // 2, len(second) // 4])
    cosines = (
        first.vectors[corner[0] :][:_ANCHOR_ROWS] @ second.vectors[corner[1] : len(second) - corner[1]].T
    ).toarray()
    row, column = cut = corner + np.unravel_index(cosines.argmax(), cosines.shape)
    before = align(first[:row], second[:column])
    after = align(first[row:], second[column:])
    return np.concatenate([before[0], after[0] + np.tile(cut, 2)]), np.concatenate([before[1], after[1]])


@kernel
def _best_links(cosines: Floats, heights: Floats, widths: Floats) -> tuple[Longs, Floats]:
    """A link gains its cosine and a bonus, less the square of the log ratio of its lengths. To skip costs nothing.

    The cosine of several sentences together follows from their own, each weighed by the root of its length.
    """
    shape = len(heights) + 1, len(widths) + 1
    best = np.zeros(shape)
    likeness = np.zeros(shape)
    steps = np.zeros((*shape, 2), np.int8)
    for row in range(1, shape[0]):
        for column in range(1, shape[1]):
            is_down = best[row - 1, column] > best[row, column - 1]
            best[row, column] = max(best[row - 1, column], best[row, column - 1])
            steps[row, column, 0] = is_down
            steps[row, column, 1] = not is_down
            for upward in range(2):
                product = height = width = 0.0
                for more in range(min(_MOST_MERGED, row if upward else column)):
                    top = row - 1 - more * upward
                    left = column - 1 - more * (1 - upward)
                    product += cosines[top, left] * np.sqrt(heights[top] * widths[left])
                    height = height * upward + heights[top]
                    width = width * (1 - upward) + widths[left]
                    misfit = np.log((height + _SPARE_CHARACTERS) / (width + _SPARE_CHARACTERS))
                    if more and (misfit if upward else -misfit) > 0.5:
                        break
                    cosine = min(product / np.sqrt(height * width), 1.0)
                    total = best[top, left] + cosine + _BONUS - _LENGTH_WEIGHT * misfit**2
                    if total > best[row, column]:
                        best[row, column] = total
                        likeness[row, column] = cosine
                        steps[row, column, 0] = row - top
                        steps[row, column, 1] = column - left
    return _traced(steps, likeness)


@kernel
def _traced(steps: NDArray[np.int8], likeness: Floats) -> tuple[Longs, Floats]:
    """`steps` has how far back each cell's best path comes from. One that is level or upright skips a sentence."""
    row = steps.shape[0] - 1
    column = steps.shape[1] - 1
    size = min(row, column)
    links = np.empty((size, 4), np.int64)
    found = np.empty(size)
    while row and column:
        top = row - steps[row, column, 0]
        left = column - steps[row, column, 1]
        if top < row and left < column:
            size -= 1
            links[size, 0] = top
            links[size, 1] = left
            links[size, 2] = row
            links[size, 3] = column
            found[size] = likeness[row, column]
        row = top
        column = left
    return links[size:], found[size:]
