"""A hidden Markov model whose states are n-gram models: one of the whole text, and one of each of its stretches.

Text tends to be grouped by source or by date, so the state follows whichever part the recent words are most like.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from clir.analysis.corpus import Corpus
from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, ContextWords, Marks
from clir.lm.interface import WordLogs
from clir.lm.ngrams import Ngrams
from clir.lm.prefixes import Prefixes
from clir.lm.recipe import LmRecipe
from clir.lm.text import Sentences
from clir.runtime.arrays import Flags, Floats, Longs, frozen
from clir.runtime.kernels import kernel
from clir.runtime.logs import quietly
from clir.storage.arrays import Arrays, arrays_of, nest, unnest

_STRETCHES = 4
_ITERATIONS = 30
_FIRST_STAY = 0.9


@dataclass(frozen=True)
class HiddenMarkovModel:
    kind: ClassVar[str] = "hmm"
    memory: ClassVar[None] = None
    vocabulary: Vocabulary
    states: Sequence[Ngrams]
    transitions: Floats  # from each state, and in a last row from the beginning of the text

    @classmethod
    def train(cls, text: Sentences, recipe: LmRecipe) -> "HiddenMarkovModel":
        text = recipe.closed(text)
        with quietly():
            states = _states(text.corpus, recipe)
            transitions = np.full((len(states) + 1, len(states)), 1 / len(states))
            transitions[:-1] = (1 - _FIRST_STAY) * transitions[:-1] + _FIRST_STAY * np.eye(len(states))
            parts = recipe.fitting(text)
            if parts:
                counted, held_out = parts
                trained = states if counted is text else _states(counted.corpus, recipe)
                contexts = Contexts.of_sentences(held_out.corpus)
                transitions = baum_welch(transitions, _emissions(trained, contexts), _ITERATIONS)
        return cls(text.vocabulary, states, transitions)

    @classmethod
    def load(cls, vocabulary: Vocabulary, arrays: Arrays) -> "HiddenMarkovModel":
        states = [Ngrams.load(unnest(str(state), arrays)) for state in range(arrays["transitions"].shape[1])]
        return cls(vocabulary, states, arrays["transitions"])

    def arrays(self) -> Arrays:
        arrays = dict(arrays_of(self))
        for number, state in enumerate(self.states):
            arrays |= nest(str(number), state.arrays())
        return arrays

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        contexts = contexts.renumbered(words.ids_in(self.vocabulary.terms))
        prefixes = Prefixes.of(contexts)
        is_word = prefixes.tokens != Marks(len(self.vocabulary)).start
        prefix_emissions = _emissions(self.states, prefixes.contexts())
        before = _forward(frozen(self.transitions), prefix_emissions, prefixes.offsets, is_word)
        with np.errstate(divide="ignore"):
            logs = np.log10((before[prefixes.places] * _emissions(self.states, contexts)).sum(axis=1))
        return WordLogs(logs, self.states[0].score(contexts).orders)


def baum_welch(transitions: Floats, emissions: Floats, iterations: int) -> Floats:
    """Returns the transitions fitted to a text, for each of whose tokens `emissions` has a row.

    The row for the beginning of the text becomes the share of each state.
    """
    emissions = emissions[emissions.any(axis=1)]
    one_run = np.array([0, len(emissions)])
    is_word = np.ones(len(emissions), bool)
    for _ in range(iterations):
        before = _forward(frozen(transitions), emissions, one_run, is_word)
        counts = _expected_transitions(transitions, emissions, before) + 0.01
        counts = np.vstack([counts, counts.sum(axis=0)])
        transitions = counts / counts.sum(axis=1, keepdims=True)
    return transitions


def _states(corpus: Corpus, recipe: LmRecipe) -> list[Ngrams]:
    cuts = np.unique(np.linspace(0, len(corpus), _STRETCHES + 1, dtype=int)).tolist()
    spans = [(0, len(corpus)), *pairwise(cuts)]
    return [Ngrams.train(corpus.between(first, last), recipe.settings) for first, last in spans]


def _emissions(states: Sequence[Ngrams], contexts: Contexts) -> Floats:
    return np.column_stack([10 ** state.score(contexts).logs for state in states])


@kernel
def _forward(transitions: Floats, emissions: Floats, offsets: Longs, is_word: Flags) -> Floats:
    """Returns p(state | the tokens before it in its run) for each token, by the forward algorithm.

    Like `emissions`, the result has a row for each token and a column for each state. A token that no state can give
    tells nothing.
    """
    before = np.zeros_like(emissions)
    states = range(emissions.shape[1])
    for run in range(len(offsets) - 1):
        for state in states:
            before[offsets[run], state] = transitions[-1, state]
        for place in range(offsets[run], offsets[run + 1] - 1):
            total = 0.0
            for state in states:
                total += before[place, state] * emissions[place, state]
            for state in states:
                if not (is_word[place] and total):
                    before[place + 1, state] = before[place, state]
                    continue
                for onward in states:
                    before[place + 1, onward] += (
                        before[place, state] * emissions[place, state] / total * transitions[state, onward]
                    )
    return before


@kernel
def _expected_transitions(transitions: Floats, emissions: Floats, before: Floats) -> Floats:
    """Returns the expected count of each transition from a to b, working back from the end of the text.

    p(a at t, b at t + 1) = p(b at t + 1) · p(a at t | b at t + 1, the tokens up to t).
    """
    size = emissions.shape[1]
    counts = np.zeros((size, size))
    later = before[-1] * emissions[-1]
    later /= later.sum()
    for place in range(len(emissions) - 2, -1, -1):
        filtered = before[place] * emissions[place]
        now = np.zeros(size)
        filtered /= filtered.sum()
        for a in range(size):
            for b in range(size):
                joint = filtered[a] * transitions[a, b] / before[place + 1, b] * later[b]
                counts[a, b] += joint
                now[a] += joint
        later = now
    return counts
