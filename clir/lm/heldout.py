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
    """Returns the sentences to count and those held out, or None if there are too few to spare any.

    Training text tends to be grouped by source, so the held-out sentences come from all over it. They come in
    stretches, so that a cache has recent text to remember.
    """
    wanted = min(len(corpus) // _LARGEST_SHARE, _MOST_SENTENCES)
    if not wanted:
        return None
    period = len(corpus) // min(wanted, _STRETCHES)
    stretch = max(wanted // _STRETCHES, 1)
    is_held_out = np.arange(len(corpus)) % period >= period - stretch
    return corpus.select(~is_held_out), corpus.select(is_held_out)


@dataclass(frozen=True)
class NgramMatches:
    """Holds, for each token of a text, the numbers of its history and of its n-gram in one level, or -1 if unseen."""

    level: Level
    histories: Ints
    ngrams: Ints

    @classmethod
    def by_order(cls, counts: Counts, text: Corpus) -> Iterator["NgramMatches"]:
        trie = counts.trie
        histories, nodes = trie.match(Contexts.of_sentences(text))
        for at, level in enumerate(counts.levels):
            first_history, first_ngram = trie.levels[at : at + 2].tolist()
            history_numbers = np.maximum(histories[:, at] - first_history, -1)
            ngram_numbers = np.maximum(nodes[:, at] - first_ngram, -1)
            yield cls(level, history_numbers, ngram_numbers)

    @cached_property
    def counts(self) -> Floats:
        """Returns c(h,w) for each token."""
        return _picked(self.level.counts, self.ngrams)

    @cached_property
    def totals(self) -> Floats:
        """Returns c(h) for each token."""
        return self.of_histories(self.level.totals())

    @cached_property
    def maximum_likelihood(self) -> Floats:
        """Returns c(h,w) / c(h) for each token, or 0 where the history is unseen."""
        return self.counts / np.maximum(self.totals, 1)

    def of_histories(self, values: Floats) -> Floats:
        return _picked(values, self.histories)


class HeldOut:
    """Gives text to fit a method's parameters on: the user's, or else a part of the training text.

    In the second case, the rest of the training text is counted again without that part.
    """

    def __init__(self, counts: Counts, text: Corpus | None = None) -> None:
        self._counts = counts
        self._text = text

    def matches(self, as_continuations: bool = False) -> list[NgramMatches] | None:
        """Returns the held-out text's matches in each order, or None if no text can be spared."""
        counts = self._counts
        text = self._text
        if text is None:
            parts = split_off(counts.corpus)
            if not parts:
                return None
            counted, text = parts
            counts = Counts.of(counted, counts.trie.order, counts.trie.fillers)
        if as_continuations:
            counts = counts.as_continuations()
        return list(NgramMatches.by_order(counts, text))


def _picked(values: NDArray[np.number], places: Ints) -> Floats:
    """Returns the value at each place, or 0 for the place -1."""
    picked = np.zeros(len(places))
    is_seen = places >= 0
    picked[is_seen] = values[places[is_seen]]
    return picked
