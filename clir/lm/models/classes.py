"""A class-based model (Brown et al., 1992): p(w|h) = p(class of w | classes of h) · p(w | its class)."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.vocabulary import Vocabulary
from clir.lm.clustering import cluster
from clir.lm.contexts import Contexts, ContextWords, Marks
from clir.lm.interface import WordLogs
from clir.lm.ngrams import Ngrams
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Ints, Singles
from clir.storage.arrays import Arrays, arrays_of


@dataclass(frozen=True)
class ClassModel:
    kind: ClassVar[str] = "class"
    vocabulary: Vocabulary
    classes: Ints  # of each term and mark
    shares: Singles  # log p(w | its class)
    ngrams: Ngrams

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "ClassModel":
        text = recipe.closed(text)
        size = recipe.settings.classes
        # A class that stayed empty would take probability that no word gets.
        used, numbers = np.unique(cluster(text.corpus, size), return_inverse=True)
        classes = numbers.astype(np.int32)
        size = len(used) - len(Marks(0).all)
        counts = np.maximum(np.append(text.frequencies(), 0), 1)
        class_counts = np.bincount(classes, counts)
        shares = np.log10(counts / class_counts[classes]).astype(np.float32)
        class_text = Corpus(classes[text.corpus.tokens], text.corpus.offsets, size)
        ngrams = Ngrams.train(class_text, recipe.settings)
        return cls(text.vocabulary, classes, shares, ngrams)

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "ClassModel":
        return cls(vocabulary, arrays["classes"], arrays["shares"], Ngrams.load(arrays))

    def arrays(self) -> Arrays:
        return {**arrays_of(self), **self.ngrams.arrays()}

    @property
    def memory(self) -> int:
        return self.ngrams.trie.order - 1

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        contexts = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        scores = self.ngrams.score(contexts.renumbered(self.classes))
        return WordLogs(scores.logs + self.shares[contexts.predicted], scores.orders)
