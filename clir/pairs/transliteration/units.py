"""Cuts words into runs of characters in every possible way."""

import numpy as np

from clir.analysis.strings import Strings
from clir.runtime.arrays import Ints, Longs, owners_of


def units_in(words: Strings, units: Strings, longest: int) -> tuple[Ints, Longs]:
    """A row for each character, with the place in the sorted `units` of the run of each length from it, or -1.

    Also the offsets of each word's rows.
    """
    starts = np.append(np.flatnonzero(words.data & 0xC0 != 0x80), len(words.data))
    offsets = np.searchsorted(starts, words.offsets)
    ends = np.arange(len(starts) - 1)[:, None] + np.arange(longest + 1)
    within = ends <= offsets[1:][owners_of(offsets), None]
    found = np.full(ends.shape, -1, np.int32)
    found[within] = units.find_spans(words.data, starts[within.nonzero()[0]], starts[ends[within]])
    return found, offsets
