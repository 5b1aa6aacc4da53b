"""Weighs the signs that two editions translate each other, and are not just about the same subject."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from clir.editions.shelf import Shelf
from clir.runtime.arrays import Floats
from clir.runtime.kernels import kernel

# The weights of the signs, which add up to log odds.
_MARGIN = 1.2
_COSINE = 1.0
_LENGTH = 2.0
_LAYOUT = 3.0
_NUMBERS = 5.0
# The values that speak neither way.
_USUAL_MARGIN = 1.5
_USUAL_COSINE = 0.15
_USUAL_LAYOUT = 0.6
# Another format has other lines, so a layout that differs says little.
_WORST_LAYOUT = -1.5
_MOST_LINES = 300
# Short lines differ more, in proportion.
_SPARE_BYTES = 10
# Two editions are not one if each has more numbers of its own than this share of those that they have in common.
_SHARE_OF_NUMBERS = 0.5
_NUMBER = re.compile(r"\d+")
_CACHED_OUTLINES = 10_000


@dataclass(frozen=True)
class _Outline:
    """What a translation keeps of a text."""

    numbers: set[str]
    lines: Floats  # the share of the text in each


class PairEvidence:
    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf
        self._outline = lru_cache(_CACHED_OUTLINES)(self._read_outline)

    def log_odds(self, edition: int, other: int, cosine: float, margin: float) -> float:
        first = self._outline(edition)
        second = self._outline(other)
        shared = len(first.numbers & second.numbers)
        # A template that was translated is still filled in with other numbers.
        if min(len(first.numbers), len(second.numbers)) - shared > _SHARE_OF_NUMBERS * shared:
            return -math.inf
        numbers = (shared + 0.5) / (len(first.numbers | second.numbers) + 1) - 0.5
        line_count = min(len(first.lines), len(second.lines))
        layout = (_agreement(first.lines, second.lines) - _USUAL_LAYOUT) * min(math.log(line_count), 3)
        length = abs(math.log(self._shelf.sizes[edition] / self._shelf.sizes[other]))
        return (
            _MARGIN * math.log(margin / _USUAL_MARGIN)
            + _COSINE * math.log(cosine / _USUAL_COSINE)
            + max(_LAYOUT * layout, _WORST_LAYOUT)
            + _NUMBERS * numbers
            - _LENGTH * length
        )

    def _read_outline(self, edition: int) -> _Outline:
        shelf = self._shelf
        entries = shelf.entries_in(edition)
        entries = entries[~shelf.entries.is_part[entries]]
        documents = zip(shelf.entries.langs[entries].tolist(), shelf.entries.docs(entries).tolist(), strict=True)
        text = "\n".join(shelf.indexes[lang].analysed_text(doc) for lang, doc in documents)
        # Some scripts have digits of their own.
        numbers = {"".join(str(int(digit)) for digit in number).lstrip("0") for number in set(_NUMBER.findall(text))}
        lines = [line for line in text.split("\n") if line.strip()][:_MOST_LINES]
        sizes = np.array([len(line.encode()) + _SPARE_BYTES for line in lines], float)
        return _Outline(numbers - {""}, sizes / sizes.sum())


@kernel
def _agreement(lines: Floats, others: Floats) -> float:
    """Aligns two lists of lengths in order. A link gains exp(−(log ratio / 0.4)²), and the sum is per line."""
    other_logs = np.log(others)
    best = np.zeros(len(others) + 1)
    for length in np.log(lines):
        diagonal = 0.0
        for column, other in enumerate(other_logs):
            linked = diagonal + np.exp(-(((length - other) / 0.4) ** 2))
            diagonal = best[column + 1]
            best[column + 1] = max(best[column], diagonal, linked)
    return float(best[-1] / max(len(lines), len(others)))
