"""Trains the fertilities and the distortions of Models 3, 4 and 5."""

from abc import ABC, abstractmethod
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np

from clir.alignment.fertility import climbing
from clir.alignment.ibm1 import add_by
from clir.alignment.interface import OneWayModel, Positions
from clir.alignment.lengths import ByLengths
from clir.alignment.posteriors import Posteriors, batches
from clir.analysis.corpus import Corpus
from clir.lm.clustering import cluster
from clir.runtime.arrays import Floats, Ints, Longs, Singles, cuts_of
from clir.runtime.threads import in_order

_HIGHEST_FERTILITY = 9
_WORD_CLASSES = 50
# p₁ is fixed, as in GIZA++. EM would favour NULL, whose words alone lose nothing to deficiency.
_NULL_PROBABILITY = 0.15
_LEAST_GAIN = 1e-4
# A running sum would lose anything far smaller.
_LEAST_WEIGHT = 1e-12
_LINKS_AT_ONCE = 1 << 18
# How many counts each row borrows from the mean of all rows.
_FERTILITY_PRIOR = 8.0
_DISTORTION_PRIOR = 20.0


class FertilityModel(ABC):
    """Every climb starts from the HMM's best alignment under the present table, as in GIZA++."""

    number: ClassVar[int]

    def __init__(self, hmm: Positions, generated: Corpus, given: Corpus, classes: tuple[Ints, Ints]) -> None:
        self.hmm = hmm
        self.classes = classes
        self.layout = ByLengths(given, generated)
        self.reach = int(generated.lengths.max())
        self.class_count = int(max(classes[0].max(), classes[1].max())) + 1
        self.distortions = np.ones(self._size())
        self.fertilities = np.ones((given.term_count, _HIGHEST_FERTILITY + 1))
        self.null_probability = 0.0
        self._counts = np.zeros(self.distortions.size + self.fertilities.size)

    @classmethod
    def after(cls, before: OneWayModel, generated: Corpus, given: Corpus) -> Self:
        """Returns a model whose parameters are those of the best alignments of the model before."""
        earlier = before.positions
        assert earlier
        hmm = earlier.hmm if isinstance(earlier, FertilityModel) else earlier
        model = cls(hmm, generated, given, cls._classes_after(earlier, generated, given))
        if before.table.has_null:
            model.null_probability = _NULL_PROBABILITY
        for batch in batches(generated, given, len(before.table.counts)):
            posteriors = Posteriors(before.table, *batch)
            columns = earlier.viterbi(posteriors) + 1
            model._expect(posteriors, columns, climbs=False)
        model.maximise()
        return model

    def expect(self, posteriors: Posteriors) -> float:
        return self._expect(posteriors, self.hmm.viterbi(posteriors) + 1)

    def viterbi(self, posteriors: Posteriors) -> Ints:
        columns = self.hmm.viterbi(posteriors) + 1
        self._expect(posteriors, columns)
        return columns - 1

    def maximise(self) -> None:
        np.maximum(self._counts, 0, out=self._counts)
        distortions, fertilities = np.split(self._counts, [self.distortions.size])
        self.distortions = self._estimated(distortions)
        self.fertilities = _smoothed(fertilities.reshape(self.fertilities.shape), _FERTILITY_PRIOR)
        self._counts.fill(0)

    def _expect(self, posteriors: Posteriors, columns: Ints, climbs: bool = True) -> float:
        generated = posteriors.generated
        given = posteriors.given
        batch = climbing.PairBatch(
            values=posteriors.values,
            offsets=posteriors.offsets,
            token_offsets=generated.offsets,
            given_offsets=given.offsets,
            given=given.tokens,
            generated_classes=self.classes[0][generated.tokens],
            given_classes=self.classes[1][given.tokens],
            table_starts=self.layout.starts(given, generated),
            columns=columns,
        )
        model = climbing.Parameters(
            self.number,
            self.distortions,
            self.reach,
            self.class_count,
            self.fertilities,
            self.null_probability,
            _LEAST_GAIN,
        )

        def of_pairs(span: tuple[int, int]) -> tuple[float, Ints, Singles]:
            return climbing.expect(*span, batch, model, climbs)

        # Blocks are added in order, so that the sums do not depend on the threads.
        log_likelihood = 0.0
        spans = pairwise(cuts_of(posteriors.offsets, _LINKS_AT_ONCE))
        for part, cells, amounts in in_order(of_pairs, spans):
            add_by(cells, amounts, self._counts)
            log_likelihood += part
        np.maximum(posteriors.values, 0, out=posteriors.values)  # rounding may leave a little less
        return log_likelihood

    @classmethod
    @abstractmethod
    def _classes_after(cls, earlier: Positions, generated: Corpus, given: Corpus) -> tuple[Ints, Ints]:
        """Returns the word class of each term, for the generated side and for the given one."""

    @abstractmethod
    def _size(self) -> int:
        """Returns the number of cells in the table of distortions."""

    @abstractmethod
    def _estimated(self, counts: Floats) -> Floats:
        """Returns the table of distortions that these counts give."""


class Ibm3(FertilityModel):
    number = 3

    @classmethod
    def _classes_after(cls, earlier: Positions, generated: Corpus, given: Corpus) -> tuple[Ints, Ints]:
        return np.zeros(generated.term_count, np.int32), np.zeros(given.term_count, np.int32)

    def _size(self) -> int:
        return int(self.layout.row_offsets[-1])

    def _estimated(self, counts: Floats) -> Floats:
        """Normalises each row, after adding one more count to it, spread evenly."""
        offsets: Longs = self.layout.row_offsets
        widths = np.diff(offsets)
        counts += (1 / widths).repeat(widths)
        return np.asarray(counts / np.add.reduceat(counts, offsets[:-1]).repeat(widths))


class Ibm4(FertilityModel):
    number = 4

    @classmethod
    def _classes_after(cls, earlier: Positions, generated: Corpus, given: Corpus) -> tuple[Ints, Ints]:
        return cluster(generated, _WORD_CLASSES), cluster(given, _WORD_CLASSES)

    def _size(self) -> int:
        return (self.class_count + 1) * self.class_count * (2 * self.reach + 1)

    def _estimated(self, counts: Floats) -> Floats:
        heads, others = np.split(counts.reshape(-1, 2 * self.reach + 1), [self.class_count**2])
        onward = np.zeros_like(others)
        onward[:, self.reach + 1 :] = _smoothed(others[:, self.reach + 1 :], _DISTORTION_PRIOR)
        return np.concatenate([_smoothed(heads, _DISTORTION_PRIOR), onward]).ravel()


class Ibm5(Ibm4):
    number = 5

    @classmethod
    def _classes_after(cls, earlier: Positions, generated: Corpus, given: Corpus) -> tuple[Ints, Ints]:
        assert isinstance(earlier, Ibm4)
        return earlier.classes

    def _estimated(self, counts: Floats) -> Floats:
        weights = np.maximum(super()._estimated(counts), _LEAST_WEIGHT)
        return weights.reshape(-1, 2 * self.reach + 1).cumsum(axis=1).ravel()


def _smoothed(counts: Floats, prior: float) -> Floats:
    """Returns each row as a distribution, after it has borrowed `prior` counts from the mean row.

    The mean row has one more count, spread evenly, so that nothing is impossible.
    """
    pooled = counts.sum(axis=0) + 1 / counts.shape[1]
    counts = counts + prior * pooled / pooled.sum()
    return np.asarray(counts / counts.sum(axis=1, keepdims=True))
