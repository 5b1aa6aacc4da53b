"""A cache (Kuhn and De Mori, 1990): what came lately tends to come again, and the more so the more lately.

Its bigrams are smoothed with its unigrams, and those with the training text's, which serve when it is empty.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, Words
from clir.lm.interface import WordLogs
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Floats, Ints, Longs, frozen
from clir.runtime.kernels import kernel
from clir.storage.arrays import Arrays, arrays_of

# A token this far back counts half.
_HALF_WEIGHT = 30
# In tokens of full weight.
_UNIGRAM_PRIOR = 0.5
_BIGRAM_PRIOR = 0.3


@dataclass(frozen=True)
class CacheModel:
    kind: ClassVar[str] = "cache"
    memory: ClassVar[None] = None
    vocabulary: Vocabulary
    unigrams: Floats
    weights: Floats  # of a token, by how far back it is

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "CacheModel":
        text = recipe.closed(text)
        weights = _HALF_WEIGHT / (_HALF_WEIGHT + np.arange(recipe.settings.cache_size))
        return cls(text.vocabulary, frozen(text.unigrams()), frozen(weights))

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "CacheModel":
        return cls(vocabulary, arrays["unigrams"], arrays["weights"])

    def arrays(self) -> Arrays:
        return arrays_of(self)

    def score(self, words: Words, contexts: Contexts) -> WordLogs:
        own = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        logs = _score(self.unigrams, self.weights, *own.columns())
        return WordLogs(logs, np.zeros(len(logs), np.int32))


@kernel
def _score(unigrams: Floats, weights: Floats, stream: Ints, starts: Longs, ends: Longs, predicted: Ints) -> Floats:
    logs = np.empty(len(predicted))
    unknown = len(unigrams) - 2
    for at, word in enumerate(predicted):
        alone = 0.0
        total = 0.0
        paired = 0.0
        pairs = 0.0
        last = ends[at] - 1
        for place in range(max(starts[at], ends[at] - len(weights)), ends[at]):
            # One unknown word says nothing of another, and the start mark is never predicted.
            weight = weights[last - place] if stream[place] != unknown and stream[place] < len(unigrams) else 0.0
            found = weight if stream[place] == word else 0.0
            alone = alone + found
            total = total + weight
            if place > starts[at] and stream[place - 1] == stream[last]:
                paired = paired + found
                pairs = pairs + weight
        unigram = (alone + _UNIGRAM_PRIOR * unigrams[word]) / (total + _UNIGRAM_PRIOR)
        logs[at] = np.log10((paired + _BIGRAM_PRIOR * unigram) / (pairs + _BIGRAM_PRIOR))
    return logs
