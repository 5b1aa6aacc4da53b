"""Turns the table's probabilities in a lattice into the weights that are searched with."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from clir.analysis.analyser import Token
from clir.runtime.arrays import Flags, Floats, Longs
from clir.settings import TranslationSettings
from clir.translation.disambiguation.contexts import ContextModel
from clir.translation.disambiguation.fit import ContextFit
from clir.translation.disambiguation.readings import ReadingFinder
from clir.translation.lattice import Lattice
from clir.translation.rows import Rows

# The exponents of the factors that `psq` weights get, at `translation.rerank_weight=1`.
_TEMPER = 0.8
_FORWARD = 0.25
_CONTEXT = 0.5
# Scoring already rewards documents in which the words meet, so the context may raise a weight only so far.
_BEST_FIT = 3
_LEAST_FORWARD = 1e-9


class Disambiguator:
    """Holds a context for each language of a lattice, or None where the query's words stay in their language."""

    def __init__(self, contexts: Sequence[ContextModel | None], settings: TranslationSettings) -> None:
        self.readers = [ReadingFinder(context, settings) if context else None for context in contexts]
        self._contexts = contexts
        self._settings = settings

    def weights(
        self, lattice: Lattice, candidates: Lattice, places: Longs, is_free: Flags, absent: Sequence[Token]
    ) -> Floats:
        """Returns the weight of each row, which the context may have raised above 1.

        Only the slots that are free, being translated and not pinned, are changed.
        `candidates` has each slot's few likeliest rows, and `places` says where those are in the whole lattice.
        """
        settings = self._settings
        rows = lattice.rows
        table = np.minimum(rows.channel, 1)
        if not is_free.any():
            return table
        if settings.makes_sets:
            weights = np.ones(len(table))
        elif settings.chooses:
            weights = np.zeros(len(table))
            weights[places] = table[places] * self._votes(candidates, absent)
        elif settings.rerank:
            weights = self._tempered(lattice, table)
            fits = np.minimum(self._fit.of(candidates, absent), _BEST_FIT)
            weights[places] *= fits ** (_CONTEXT * settings.rerank_weight)
        else:
            return table
        return weights if is_free.all() else np.where(rows.by_row(is_free), weights, table)

    def _tempered(self, lattice: Lattice, table: Floats) -> Floats:
        """Returns the rows' weights in the table, tempered.

        A table is too sure of the senses of its training text, so its low weights are raised.

        Those that are likely from the query's side are raised most.
        """
        rows = lattice.rows
        forward = np.maximum(rows.forward, _LEAST_FORWARD)
        relative = forward / forward[rows.by_row(rows.offsets[:-1])]
        strength = self._settings.rerank_weight
        if not strength:
            return table.copy()
        # In 32 bits, logarithms take a tenth of the time.
        logs = (1 - _TEMPER * strength) * np.log(table, dtype=np.float32)
        logs += _FORWARD * strength * np.log(relative, dtype=np.float32)
        return np.asarray(np.exp(np.minimum(logs, 0)), float)

    def _votes(self, candidates: Lattice, absent: Sequence[Token]) -> Floats:
        if self._settings.method == "best" and not self._settings.rerank:
            return _likeliest(candidates.rows)
        votes = np.ones(len(candidates.rows.terms))
        for lane in range(candidates.lane_count):
            reader = self.readers[lane % candidates.lang_count]
            if reader:
                slots = candidates.slots_of(lane)
                rows = candidates.rows.of_words(np.arange(slots.start, slots.stop))
                votes[candidates.rows_of(lane)] = reader.votes(candidates.tokens(slots), rows, absent)
        return votes

    @cached_property
    def _fit(self) -> ContextFit:
        return ContextFit(self._contexts, self._settings)


def _likeliest(rows: Rows) -> Floats:
    """Gives each word's likeliest translation the only vote. With no context, that is the best path."""
    order = np.lexsort((-rows.forward, rows.owners))
    votes = np.zeros(len(order))
    votes[order[rows.offsets[:-1][rows.sizes > 0]]] = 1
    return votes
