"""IBM Model 2 (Brown et al., 1993), in which a link's prior depends on its distance from the diagonal.

The weights start as fast_align's exponential (Dyer, Chahuneau and Smith, 2013), and EM is then free to reshape them.
"""

import numpy as np

from clir.alignment.positions import PositionModel
from clir.alignment.posteriors import Posteriors, matrix_of
from clir.runtime.arrays import Floats, Ints, Longs, Singles
from clir.runtime.kernels import kernel

_CLASSES = 32
_TENSION = 4.0


class Ibm2(PositionModel):
    """Token j of J and position i of I are |(i + ½) / I − (j + ½) / J| apart, which is cut into equal classes."""

    first_weights = np.exp(-_TENSION * np.arange(_CLASSES) / _CLASSES)
    usual_null_probability = 0.08

    def viterbi(self, posteriors: Posteriors) -> Ints:
        # Links are independent of each other, so the best path takes each token's best.
        self.expect(posteriors)
        return posteriors.best_links()

    def _expect_pairs(
        self, first: int, last: int, posteriors: Posteriors, tallies: Floats, log_likelihoods: Floats
    ) -> None:
        _expect(first, last, *posteriors.arrays(), self.weights, self.null_probability, tallies, log_likelihoods)


@kernel
def _expect(
    first: int,
    last: int,
    values: Singles,
    offsets: Longs,
    token_offsets: Longs,
    weights: Floats,
    null_probability: float,
    tallies: Floats,
    log_likelihoods: Floats,
) -> None:
    """Sets posterior(j, i) ∝ t(j | i) · (1 − null_probability) · weight(j, i) / Σ weight(j, ·)."""
    for pair in range(first, last):
        matrix = matrix_of(values, offsets, token_offsets, pair)
        height = len(matrix)
        width = matrix.shape[1] - 1
        classes = np.empty(width, np.uint32)
        for j in range(height):
            all_weights = 0.0
            linked = 0.0
            for i in range(width):
                classes[i] = abs((2 * i + 1) * height - (2 * j + 1) * width) * len(weights) / (2 * width * height)
            for i in range(width):
                all_weights += weights[classes[i]]
                linked += weights[classes[i]] * matrix[j, i + 1]
            total = null_probability * matrix[j, 0] + (1 - null_probability) * linked / all_weights
            log_likelihoods[pair] += np.log(total)
            matrix[j, 0] *= null_probability / total
            scale = (1 - null_probability) / all_weights / total
            mean = linked / all_weights
            for i in range(width):
                prior = weights[classes[i]] * scale
                tallies[pair, 0, classes[i]] += prior * matrix[j, i + 1]
                tallies[pair, 1, classes[i]] += prior * mean
                matrix[j, i + 1] *= prior
