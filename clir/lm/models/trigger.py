"""Triggers (Lau, Rosenfeld and Roukos, 1993): a word raises the probability of those that tend to occur near it.

The lift of w by v is how much more often than by chance w is near v, for each occurrence of v. Then p(w|h) is in
proportion to the lifts of w by all the words of h, in whatever order. A word like "the" lifts little.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.occurrences import Occurrences
from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, Words
from clir.lm.interface import WordLogs
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Floats, Ints, Longs, Singles, frozen, offsets_of
from clir.runtime.kernels import kernel
from clir.runtime.threads import over_rows
from clir.storage.arrays import Arrays, arrays_of

_MOST_TRIGGERED = 100
_MOST_OCCURRENCES = 3000
_FEWEST_OCCURRENCES = 3
# A pair must meet this many times as often as by chance, and beyond that by some standard deviations.
_LEAST_RATIO = 3.0
_DEVIATIONS = 2.0
# Against a rare trigger's few occurrences.
_PRIOR_OCCURRENCES = 5.0
# The lift that the training text's unigrams have together, which serve when nothing is triggered.
_UNIGRAM_PRIOR = 0.5


@dataclass(frozen=True)
class TriggerModel:
    """Word `v` triggers `triggered[offsets[v] : offsets[v + 1]]`, which are sorted."""

    kind: ClassVar[str] = "trigger"
    memory: ClassVar[None] = None
    vocabulary: Vocabulary
    unigrams: Floats
    weights: Floats  # of a trigger, by how far back it is
    offsets: Longs
    triggered: Ints
    lifts: Singles
    totals: Floats  # of each word's lifts

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "TriggerModel":
        text = recipe.closed(text)
        window = recipe.settings.trigger_window
        tokens = text.corpus.tokens
        unigrams = text.unigrams()
        size = len(text.vocabulary)
        found = Occurrences.of(Corpus(tokens, np.array([0, len(tokens)]), size + 1))
        blocks: dict[int, tuple[Longs, Ints, Singles]] = {}

        def work(first: int, last: int) -> None:
            blocks[first] = _select(tokens, found.offsets[first : last + 1], found.positions, unigrams, window)

        over_rows(work, offsets_of(np.minimum(np.diff(found.offsets[: size + 1]), _MOST_OCCURRENCES)))
        sizes, triggered, lifts = map(np.concatenate, zip(*(blocks[first] for first in sorted(blocks)), strict=True))
        totals = np.bincount(np.repeat(np.arange(size), sizes), lifts, size).astype(np.float64)
        weights = 1 / (1 + np.arange(window) / (window / 10))
        return cls(text.vocabulary, *map(frozen, (unigrams, weights, offsets_of(sizes), triggered, lifts, totals)))

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "TriggerModel":
        return cls(vocabulary, *(arrays[n] for n in ("unigrams", "weights", "offsets", "triggered", "lifts", "totals")))

    def arrays(self) -> Arrays:
        return arrays_of(self)

    def score(self, words: Words, contexts: Contexts) -> WordLogs:
        own = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        logs = _score(
            self.unigrams, self.weights, self.offsets, self.triggered, self.lifts, self.totals, *own.columns()
        )
        return WordLogs(logs, np.zeros(len(logs), np.int32))


@kernel
def _select(tokens: Ints, bounds: Longs, positions: Ints, unigrams: Floats, window: int) -> tuple[Longs, Ints, Singles]:
    """For the words whose occurrences lie between `bounds`: how many words each triggers, those, and their lifts."""
    sizes = np.zeros(len(bounds) - 1, np.int64)
    size = 0
    triggered = np.empty(len(sizes) * _MOST_TRIGGERED, np.int32)
    lifts = np.empty(len(triggered), np.float32)
    near = np.zeros(len(unigrams))
    met = np.empty(len(unigrams), np.int32)
    excess = np.empty(len(unigrams))
    for row in range(len(sizes)):
        count = bounds[row + 1] - bounds[row]
        if count < _FEWEST_OCCURRENCES:
            continue
        sample = positions[bounds[row] : bounds[row + 1] : count // _MOST_OCCURRENCES + 1]
        distinct = 0
        neighbours = 0
        reached = 0
        for position in sample:
            # Where windows overlap, a token counts once, or a burst of the word would look like much evidence.
            for place in range(max(position - window, reached), min(position + window + 1, len(tokens))):
                if place != position:
                    met[distinct] = tokens[place]
                    distinct += near[tokens[place]] == 0
                    near[tokens[place]] += 1
                    neighbours += 1
            reached = position + window + 1
        strong = 0
        for at in range(distinct):
            word = met[at]
            beyond = near[word] - _LEAST_RATIO * neighbours * unigrams[word] - _DEVIATIONS * np.sqrt(near[word]) + 1
            near[word] = 0
            if beyond > 0:
                met[strong] = word
                excess[word] = beyond
                strong += 1
        for word in _strongest(met[:strong], excess):
            triggered[size] = word
            lifts[size] = excess[word] / (len(sample) + _PRIOR_OCCURRENCES)
            size += 1
            sizes[row] += 1
    return sizes, triggered[:size], lifts[:size]


@kernel
def _strongest(words: Ints, excess: Floats) -> Ints:
    return np.sort(words[np.argsort(-excess[words], kind="mergesort")[:_MOST_TRIGGERED]])


@kernel
def _score(
    unigrams: Floats, weights: Floats, offsets: Longs, triggered: Ints, lifts: Singles, totals: Floats,
    stream: Ints, starts: Longs, ends: Longs, predicted: Ints,
) -> Floats:  # fmt: skip
    logs = np.empty(len(predicted))
    for at, word in enumerate(predicted):
        lift = _UNIGRAM_PRIOR * unigrams[word]
        total = _UNIGRAM_PRIOR
        for back in range(min(len(weights), ends[at] - starts[at])):
            trigger = stream[ends[at] - 1 - back]
            if trigger < len(totals):
                total += weights[back] * totals[trigger]
                place = offsets[trigger] + np.searchsorted(triggered[offsets[trigger] : offsets[trigger + 1]], word)
                if place < offsets[trigger + 1] and triggered[place] == word:
                    lift += weights[back] * lifts[place]
        logs[at] = np.log10(lift / total)
    return logs
