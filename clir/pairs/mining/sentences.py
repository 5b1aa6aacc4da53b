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
class SentenceVectors:
    vectors: csr_array
    lengths: Floats  # in characters of the first language

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, span: slice) -> "SentenceVectors":
        return SentenceVectors(self.vectors[span], self.lengths[span])


def sentences_in(text: str, lang: str) -> list[str]:
    from icu4py.breakers import SentenceBreaker

    unwrapped = _WRAPPED.sub(" ", text)
    sentences = map(one_line, SentenceBreaker(unwrapped, lang))
    return [sentence for sentence in sentences if sentence]


def align(first: SentenceVectors, second: SentenceVectors) -> tuple[Longs, Floats]:
    """Returns the links and their cosines.

    A link is a row of where its sentences start on the first side and on the second, and then where they stop.
    """
    if len(first) * len(second) <= _MOST_CELLS or len(first) <= 2 * _ANCHOR_ROWS:
        cosines = (first.vectors @ second.vectors.T).toarray().astype(float)
        return _best_links(cosines, first.lengths, second.lengths)
    row, column = _anchor(first, second)
    links_before, cosines_before = align(first[:row], second[:column])
    links_after, cosines_after = align(first[row:], second[column:])
    links_after = links_after + np.array([row, column, row, column])
    return np.concatenate([links_before, links_after]), np.concatenate([cosines_before, cosines_after])


def _anchor(first: SentenceVectors, second: SentenceVectors) -> tuple[int, int]:
    """Returns the likeliest link near the middles of two books, at which they can be cut in two."""
    top = (len(first) - _ANCHOR_ROWS) // 2
    left = len(second) // 4
    rows = first.vectors[top : top + _ANCHOR_ROWS]
    columns = second.vectors[left : len(second) - left]
    cosines = (rows @ columns.T).toarray()
    row, column = np.unravel_index(cosines.argmax(), cosines.shape)
    return top + int(row), left + int(column)


@kernel
def _best_links(cosines: Floats, heights: Floats, widths: Floats) -> tuple[Longs, Floats]:
    """Returns the links with the highest total gain, and their cosines, as `align` does.

    `cosines` has a row for each of the first side's lengths, `heights`, and a column for each of the second's.
    A link gains its cosine and a bonus, less the square of the log ratio of its lengths. To skip costs nothing.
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
            # One sentence is linked with a run of the other side's, which grows leftwards or else upwards.
            for upward in range(2):
                product = 0.0
                height = 0.0
                width = 0.0
                available = row if upward else column
                for more in range(min(_MOST_MERGED, available)):
                    top = row - 1
                    left = column - 1
                    if upward:
                        top -= more
                        height += heights[top]
                        width = widths[left]
                    else:
                        left -= more
                        height = heights[top]
                        width += widths[left]
                    product += cosines[top, left] * np.sqrt(heights[top] * widths[left])
                    misfit = np.log((height + _SPARE_CHARACTERS) / (width + _SPARE_CHARACTERS))
                    excess = misfit if upward else -misfit
                    if more and excess > 0.5:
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
    """Follows the best path back from the last cell, and returns its links and their cosines.

    `steps` has how far back each cell's best path comes from. A step that is level or upright skips a sentence.
    """
    row = steps.shape[0] - 1
    column = steps.shape[1] - 1
    size = min(row, column)
    links = np.empty((size, 4), np.int64)
    cosines = np.empty(size)
    while row and column:
        top = row - steps[row, column, 0]
        left = column - steps[row, column, 1]
        if top < row and left < column:
            size -= 1
            links[size, 0] = top
            links[size, 1] = left
            links[size, 2] = row
            links[size, 3] = column
            cosines[size] = likeness[row, column]
        row = top
        column = left
    return links[size:], cosines[size:]
