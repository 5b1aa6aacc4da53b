"""Cuts words into runs of characters in every possible way."""

import numpy as np

from clir.analysis.string_lists import StringLists
from clir.analysis.strings import Strings
from clir.runtime.arrays import Ints, Longs, owners_of


def units_in(words: Strings, units: StringLists, langs: Longs, longest: int) -> tuple[Ints, Longs]:
    """Returns a row for each character of the words, and the offsets of each word's rows.

    A row has the place of the run of each length from that character among the units of its word's language, or -1.
    """
    is_first_byte = words.data & 0xC0 != 0x80  # of a character in UTF-8
    starts = np.append(np.flatnonzero(is_first_byte), len(words.data))
    offsets = np.searchsorted(starts, words.offsets)
    ends = np.arange(len(starts) - 1)[:, None] + np.arange(longest + 1)
    owners = owners_of(offsets)
    within = ends <= offsets[1:][owners, None]
    characters = within.nonzero()[0]
    ids = np.full(ends.shape, -1, np.int32)
    ids[within] = units.find_spans(langs[owners[characters]], words.data, starts[characters], starts[ends[within]])
    return ids, offsets
