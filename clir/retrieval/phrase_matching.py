"""Finds the documents in which some words stand together."""

from collections.abc import Sequence

import numpy as np

from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Flags, Ints, Longs
from clir.runtime.kernels import kernel

# A word is a bit of a number.
MOST_WORDS = 62


def holding_phrase(index: LanguageIndex, words: Sequence[Ints], window: int | None) -> Flags:
    """Each word is any of its terms. They follow one another or, given a `window`, lie in any order within it."""
    flags = np.logical_and.reduce([index.postings.holders(terms) for terms in words])
    if len(words) > 1:
        docs = np.flatnonzero(flags).astype(np.int32)
        bits = np.zeros(len(index.vocabulary), np.int64)
        for place, terms in enumerate(words):
            bits[terms] |= 1 << place
        for piece in index.pieces_of(docs):
            texts = index.corpus_of(docs[piece])
            flags[docs[piece]] = _holding(texts.tokens, texts.offsets, bits, len(words), window or 0)
    return np.asarray(flags)


@kernel
def _holding(tokens: Ints, offsets: Longs, bits: Longs, count: int, window: int) -> Flags:
    """`matched` has a bit for each start of the phrase that ends here. One term may stand for several of its words."""
    holds = np.zeros(len(offsets) - 1, np.bool_)
    latest_places = np.empty(count, np.int64)
    for text in range(len(holds)):
        matched = 0
        place = 0
        latest_places[:] = -window
        for token in tokens[offsets[text] : offsets[text + 1]]:
            words = bits[max(token, ~token)]
            place += token >= 0
            if not window and token >= 0:
                matched = (matched << 1 | 1) & words
                holds[text] = matched >> (count - 1) != 0
            elif window and words:
                for word in range(count):
                    if words >> word & 1:
                        latest_places[word] = place
                holds[text] = place - latest_places.min() < window
            if holds[text]:
                break
    return holds
