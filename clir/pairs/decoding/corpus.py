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
    """Holds one side's tokens, their links to the other side, and its table of word translations.

    The id after the last word's stands between sentences in `tokens`, and for NULL in the table. Token i is linked to
    the other side's from `links[i]` to `links[i] + widths[i]`, unless `links[i]` is `UNLINKED` or `BOUNDARY`. The table
    has p(`translations` | word w) in `probabilities[rows[w] : rows[w + 1]]`.

    With "|" between sentences, "| the red house |" against "| das Rothaus |" has the links [BOUNDARY, 1, 2, 2,
    BOUNDARY], and the other side has [BOUNDARY, 1, 2, BOUNDARY] with the widths [0, 0, 1, 0].
    """

    tokens: Ints
    suffixes: Ints
    links: Ints
    widths: Bytes
    rows: Longs
    translations: Ints
    probabilities: Singles


def aligned_texts(corpora: tuple[Corpus, Corpus], links: tuple[Longs, Longs]) -> tuple[AlignedText, AlignedText]:
    """Returns both sides of a bitext. `links` has the two tokens of each link, by their places in the corpora."""
    first, second = corpora
    first_places = _places_among_boundaries(first, links[0])
    second_places = _places_among_boundaries(second, links[1])
    first_words, second_words = _linked_words(corpora, links)
    return (
        _aligned_text(first, first_places, second_places, first_words, second_words),
        _aligned_text(second, second_places, first_places, second_words, first_words),
    )


def _places_among_boundaries(corpus: Corpus, places: Longs) -> Longs:
    """Returns where these tokens lie once a boundary stands before each sentence."""
    return places + owners_of(corpus.offsets)[places] + 1


def _linked_words(corpora: tuple[Corpus, Corpus], links: tuple[Longs, Longs]) -> tuple[Ints, Ints]:
    """Returns the two words of each link. After them comes each unlinked token, with NULL on the other side."""
    first, second = corpora
    first_unlinked = np.delete(first.tokens, links[0])
    second_unlinked = np.delete(second.tokens, links[1])
    first_nulls = np.full(len(second_unlinked), first.term_count, np.int32)
    second_nulls = np.full(len(first_unlinked), second.term_count, np.int32)
    return (
        np.concatenate([first.tokens[links[0]], first_unlinked, first_nulls]),
        np.concatenate([second.tokens[links[1]], second_nulls, second_unlinked]),
    )


def _aligned_text(corpus: Corpus, places: Longs, other_places: Longs, words: Ints, other_words: Ints) -> AlignedText:
    boundary = corpus.term_count
    # Further boundaries at the end let a phrase of any length be read from any place.
    boundary_places = np.append(corpus.offsets, [corpus.offsets[-1]] * LONGEST_PHRASE)
    tokens = np.insert(corpus.tokens, boundary_places, boundary)
    suffixes = _suffix_array(tokens, offsets_of(tally(tokens, boundary + 1)))
    links, widths = _link_ranges(tokens, places, other_places)
    rows, translations, probabilities = _table(words, other_words, corpus.term_count)
    arrays = tokens, suffixes, links, widths, rows, translations, probabilities
    return AlignedText._make(map(frozen, arrays))


def _link_ranges(tokens: Ints, places: Longs, other_places: Longs) -> tuple[Ints, Bytes]:
    """Returns the `links` and the `widths` of an `AlignedText`."""
    firsts = np.full(len(tokens), np.iinfo(np.int32).max, np.int32)
    lasts = np.full(len(tokens), UNLINKED, np.int32)
    np.minimum.at(firsts, places, other_places.astype(np.int32))
    np.maximum.at(lasts, places, other_places.astype(np.int32))
    np.minimum(firsts, lasts, out=firsts)
    widths = np.minimum(lasts - firsts, 255).astype(np.uint8)
    firsts[tokens == tokens[0]] = BOUNDARY
    return firsts, widths


def _table(given: Ints, generated: Ints, null: int) -> tuple[Longs, Ints, Singles]:
    """Returns the `rows`, `translations` and `probabilities` of an `AlignedText`, by relative frequency."""
    keys, counts = np.unique(given.astype(np.int64) << 32 | generated, return_counts=True)
    probabilities = counts / tally(given, null + 1)[keys >> 32]
    return np.searchsorted(keys >> 32, np.arange(null + 2)), keys.astype(np.int32), probabilities.astype(np.float32)


@kernel
def _suffix_array(tokens: Ints, starts: Longs) -> Ints:
    """Returns the places of the text, sorted by the `LONGEST_PHRASE` tokens from each on.

    Each pass puts one more token in front, and the text is taken as a ring. `starts` has where the suffixes that begin
    with each word start.
    """
    suffixes = np.arange(len(tokens), dtype=np.int32)
    shorter = np.empty(len(tokens), np.int32)
    for _ in range(LONGEST_PHRASE):
        suffixes, shorter = shorter, suffixes
        free = starts.copy()
        for place in shorter:
            before = place - 1 if place else len(tokens) - 1
            suffixes[free[tokens[before]]] = before
            free[tokens[before]] += 1
    return suffixes


@leaf_kernel
def occurrences(text: AlignedText, phrase: Ints) -> tuple[int, int]:
    """Returns the range of the suffixes that begin with the phrase."""
    return _count_before(text, phrase, 0), _count_before(text, phrase, 1)


@leaf_kernel
def _count_before(text: AlignedText, phrase: Ints, with_equal: int) -> int:
    """Counts the suffixes that sort before the phrase, and those that begin with it if `with_equal` is 1."""
    low = 0
    high = len(text.suffixes)
    while low < high:
        middle = (low + high) // 2
        order = 0
        for at in range(len(phrase)):
            order = text.tokens[text.suffixes[middle] + at] - phrase[at]
            if order:
                break
        if order < with_equal:
            low = middle + 1
        else:
            high = middle
    return low
