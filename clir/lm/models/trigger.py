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
from clir.lm.contexts import Contexts, ContextWords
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
# These are added to a trigger's occurrences, so that a rare one lifts less.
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
        occurrences = Occurrences.of(Corpus(tokens, np.array([0, len(tokens)]), size + 1))
        blocks: dict[int, tuple[Longs, Ints, Singles]] = {}

        def work(first: int, last: int) -> None:
            blocks[first] = _select(
                tokens, occurrences.offsets[first : last + 1], occurrences.positions, unigrams, window
            )

        sample_sizes = np.minimum(np.diff(occurrences.offsets[: size + 1]), _MOST_OCCURRENCES)
        over_rows(work, offsets_of(sample_sizes))
        in_order = [blocks[first] for first in sorted(blocks)]
        sizes, triggered, lifts = map(np.concatenate, zip(*in_order, strict=True))
        totals = np.bincount(np.repeat(np.arange(size), sizes), lifts, size).astype(np.float64)
        weights = 1 / (1 + np.arange(window) / (window / 10))
        return cls(
            text.vocabulary,
            unigrams=frozen(unigrams),
            weights=frozen(weights),
            offsets=frozen(offsets_of(sizes)),
            triggered=frozen(triggered),
            lifts=frozen(lifts),
            totals=frozen(totals),
        )

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "TriggerModel":
        return cls(
            vocabulary,
            unigrams=arrays["unigrams"],
            weights=arrays["weights"],
            offsets=arrays["offsets"],
            triggered=arrays["triggered"],
            lifts=arrays["lifts"],
            totals=arrays["totals"],
        )

    def arrays(self) -> Arrays:
        return arrays_of(self)

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        contexts = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        logs = _score(
            self.unigrams, self.weights, self.offsets, self.triggered, self.lifts, self.totals, *contexts.columns()
        )
        return WordLogs(logs, np.zeros(len(logs), np.int32))


@kernel
def _select(tokens: Ints, bounds: Longs, positions: Ints, unigrams: Floats, window: int) -> tuple[Longs, Ints, Singles]:
    """Returns how many words each of some triggers lifts, those words, and their lifts.

    Trigger i occurs at `positions[bounds[i] : bounds[i + 1]]`. A word that is near it n times, and would be so m times
    by chance, has the excess n − ratio · m − deviations · √n + 1. Its lift is that excess, if positive, over the
    trigger's sampled and prior occurrences.
    """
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
        stride = count // _MOST_OCCURRENCES + 1
        sample = positions[bounds[row] : bounds[row + 1] : stride]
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
    strongest_first = np.argsort(-excess[words], kind="mergesort")
    return np.sort(words[strongest_first[:_MOST_TRIGGERED]])


@kernel
def _score(
    unigrams: Floats,
    weights: Floats,
    offsets: Longs,
    triggered: Ints,
    lifts: Singles,
    totals: Floats,
    stream: Ints,
    starts: Longs,
    ends: Longs,
    predicted: Ints,
) -> Floats:
    """Returns log₁₀ p(w|h) for each context, where U is the unigrams' prior and v runs over the history.

    p(w|h) = (U · unigrams[w] + Σ weight(v) · lift(v, w)) / (U + Σ weight(v) · totals[v])
    """
    logs = np.empty(len(predicted))
    for at, word in enumerate(predicted):
        lift = _UNIGRAM_PRIOR * unigrams[word]
        total = _UNIGRAM_PRIOR
        for back in range(min(len(weights), ends[at] - starts[at])):
            trigger = stream[ends[at] - 1 - back]
            if trigger < len(totals):
                total += weights[back] * totals[trigger]
                first = offsets[trigger]
                last = offsets[trigger + 1]
                place = first + np.searchsorted(triggered[first:last], word)
                if place < last and triggered[place] == word:
                    lift += weights[back] * lifts[place]
        logs[at] = np.log10(lift / total)
    return logs
