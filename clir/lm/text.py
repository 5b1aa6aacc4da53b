"""Sentences for a language model, and the closing of their vocabulary."""

from dataclasses import dataclass

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.vocabulary import Vocabulary
from clir.errors import ClirError
from clir.lm.contexts import MARK_NAMES, Contexts, Words
from clir.lm.heldout import split_off
from clir.runtime.arrays import Floats, Ints, tally


@dataclass(frozen=True)
class Sentences:
    """A token may also be the unknown word, whose id follows the terms'."""

    corpus: Corpus
    vocabulary: Vocabulary
    tags: Corpus | None = None  # the part of speech of each token, or -1 throughout a sentence that has none

    def contexts(self) -> tuple[Words, Contexts]:
        return Words(self.vocabulary.terms), Contexts.of_sentences(self.corpus)

    def split(self) -> "tuple[Sentences, Sentences] | None":
        """The part to train on and the part held out, if any can be spared."""
        parts = split_off(self.corpus)
        tags = (self.tags and split_off(self.tags)) or (None, None)
        return parts and (Sentences(parts[0], self.vocabulary, tags[0]), Sentences(parts[1], self.vocabulary, tags[1]))

    def within(self, vocabulary: Vocabulary) -> "Sentences":
        """Other words become the unknown word."""
        ids = Words(self.vocabulary.terms).ids_in(vocabulary.terms)
        return Sentences(Corpus(ids[self.corpus.tokens], self.corpus.offsets, len(vocabulary)), vocabulary, self.tags)

    def words_seen_over(self, count: int) -> Vocabulary:
        kept = self.corpus.term_frequencies() > count
        kept[[term for name in MARK_NAMES if (term := self.vocabulary.terms.find(name)) >= 0]] = False
        if not kept.any():
            raise ClirError(f"no word comes more than {count} times. Give more text, or lower lm.unk_count.")
        return self.vocabulary.take(np.flatnonzero(kept))

    def frequencies(self) -> Ints:
        """Of all that can be predicted: the terms, the unknown word and the end mark."""
        counts = tally(self.corpus.tokens, len(self.vocabulary) + 1)
        return np.append(counts, len(self.corpus)).astype(np.int32)

    def character_count(self) -> int:
        """With one for the end of each sentence, and one for each space between words."""
        terms = self.vocabulary.terms
        sizes = np.add.reduceat(terms.data & 0xC0 != 0x80, terms.offsets[:-1], dtype=np.int64)
        return int((sizes + 1) @ self.corpus.term_frequencies())

    def unigrams(self) -> Floats:
        """A distribution over the same, with no zero in it."""
        counts = self.frequencies() + 0.1
        return np.asarray(counts / counts.sum())
