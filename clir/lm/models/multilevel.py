"""A weighted sum of n-grams of words, of phrases and of sentences.

A longer unit is predicted a word at a time, from the units before it and from as much of it as has come. A phrase
begins at each very common word that follows a rarer one, as in "of the river | in a flood".
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from clir.analysis.vocabulary import Vocabulary
from clir.lm.context_counts import ContextCounts
from clir.lm.contexts import Contexts, ContextWords
from clir.lm.interface import WordLogs
from clir.lm.models.mixture import fitted_weights
from clir.lm.ngrams import Ngrams
from clir.lm.prefixes import latest
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Flags, Floats, Longs
from clir.runtime.logs import quietly
from clir.storage.arrays import Arrays, arrays_of, nest, unnest

_PHRASE_ORDER = 3
_SENTENCE_ORDER = 2
_COMMON_SHARE = 0.4  # of the text, which the very common words make up
_BASE = 0x9E3779B97F4A7C15


@dataclass(frozen=True)
class MultilevelModel:
    kind: ClassVar[str] = "multilevel"
    memory: ClassVar[None] = None
    vocabulary: Vocabulary
    is_common: Flags  # of each term and mark
    ngrams: Ngrams
    counts: Sequence[ContextCounts]  # each order of phrases, and then each of sentences
    weights: Floats

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "MultilevelModel":
        text = recipe.closed(text)
        weights = np.full(3, 1 / 3)
        parts = recipe.fitting(text)
        if parts:
            counted, held_out = parts
            with quietly():
                model = cls._counted(counted, recipe, weights)
            levels, _ = model._levels(Contexts.of_sentences(held_out.corpus))
            weights = fitted_weights(levels)
        return cls._counted(text, recipe, weights)

    @classmethod
    def _counted(cls, text: Sentences, recipe: LmRecipe, weights: Floats) -> "MultilevelModel":
        frequencies = text.corpus.term_frequencies()
        contexts = Contexts.of_sentences(text.corpus)
        falling = np.sort(frequencies)[::-1]
        least = falling[np.searchsorted(falling.cumsum(), _COMMON_SHARE * falling.sum())]
        # Of the marks, only the start mark begins a phrase.
        is_common = np.append(frequencies >= least, [False, False, True])
        counts = [ContextCounts.of(keys, contexts.predicted) for keys in _keys(contexts, is_common)]
        return cls(text.vocabulary, is_common, Ngrams.train(text.corpus, recipe.settings), counts, weights)

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "MultilevelModel":
        counts = [ContextCounts(**unnest(str(at), arrays)) for at in range(_PHRASE_ORDER + _SENTENCE_ORDER)]
        return cls(vocabulary, arrays["is_common"], Ngrams.load(arrays), counts, arrays["weights"])

    def arrays(self) -> Arrays:
        arrays = {**arrays_of(self), **self.ngrams.arrays()}
        for at, counts in enumerate(self.counts):
            arrays |= nest(str(at), arrays_of(counts))
        return arrays

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        levels, word_scores = self._levels(contexts.renumbered(words.ids_in(self.vocabulary.terms)))
        with np.errstate(divide="ignore"):
            return WordLogs(np.log10(levels @ self.weights), word_scores.orders)

    def _levels(self, contexts: Contexts) -> tuple[Floats, WordLogs]:
        """Returns a column of probabilities each for words, phrases and sentences, and also the words' scores.

        The probabilities of the longer units are smoothed with those of words.
        """
        word_scores = self.ngrams.score(contexts)
        levels = np.repeat(10 ** word_scores.logs[:, None], 3, axis=1)
        for at, (counts, keys) in enumerate(zip(self.counts, _keys(contexts, self.is_common), strict=True)):
            level = 1 if at < _PHRASE_ORDER else 2
            levels[:, level] = counts.smoothed(counts.rows(keys), contexts.predicted, levels[:, level])
        return levels, word_scores


def _keys(contexts: Contexts, is_common: Flags) -> Iterator[Longs]:
    """Yields the histories' keys for each of a model's `counts`.

    A key is a hash of a history from the beginning of its last unit, of its last two, and so on.
    """
    stream = contexts.stream
    common = is_common[contexts.stream]
    begins_phrase = common & ~np.roll(common, 1)
    start_mark = len(is_common) - 1
    begins_sentence = stream == start_mark

    # The hash is a polynomial modulo 2⁶⁴, so that of any range comes from two running sums and an inverse power.
    powers = np.full(len(stream) + 1, _BASE, np.uint64).cumprod()
    inverses = np.full(len(stream) + 1, pow(_BASE, -1, 2**64), np.uint64).cumprod()
    summands = (stream + 1).astype(np.uint64) * powers[:-1]
    sums = np.append(np.uint64(0), summands.cumsum())
    for begins, order in (begins_phrase, _PHRASE_ORDER), (begins_sentence, _SENTENCE_ORDER):
        firsts = contexts.ends
        for _ in range(order):
            firsts = latest(begins, contexts.starts, firsts)
            yield ((sums[contexts.ends] - sums[firsts]) * inverses[firsts]).view(np.int64)
