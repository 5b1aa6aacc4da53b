"""Sentences for a language model, and the closing of their vocabulary."""

from dataclasses import dataclass

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.vocabulary import Vocabulary
from clir.errors import ClirError
from clir.lm.contexts import MARK_NAMES, Contexts, ContextWords
from clir.lm.heldout import split_off
from clir.runtime.arrays import Floats, Ints, tally


@dataclass(frozen=True)
class Sentences:
    """Holds a text with its vocabulary. A token may also be the unknown word, whose id follows those of the terms."""

    corpus: Corpus
    vocabulary: Vocabulary
    tags: Corpus | None = None  # the part of speech of each token, or -1 throughout a sentence that has none

    def contexts(self) -> tuple[ContextWords, Contexts]:
        return ContextWords(self.vocabulary.terms), Contexts.of_sentences(self.corpus)

    def split(self) -> "tuple[Sentences, Sentences] | None":
        """Returns the part to train on and the part held out, or None if nothing can be spared."""
        parts = split_off(self.corpus)
        if not parts:
            return None
        tag_parts = split_off(self.tags) if self.tags else None
        counted_tags, held_out_tags = tag_parts or (None, None)
        counted, held_out = parts
        return Sentences(counted, self.vocabulary, counted_tags), Sentences(held_out, self.vocabulary, held_out_tags)

    def within(self, vocabulary: Vocabulary) -> "Sentences":
        """Returns the text in another vocabulary. Words that it lacks become the unknown word."""
        ids = ContextWords(self.vocabulary.terms).ids_in(vocabulary.terms)
        return Sentences(Corpus(ids[self.corpus.tokens], self.corpus.offsets, len(vocabulary)), vocabulary, self.tags)

    def words_seen_over(self, count: int) -> Vocabulary:
        kept = self.corpus.term_frequencies() > count
        for name in MARK_NAMES:
            term = self.vocabulary.terms.find(name)
            if term >= 0:
                kept[term] = False
        if not kept.any():
            raise ClirError(f"no word comes more than {count} times. Give more text, or lower lm.unk_count.")
        return self.vocabulary.take(np.flatnonzero(kept))

    def frequencies(self) -> Ints:
        """Returns the counts of all that can be predicted: the terms, the unknown word and the end mark."""
        counts = tally(self.corpus.tokens, len(self.vocabulary) + 1)
        return np.append(counts, len(self.corpus)).astype(np.int32)

    def character_count(self) -> int:
        """Counts the characters, with one for the end of each sentence and one for each space between words."""
        terms = self.vocabulary.terms
        begins_character = (terms.data & 0xC0) != 0x80
        sizes = np.add.reduceat(begins_character, terms.offsets[:-1], dtype=np.int64)
        return int((sizes + 1) @ self.corpus.term_frequencies())

    def unigrams(self) -> Floats:
        """Returns a distribution over all that can be predicted, with no zero in it."""
        counts = self.frequencies() + 0.1
        return np.asarray(counts / counts.sum())
