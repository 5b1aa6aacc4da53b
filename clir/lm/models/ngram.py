"""N-grams of words."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, ContextWords
from clir.lm.interface import WordLogs
from clir.lm.ngrams import Ngrams
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.storage.arrays import Arrays


@dataclass(frozen=True)
class NgramModel:
    kind: ClassVar[str] = "ngram"
    vocabulary: Vocabulary
    ngrams: Ngrams

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "NgramModel":
        text = recipe.closed(text)
        filler_ids = map(text.vocabulary.terms.find, recipe.fillers)
        fillers = np.array([term for term in filler_ids if term >= 0], np.int32)
        held_out = recipe.held_out.within(text.vocabulary).corpus if recipe.held_out else None
        return cls(text.vocabulary, Ngrams.train(text.corpus, recipe.settings, fillers, held_out))

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "NgramModel":
        return cls(vocabulary, Ngrams.load(arrays))

    def arrays(self) -> Arrays:
        return self.ngrams.arrays()

    @property
    def memory(self) -> int | None:
        return None if len(self.ngrams.trie.fillers) else self.ngrams.trie.order - 1

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        return self.ngrams.score(contexts.renumbered(words.ids_in(self.vocabulary.terms)))
