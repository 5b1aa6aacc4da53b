"""Weighs each query word's candidates by the noisy channel: p(translation) · p(query | translation)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from clir.index.postings import Collected
from clir.lm.query_scorer import QueryScorer
from clir.runtime.arrays import Floats, Longs, cuts_of, offsets_of, owners_of
from clir.runtime.kernels import kernel
from clir.settings import TranslationSettings
from clir.translation.candidates import Slot
from clir.translation.disambiguation.context import ContextModel
from clir.translation.disambiguation.lattice import Paths, best_paths
from clir.translation.result import Reading
from clir.translation.weighted_terms import WeightedTerms

Lattice = Sequence[Slot]

# Triggers relate every word to every other, so a long query is read in stretches to keep the cost linear.
_STRETCH = 16
# Few enough for their arrays to stay in the processor's cache.
_PAIRS_AT_ONCE = 1 << 16
# The exponents of the factors that `psq` weights get, at `translation.rerank_weight=1`.
_TEMPER, _FORWARD, _CONTEXT = 0.8, 0.25, 0.5
# Scoring already rewards documents in which the words meet, so the context may raise a weight only so far.
_BEST_FIT = 3


def weights_out_of_context(weighted: WeightedTerms, settings: TranslationSettings) -> Floats:
    """The weights of each word's translations, likeliest first, before the other words have a say.

    A table is too sure of the senses of its training text, so low weights are raised: most of all those that are
    likely from the query's side. Only `psq` does this, since the other methods choose among the translations.
    """
    table = np.minimum(weighted.channel, 1)
    if settings.method != "psq" or not settings.rerank:
        return table
    forward = np.maximum(weighted.forward, 1e-9)
    relative = forward / forward[weighted.offsets[weighted.owners]]
    factors = table**-_TEMPER * relative**_FORWARD
    return np.asarray(np.minimum(table * factors**settings.rerank_weight, 1))


class Disambiguator:
    """With `translation.rerank` off, the table alone decides, by p(translation | query)."""

    def __init__(
        self,
        lm: QueryScorer | None,
        texts: Collected,
        settings: TranslationSettings,
        network: QueryScorer | None = None,
    ) -> None:
        """A `network` takes the place of `lm`, except in the search for whole translations, which it only rescores."""
        self._lm = lm
        self._network = network
        self._texts = texts
        self._settings = settings
        # Those that choose drop the terms that did not make the lattice.
        self.keeps_every_term = not settings.chooses

    def factors(self, lattices: Sequence[Lattice]) -> Floats:
        """For each candidate of each word of each query, the factor that its weight gets from the other words."""
        stretches = [stretch for lattice in lattices for stretch in _stretches(lattice)]
        if self._settings.chooses:
            return np.concatenate([np.empty(0), *map(self._votes, stretches)])
        if self._settings.rerank and stretches:
            return self._fit_to_context(stretches)
        return np.ones(sum(len(slot) for lattice in lattices for slot in lattice))

    def readings(self, lattice: Lattice) -> list[Reading]:
        """The best whole translations, in order."""
        readings = [Reading((), 0.0, 0.0)]
        for candidates, bounds in map(_flattened, _stretches(lattice)):
            paths = self._paths(candidates, bounds, self._settings.nbest)
            units = candidates.units().item
            said = [
                [candidates.words[next(same)] for _, same in groupby(path, units)] for path in paths.choices.tolist()
            ]
            longer = [
                Reading((*so_far.words, *words), so_far.table + table, so_far.lm + lm)
                for so_far in readings
                for words, table, lm in zip(said, paths.table_scores.tolist(), paths.lm_scores.tolist(), strict=True)
            ]
            readings = sorted(longer, key=lambda reading: -reading.score)[: self._settings.nbest]
        return readings if lattice else []

    def _paths(self, candidates: Slot, bounds: Longs, count: int) -> Paths:
        rerank = self._settings.rerank
        table = np.array(candidates.p_query_given_term if rerank else candidates.p_term_given_query)
        context = ContextModel(candidates, self._lm, self._texts, self._settings).score if rerank else None
        paths = best_paths(np.split(table, bounds[1:-1]), context, count, swaps=rerank).best(count)
        if not (rerank and self._network):
            return paths
        whole = ContextModel(candidates, self._network, self._texts, self._settings)
        logs = np.log([whole.score(paths.choices, column) for column in range(len(bounds) - 1)])
        return replace(paths, lm_scores=logs.sum(axis=0)).best(count)

    def _votes(self, stretch: Lattice) -> Floats:
        """The probability of the top paths through each candidate, over that of the word's best candidate."""
        candidates, bounds = _flattened(stretch)
        paths = self._paths(candidates, bounds, self._settings.nbest)
        paths = paths.best(1) if self._settings.method == "best" else paths
        votes = np.repeat(np.exp(paths.scores - paths.scores[0]), len(bounds) - 1)
        posteriors = np.bincount(paths.choices.ravel(), votes, len(candidates))
        best: Floats = np.maximum.reduceat(posteriors, bounds[:-1])
        return posteriors / np.repeat(best, np.diff(bounds))

    def _fit_to_context(self, stretches: Sequence[Lattice]) -> Floats:
        """p(candidate | the other words) / p(candidate), damped, with each other word in all its likely senses."""
        candidates, offsets = _flattened([slot for stretch in stretches for slot in stretch])
        lengths = np.array(list(map(len, stretches)))
        bounds = offsets[offsets_of(lengths)]
        context = ContextModel(candidates, self._network or self._lm, self._texts, self._settings, bounds)
        slots, groups = owners_of(offsets), owners_of(bounds)
        alone = context.score(np.arange(len(candidates))[:, None])
        senses = alone * candidates.p_query_given_term
        senses *= senses >= self._settings.least_sense * np.maximum.reduceat(senses, offsets[:-1])[slots]
        senses /= np.bincount(slots, senses)[slots]
        in_context = np.zeros(len(candidates))
        for first, last in pairwise(cuts_of(offsets_of(np.diff(bounds) ** 2), _PAIRS_AT_ONCE)):
            pairs = _pairs(bounds[first : last + 1], slots, senses)
            in_context += np.bincount(pairs[:, 1], senses[pairs[:, 0]] * context.score(pairs), len(candidates))
        others = lengths[groups] - 1
        fit = np.where(others > 0, in_context / np.maximum(others, 1) / alone, 1)
        if self._network:
            # A lone word is unlike any text that a network knows, so any context at all would seem to suit it.
            fit /= np.exp(np.maximum(np.bincount(slots, np.log(fit)) / np.diff(offsets), 0))[slots]
        return np.asarray(np.minimum(fit, _BEST_FIT) ** (_CONTEXT * self._settings.rerank_weight))


def _stretches(lattice: Lattice) -> Iterator[Lattice]:
    return (lattice[start : start + _STRETCH] for start in range(0, len(lattice), _STRETCH))


def _flattened(lattice: Lattice) -> tuple[Slot, Longs]:
    """The candidates in one slot, and the offset of each word's."""
    return Slot.joined(lattice), offsets_of(list(map(len, lattice)))


@kernel
def _pairs(bounds: Longs, slots: Longs, senses: Floats) -> Longs:
    """Each two candidates of different words in one stretch, of which the first is a likely sense."""
    most = 0
    for group in range(len(bounds) - 1):
        most += (bounds[group + 1] - bounds[group]) ** 2
    pairs, size = np.empty((most, 2), np.int64), 0
    for group in range(len(bounds) - 1):
        for earlier in range(bounds[group], bounds[group + 1]):
            for later in range(bounds[group], bounds[group + 1] if senses[earlier] else 0):
                pairs[size, 0], pairs[size, 1] = earlier, later
                size += slots[earlier] != slots[later]
    return pairs[:size]
