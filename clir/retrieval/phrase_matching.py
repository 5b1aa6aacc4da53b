"""Finds the documents in which some words stand together."""

from collections.abc import Callable, Sequence

import numpy as np

from clir.analysis.corpus import Corpus
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Bytes, Flags, Ints, Longs
from clir.runtime.kernels import kernel

# A word is a bit of a number.
MOST_WORDS = 62


def holding_text(index: LanguageIndex, text: str) -> Flags:
    """Flags the documents that have a text's words in a row, as the index's own analyser reads them."""
    terms = [index.vocabulary.terms.find(token.term) for token in index.analyser.tokens(text)]
    if not 0 < len(terms) <= MOST_WORDS or min(terms) < 0:
        return np.zeros(index.doc_count, bool)
    return holding_phrase(index, [np.array([term], np.int32) for term in terms])


def holding_phrase(index: LanguageIndex, words: Sequence[Ints]) -> Flags:
    """Flags the documents in which the words follow one another. Each word is any of its terms."""
    return _holding(index, words, lambda texts, bits: _in_order(texts.tokens, texts.offsets, bits, len(words)))


def holding_nearby(index: LanguageIndex, words: Sequence[Ints], window: int, compounds: Ints) -> Flags:
    """Flags the documents that have the words in any order, within a `window` of so many places.

    Each word needs a token of its own, except that one of the `compounds` serves all the words that it stands for.
    """
    supplies = np.ones(len(index.vocabulary), np.uint8)
    supplies[compounds] = [sum(term in terms for terms in words) for term in compounds.tolist()]
    return _holding(
        index, words, lambda texts, bits: _in_window(texts.tokens, texts.offsets, bits, supplies, len(words), window)
    )


def _holding(index: LanguageIndex, words: Sequence[Ints], stand_together: Callable[[Corpus, Longs], Flags]) -> Flags:
    """Flags the documents in which the words stand together.

    `stand_together` judges some texts that have all the words, given the bits of each term's words.
    """
    flags = np.logical_and.reduce([index.postings.holders(terms) for terms in words])
    if len(words) > 1:
        docs = np.flatnonzero(flags).astype(np.int32)
        bits = np.zeros(len(index.vocabulary), np.int64)
        for place, terms in enumerate(words):
            bits[terms] |= 1 << place
        for piece in index.pieces_of(docs):
            flags[docs[piece]] = stand_together(index.corpus_of(docs[piece]), bits)
    return np.asarray(flags)


@kernel
def _in_order(tokens: Ints, offsets: Longs, bits: Longs, word_count: int) -> Flags:
    """Flags the texts that have the words in a row. `bits` has, for each term, a bit for each word that it meets.

    `matched` has a bit for each start of the phrase that ends at the current token.
    """
    holds = np.zeros(len(offsets) - 1, np.bool_)
    for text in range(len(holds)):
        matched = 0
        for token in tokens[offsets[text] : offsets[text + 1]]:
            if token < 0:
                continue
            matched = (matched << 1 | 1) & bits[token]
            if matched >> (word_count - 1):
                holds[text] = True
                break
    return holds


@kernel
def _in_window(tokens: Ints, offsets: Longs, bits: Longs, supplies: Bytes, word_count: int, window: int) -> Flags:
    """Flags the texts that have all the words within a window, in any order.

    At each match, it looks back over the window for every word, and for enough tokens to go round.
    """
    holds = np.zeros(len(offsets) - 1, np.bool_)
    for text in range(len(holds)):
        for last in range(offsets[text], offsets[text + 1]):
            if not bits[max(tokens[last], ~tokens[last])]:
                continue
            words = 0
            supply = 0
            places = 0
            for at in range(last, offsets[text] - 1, -1):
                term = max(tokens[at], ~tokens[at])
                if bits[term]:
                    words |= bits[term]
                    supply += supplies[term]
                # A multi-word term takes no place of its own.
                places += tokens[at] >= 0
                if places == window:
                    break
            if words == (1 << word_count) - 1 and supply >= word_count:
                holds[text] = True
                break
    return holds
