"""One side of a word-aligned bitext, with the suffix array that finds its phrases (Lopez, 2007)."""

from typing import NamedTuple

import numpy as np

from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Bytes, Ints, Longs, Singles, frozen, offsets_of, owners_of, tally
from clir.runtime.kernels import kernel, leaf_kernel

LONGEST_PHRASE = 7
UNLINKED = -1
BOUNDARY = -2


class AlignedText(NamedTuple):
    """The id after the last word's stands between sentences in `tokens`, and for NULL in the table.

    Token i is linked to the other side's from `links[i]` to `links[i] + widths[i]`. The table has p(`translations` |
    word w) in `probabilities[rows[w] : rows[w + 1]]`.
    """

    tokens: Ints
    suffixes: Ints
    links: Ints
    widths: Bytes
    rows: Longs
    translations: Ints
    probabilities: Singles


def aligned_texts(corpora: tuple[Corpus, Corpus], links: tuple[Longs, Longs]) -> tuple[AlignedText, AlignedText]:
    """`links` has the two tokens of each, by their places in the corpora."""
    places = [ends + owners_of(corpus.offsets)[ends] + 1 for corpus, ends in zip(corpora, links, strict=True)]
    streams = [
        np.insert(corpus.tokens, np.append(corpus.offsets, [corpus.offsets[-1]] * LONGEST_PHRASE), corpus.term_count)
        for corpus in corpora
    ]
    words = []
    for own, other in (0, 1), (1, 0):
        unlinked, nulls = (np.delete(corpora[side].tokens, links[side]) for side in (own, other))
        null = corpora[own].term_count
        parts = [unlinked, np.full(len(nulls), null, np.int32)][:: 1 - 2 * own]
        words.append(np.concatenate([streams[own][places[own]], *parts]))
    first, second = (
        AlignedText._make(
            frozen(array)
            for array in (
                streams[own],
                _suffix_array(streams[own], offsets_of(tally(streams[own], corpora[own].term_count + 1))),
                *_link_ranges(streams[own], places[own], places[1 - own]),
                *_table(words[own], words[1 - own], corpora[own].term_count),
            )
        )
        for own in (0, 1)
    )
    return first, second


def _link_ranges(tokens: Ints, own: Longs, other: Longs) -> tuple[Ints, Bytes]:
    firsts = np.full(len(tokens), np.iinfo(np.int32).max, np.int32)
    lasts = np.full(len(tokens), UNLINKED, np.int32)
    np.minimum.at(firsts, own, other.astype(np.int32))
    np.maximum.at(lasts, own, other.astype(np.int32))
    np.minimum(firsts, lasts, out=firsts)
    widths = np.minimum(lasts - firsts, 255).astype(np.uint8)
    firsts[tokens == tokens[0]] = BOUNDARY
    return firsts, widths


def _table(given: Ints, generated: Ints, null: int) -> tuple[Longs, Ints, Singles]:
    keys, counts = np.unique(given.astype(np.int64) << 32 | generated, return_counts=True)
    probabilities = counts / tally(given, null + 1)[keys >> 32]
    return np.searchsorted(keys >> 32, np.arange(null + 2)), keys.astype(np.int32), probabilities.astype(np.float32)


@kernel
def _suffix_array(tokens: Ints, starts: Longs) -> Ints:
    """Sorted by their first `LONGEST_PHRASE` tokens: each pass puts one more in front. The text is taken as a ring."""
    suffixes = np.arange(len(tokens), dtype=np.int32)
    shorter = np.empty(len(tokens), np.int32)
    for _ in range(LONGEST_PHRASE):
        suffixes, shorter, free = shorter, suffixes, starts.copy()
        for place in shorter:
            before = place - 1 if place else len(tokens) - 1
            suffixes[free[tokens[before]]] = before
            free[tokens[before]] += 1
    return suffixes


@leaf_kernel
def occurrences(text: AlignedText, phrase: Ints) -> tuple[int, int]:
    """The range of the suffixes that begin with it."""
    return _count_before(text, phrase, 0), _count_before(text, phrase, 1)


@leaf_kernel
def _count_before(text: AlignedText, phrase: Ints, with_equal: int) -> int:
    low = 0
    high = len(text.suffixes)
    while low < high:
        middle = (low + high) // 2
        order = 0
        for at in range(len(phrase)):
            order = text.tokens[text.suffixes[middle] + at] - phrase[at]
            if order:
                break
        low, high = (middle + 1, high) if order < with_equal else (low, middle)
    return low
