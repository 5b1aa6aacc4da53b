"""One language's index, with the model that scores its documents."""

from functools import cached_property

import numpy as np

from clir.index.language_index import LanguageIndex
from clir.retrieval.models.interface import SeparableModel
from clir.runtime.arrays import Floats, Ints
from clir.settings import RetrievalSettings
from clir.settings.methods import RETRIEVAL_MODELS


class Scoring:
    """Holds how one language is scored.

    It reads nothing of the index until it is searched. With `has_sets`, a word's terms all count as the word.
    """

    def __init__(self, index: LanguageIndex, settings: RetrievalSettings, has_sets: bool = False) -> None:
        self.index = index
        self.settings = settings
        self.has_sets = has_sets
        self.model = RETRIEVAL_MODELS.make(settings.model, settings)
        self.separable = self.model if isinstance(self.model, SeparableModel) else None
        self.counts_documents = bool(self.separable and self.separable.counts_documents)
        rescores = self.separable and self.separable.proximity(np.ones(1), 1)
        self.rescore_depth = settings.rescore_depth if rescores else 0

    def __reduce__(self) -> tuple[object, ...]:
        return Scoring, (self.index, self.settings, self.has_sets)

    @cached_property
    def lengths(self) -> Floats:
        """The distinct lengths of the documents, for which the model's figures are tabulated."""
        return np.flatnonzero(self._length_counts).astype(float)

    @cached_property
    def length_numbers(self) -> Ints:
        """The place of each document's length among `lengths`."""
        numbers = np.cumsum(self._length_counts > 0, dtype=np.int32) - 1
        return numbers[self.index.postings.doc_lengths]

    @property
    def _length_counts(self) -> np.ndarray:
        return np.bincount(self.index.postings.doc_lengths)
