"""A cache (Kuhn and De Mori, 1990): what came lately tends to come again, and the more so the more lately.

Its bigrams are smoothed with its unigrams, and those with the training text's, which serve when it is empty.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, ContextWords
from clir.lm.interface import WordLogs
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Floats, Ints, Longs, frozen
from clir.runtime.kernels import kernel
from clir.storage.arrays import Arrays, arrays_of

# A token this far back counts half.
_HALF_WEIGHT = 30
# These are the weights of the distributions that the cache is smoothed with, in tokens of full weight.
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

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        contexts = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        logs = _score(self.unigrams, self.weights, *contexts.columns())
        return WordLogs(logs, np.zeros(len(logs), np.int32))


@kernel
def _score(unigrams: Floats, weights: Floats, stream: Ints, starts: Longs, ends: Longs, predicted: Ints) -> Floats:
    """Returns log₁₀ p(w|h) for each context, where v is the history's last word and c counts its recent tokens.

        p(w|h) = (c(v,w) + B · p(w)) / (c(v,·) + B)        p(w) = (c(w) + U · unigrams[w]) / (c(·) + U)

    U and B are the two priors. A token counts as its item of `weights`, by how far back it is.
    """
    logs = np.empty(len(predicted))
    unknown = len(unigrams) - 2
    for at, word in enumerate(predicted):
        word_count = 0.0
        total = 0.0
        bigram_count = 0.0
        bigram_total = 0.0
        last = ends[at] - 1
        for place in range(max(starts[at], ends[at] - len(weights)), ends[at]):
            # One unknown word says nothing of another, and the start mark is never predicted.
            weight = weights[last - place] if stream[place] != unknown and stream[place] < len(unigrams) else 0.0
            word_weight = weight if stream[place] == word else 0.0
            word_count += word_weight
            total += weight
            if place > starts[at] and stream[place - 1] == stream[last]:
                bigram_count += word_weight
                bigram_total += weight
        unigram = (word_count + _UNIGRAM_PRIOR * unigrams[word]) / (total + _UNIGRAM_PRIOR)
        logs[at] = np.log10((bigram_count + _BIGRAM_PRIOR * unigram) / (bigram_total + _BIGRAM_PRIOR))
    return logs
