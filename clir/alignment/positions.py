"""What Model 2 and the HMM share: a weight for each class of distance, and how EM learns it."""

from abc import ABC, abstractmethod
from typing import ClassVar, Self

import numpy as np

from clir.alignment.interface import OneWayModel
from clir.alignment.posteriors import Posteriors
from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Floats
from clir.runtime.threads import over_rows

# Keeps every link possible, so that no sentence is left without probability.
_LEAST_WEIGHT = 1e-9


class PositionModel(ABC):
    """A token comes from NULL with `null_probability`, or else from a position, in proportion to its class's weight."""

    first_weights: ClassVar[Floats]
    usual_null_probability: ClassVar[float]

    def __init__(self, has_null: bool = True) -> None:
        self.weights = self.first_weights
        self.null_probability = self.usual_null_probability if has_null else 0.0
        self._tallies = np.zeros((2, len(self.weights)))

    @classmethod
    def after(cls, before: OneWayModel, generated: Corpus, given: Corpus) -> Self:
        return cls(before.table.has_null)

    def expect(self, posteriors: Posteriors) -> float:
        # Each pair has its own sums, so that the order of adding does not depend on the threads.
        tallies = np.zeros((len(posteriors.generated), *self._tallies.shape))
        by_pair = np.zeros(len(posteriors.generated))
        over_rows(lambda first, last: self._expect_pairs(first, last, posteriors, tallies, by_pair), posteriors.offsets)
        self._tallies += tallies.sum(axis=0)
        return float(by_pair.sum())

    def maximise(self) -> None:
        """Scales each weight by how often its class was taken, over how often the weights alone would have taken it.

        Relative frequency would ignore which classes each sentence offers. This is a minorise-maximise step, so the
        likelihood cannot fall.
        """
        taken, predicted = self._tallies
        weights = self.weights * np.divide(taken, predicted, out=np.ones_like(taken), where=predicted > 0)
        self.weights = np.maximum(weights / weights.max(), _LEAST_WEIGHT)
        self._tallies.fill(0)

    @abstractmethod
    def _expect_pairs(
        self, first: int, last: int, posteriors: Posteriors, tallies: Floats, log_likelihoods: Floats
    ) -> None:
        """Does `expect` for a range of pairs.

        `tallies[pair]` gets two rows, with a column for each class: how often it was taken, and how often predicted.
        """
