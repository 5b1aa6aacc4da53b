"""Sets sentences aside, to fit parameters and measure perplexity on text that was not counted."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from clir.analysis.corpus import Corpus
from clir.lm.contexts import Contexts
from clir.lm.counts import Counts, Level
from clir.runtime.arrays import Floats, Ints

_MOST_SENTENCES = 5000
_LARGEST_SHARE = 10
_STRETCHES = 50


def split_off(corpus: Corpus) -> tuple[Corpus, Corpus] | None:
    """The sentences to count, and those held out. None if there are too few to spare any.

    Training text tends to be grouped by source, so they come from all over it; and in stretches, so that a cache has
    recent text to remember.
    """
    wanted = min(len(corpus) // _LARGEST_SHARE, _MOST_SENTENCES)
    if not wanted:
        return None
    period = len(corpus) // min(wanted, _STRETCHES)
    held = np.arange(len(corpus)) % period >= period - max(wanted // _STRETCHES, 1)
    return corpus.select(~held), corpus.select(held)


@dataclass(frozen=True)
class Matches:
    """For each token of a text, the numbers of its history and of its n-gram in one level; -1 if unseen."""

    level: Level
    histories: Ints
    ngrams: Ints

    @classmethod
    def by_order(cls, counts: Counts, text: Corpus) -> Iterator["Matches"]:
        trie = counts.trie
        histories, nodes = trie.match(Contexts.of_sentences(text))
        for at, level in enumerate(counts.levels):
            first_history, first = trie.levels[at : at + 2].tolist()
            yield cls(level, np.maximum(histories[:, at] - first_history, -1), np.maximum(nodes[:, at] - first, -1))

    @cached_property
    def counts(self) -> Floats:
        """c(h,w) of each token."""
        return _picked(self.level.counts, self.ngrams)

    @cached_property
    def totals(self) -> Floats:
        """c(h) of each token."""
        return self.of_histories(self.level.totals())

    @cached_property
    def maximum_likelihood(self) -> Floats:
        """Zero where the history is unseen."""
        return self.counts / np.maximum(self.totals, 1)

    def of_histories(self, values: Floats) -> Floats:
        return _picked(values, self.histories)


class HeldOut:
    """Text to fit a method's parameters on: the user's, or else part of the training text, counted without it."""

    def __init__(self, counts: Counts, given: Corpus | None = None) -> None:
        self._counts = counts
        self._given = given

    def matches(self, as_continuations: bool = False) -> list[Matches] | None:
        """By order. None if no text can be spared."""
        counts = self._counts
        text = self._given
        if text is None:
            parts = split_off(counts.corpus)
            if not parts:
                return None
            counts = Counts.of(parts[0], counts.trie.order, counts.trie.fillers)
            text = parts[1]
        return list(Matches.by_order(counts.as_continuations() if as_continuations else counts, text))


def _picked(values: NDArray[np.number], places: Ints) -> Floats:
    picked = np.zeros(len(places))
    picked[places >= 0] = values[places[places >= 0]]
    return picked
