"""N-grams over the parts of words: morphs, or characters. A word's probability is the product of its parts'.

These can spell a word that they have never seen, so their probabilities sum to one over all sequences of parts, and
to less over the vocabulary.
"""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from clir.analysis.corpus import Corpus, expand
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, ContextWords, Marks
from clir.lm.interface import WordLogs
from clir.lm.morphs import Morphs
from clir.lm.ngrams import Ngrams
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Ints, Longs, offsets_of
from clir.runtime.kernels import kernel
from clir.settings import LmSettings
from clir.storage.arrays import Arrays, nest, unnest


@dataclass(frozen=True, eq=False)
class MorphemeModel:
    kind: ClassVar[str] = "morpheme"
    vocabulary: Vocabulary
    morphs: Morphs
    ngrams: Ngrams

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> Self:
        vocabulary = recipe.closed(text).vocabulary
        # Rare words are what teaches it to spell, so they stay as they are.
        text = text.within(text.words_seen_over(0))
        morphs = cls._learn(text, recipe.settings)
        spelt = _spellings(morphs, text.vocabulary.terms)
        tokens, offsets = expand(text.corpus.tokens, spelt.tokens, spelt.offsets)
        ngrams = Ngrams.train(Corpus(tokens, offsets[text.corpus.offsets], spelt.term_count), recipe.settings)
        return cls(vocabulary, morphs, ngrams)

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> Self:
        morphs = Morphs(Strings(**unnest("parts", arrays)), arrays["costs"])
        return cls(vocabulary, morphs, Ngrams.load(arrays))

    def arrays(self) -> Arrays:
        return {**nest("parts", self.morphs.parts.arrays()), "costs": self.morphs.costs, **self.ngrams.arrays()}

    @property
    def memory(self) -> int:
        return self.ngrams.trie.order - 1

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        spelt = words.derived(self, lambda: _spellings(self.morphs, words.terms))
        bounds = offsets_of(spelt.lengths[contexts.predicted])
        columns = _in_parts(spelt.tokens, spelt.offsets, self.memory, bounds, *contexts.columns())
        part_scores = self.ngrams.score(Contexts(*columns))
        logs = np.add.reduceat(part_scores.logs, bounds[:-1])
        orders = np.minimum.reduceat(part_scores.orders, bounds[:-1])
        return WordLogs(logs, orders)

    @staticmethod
    def _learn(text: Sentences, settings: LmSettings) -> Morphs:
        return Morphs.learn(text.vocabulary.terms, text.frequencies()[: len(text.vocabulary)], settings.morphs)


class CharacterModel(MorphemeModel):
    kind: ClassVar[str] = "character"

    @staticmethod
    def _learn(text: Sentences, settings: LmSettings) -> Morphs:
        return Morphs.characters(text.vocabulary.terms)


def _spellings(morphs: Morphs, terms: Strings) -> Corpus:
    """Returns the parts of each term, followed by each mark as a single part."""
    cut = morphs.cut(terms)
    marks = Marks(len(morphs.parts)).all
    lengths = cut.lengths.tolist() + [1] * len(marks)
    return Corpus(np.append(cut.tokens, marks), offsets_of(lengths), cut.term_count)


@kernel
def _in_parts(
    parts: Ints, offsets: Longs, memory: int, bounds: Longs, stream: Ints, starts: Longs, ends: Longs, predicted: Ints
) -> tuple[Ints, Longs, Longs, Ints]:
    """Returns the columns of a context for each part of each predicted word.

    Word w has the parts `parts[offsets[w] : offsets[w + 1]]`, and context i becomes the contexts `bounds[i] : bounds[i
    + 1]`. In the new stream, each word's parts come after room for `memory` parts of its history.
    """
    rows = np.zeros(bounds[-1] + memory * len(predicted), np.int32)
    firsts = np.empty(bounds[-1], np.int64)
    lasts = np.empty(bounds[-1], np.int64)
    for at, word in enumerate(predicted):
        word_start = bounds[at] + memory * (at + 1)
        first = word_start
        for place in range(ends[at] - 1, max(starts[at], ends[at] - memory) - 1, -1):
            for part in range(offsets[stream[place] + 1] - 1, offsets[stream[place]] - 1, -1):
                if first > word_start - memory:
                    first -= 1
                    rows[first] = parts[part]
        for part in range(bounds[at + 1] - bounds[at]):
            rows[word_start + part] = parts[offsets[word] + part]
            firsts[bounds[at] + part] = first
            lasts[bounds[at] + part] = word_start + part
    return rows, firsts, lasts, rows[lasts]
