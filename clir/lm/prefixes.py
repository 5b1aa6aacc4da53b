"""Lays histories out for a model that reads them from the left, so that it reads what they share only once."""

from dataclasses import dataclass

import numpy as np

from clir.lm.contexts import Contexts
from clir.runtime.arrays import Flags, Floats, Ints, Longs, Singles, frozen, offsets_of, owners_of, places_in
from clir.runtime.kernels import kernel


@dataclass(frozen=True)
class Prefixes:
    """Holds runs of tokens. Context i predicts at `places[i]` of `tokens`, after the tokens before it in its run.

    Each run ends in one token of padding. So the histories [a], [a, b] and [], if they begin at the same place of a
    stream, share the run [a, b, padding] and have the places 1, 2 and 0.
    """

    tokens: Ints
    offsets: Longs  # of the runs
    places: Longs

    @classmethod
    def of(cls, contexts: Contexts, start_mark: int | None = None) -> "Prefixes":
        """Lays out the histories. If a `start_mark` is given, none goes back beyond the latest one."""
        starts = contexts.starts
        if start_mark is not None:
            starts = latest(contexts.stream == start_mark, starts, contexts.ends)
        firsts, runs = np.unique(starts, return_inverse=True)
        sizes = np.ones(len(firsts), np.int64)
        np.maximum.at(sizes, runs, contexts.ends - starts + 1)
        offsets = offsets_of(sizes)
        tokens = np.append(contexts.stream, np.int32(0))[places_in(firsts, sizes)]
        return cls(tokens, offsets, offsets[runs] + contexts.ends - starts)

    def contexts(self) -> Contexts:
        """Returns a context for each token, whose history is the earlier tokens of its run."""
        run_starts = self.offsets[owners_of(self.offsets)]
        return Contexts(self.tokens, run_starts, np.arange(len(self.tokens)), self.tokens)

    def logs(self, tags: Floats, emissions: Singles, predicted: Ints) -> Floats:
        """Returns log Σ_t p(t | history) · p(word | t) for each context.

        `tags` has a row for each place, and `emissions` has one for each word.
        """
        return _logs(tags, self.places, frozen(emissions), predicted)


def latest(is_wanted: Flags, starts: Longs, ends: Longs) -> Longs:
    """Returns the last wanted place in each range, or else the range's start."""
    wanted = np.append(-1, np.flatnonzero(is_wanted))
    last_before_end = wanted[np.searchsorted(wanted, ends) - 1]
    return np.asarray(np.maximum(last_before_end, starts))


@kernel
def _logs(tags: Floats, places: Longs, emissions: Singles, predicted: Ints) -> Floats:
    totals = np.zeros(len(places))
    for at, place in enumerate(places):
        for tag in range(tags.shape[1]):
            totals[at] += tags[place, tag] * emissions[predicted[at], tag]
    return np.log10(totals)
