"""Tests the factors of a grid, and contrasts between systems, with topics as the unit.

A grid is a repeated-measures design, since every topic is searched by every system. So each effect is tested against
its own variation from topic to topic, with the correction of Greenhouse and Geisser (1959) where it has several degrees
of freedom. For a factor of two levels that is the paired t-test.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations

import numpy as np

from clir.evaluation.significance import TIE, holm
from clir.runtime.arrays import Floats

MAIN = "main effect"
INTERACTION = "interaction"
DIFFERENCE = "difference"  # between two levels of a factor, over all levels of the others
CONTRAST = "contrast"


@dataclass(frozen=True)
class Effect:
    """Holds the outcome of one test. An effect with several degrees of freedom has no `estimate` and no interval."""

    kind: str
    name: str
    factors: tuple[str, ...]
    estimate: float | None
    interval: tuple[float, float] | None  # 95%, from Student's t, and not corrected
    f: float
    df: int
    error_df: int
    epsilon: float  # by which both degrees of freedom are multiplied
    p: float
    p_holm: float = 1.0
    share: float | None = None  # of the variation among the grid's systems


@dataclass(frozen=True)
class Factorial:
    """Holds a grid's values, with an axis for the topics and then one for each factor.

    With 50 topics and the levels `{"model": ["bm25", "dirichlet"], "mu": ["100", "500", "900"]}`, the shape is
    (50, 2, 3), and `values[7, 1, 0]` is what dirichlet with mu 100 scored on the eighth topic.
    """

    levels: Mapping[str, Sequence[str]]
    values: Floats

    def by_level(self, *factors: str) -> Floats:
        """Returns the values averaged over the other factors. `factors` must be in the order of `levels`."""
        others = tuple(axis for axis, factor in enumerate(self.levels, 1) if factor not in factors)
        return np.asarray(self.values.mean(axis=others))

    def effects(self) -> list[Effect]:
        """Returns the main effects and then the interactions, which Holm's correction takes as one family."""
        factor_sets: list[tuple[str, ...]] = []
        for size in range(1, len(self.levels) + 1):
            factor_sets.extend(combinations(self.levels, size))
        scores_by_set = [self._orthonormal_scores(factors) for factors in factor_sets]
        squares = [float(np.square(scores.mean(axis=0)).sum()) for scores in scores_by_set]
        total = sum(squares)

        effects = []
        for factors, scores, square in zip(factor_sets, scores_by_set, squares, strict=True):
            kind = MAIN if len(factors) == 1 else INTERACTION
            if scores.shape[1] <= 1:
                # The plain difference has the same test, and an estimate in the measure's units.
                scores = self._difference(factors)
            effect = _tested(kind, " × ".join(factors), factors, scores)
            share = square / total if total > TIE**2 else 0.0
            effects.append(replace(effect, share=share))
        return corrected(effects)

    def differences(self) -> Iterator[Effect]:
        """Gives each later level of each factor, less each earlier one."""
        for factor, levels in self.levels.items():
            values = self.by_level(factor)
            for earlier, later in combinations(range(len(levels)), 2):
                name = f"{factor}: {levels[later]} − {levels[earlier]}"
                yield _tested(DIFFERENCE, name, (factor,), values[:, [later]] - values[:, [earlier]])

    def _orthonormal_scores(self, factors: Sequence[str]) -> Floats:
        """Returns a row for each topic, and a column for each of the effect's degrees of freedom."""
        from scipy.linalg import helmert

        bases = []
        for factor, levels in self.levels.items():
            basis = helmert(len(levels), full=True)
            bases.append(basis[1:] if factor in factors else basis[:1])
        cells = self.values.reshape(len(self.values), -1)
        contrasts = reduce(np.kron, bases)
        return np.asarray(cells @ contrasts.T)

    def _difference(self, factors: Sequence[str]) -> Floats:
        """For factors of two levels, returns each topic's second less its first, or the difference of those."""
        values = self.by_level(*factors)
        for axis in range(1, values.ndim):
            values = np.diff(values, axis=axis)
        return values.reshape(-1, 1)


def contrast(name: str, differences: Floats) -> Effect:
    return _tested(CONTRAST, name, (), differences[:, None])


def corrected(family: Sequence[Effect]) -> list[Effect]:
    p_values = holm([effect.p for effect in family])
    return [replace(effect, p_holm=p) for effect, p in zip(family, p_values, strict=True)]


def half_width(values: Floats) -> float:
    """Returns half the width of the 95% interval of a mean over topics, or 0 for one topic."""
    from scipy.special import stdtrit

    count = len(values)
    if count <= 1:
        return 0.0
    return float(stdtrit(count - 1, 0.975) * values.std(ddof=1) / np.sqrt(count))


def _tested(kind: str, name: str, factors: Sequence[str], scores: Floats) -> Effect:
    """Tests that each column of `scores` has the mean 0. Several columns must be orthonormal contrasts."""
    from scipy.special import fdtrc

    count, df = scores.shape
    means = scores.mean(axis=0)
    covariance = (scores - means).T @ (scores - means) / max(count - 1, 1)
    variance = float(np.trace(covariance))
    epsilon = 1.0
    if count < 2 or (abs(scores) <= TIE).all():
        f = 0.0
        p = 1.0
    elif variance <= TIE**2:
        f = np.inf
        p = 0.0
    else:
        epsilon = variance**2 / (df * float(np.square(covariance).sum()))
        f = count * float(np.square(means).sum()) / variance
        p = float(fdtrc(epsilon * df, epsilon * df * (count - 1), f))

    estimate = None
    interval = None
    if df == 1:
        estimate = means.item()
        reach = half_width(scores[:, 0])
        interval = (estimate - reach, estimate + reach) if count > 1 else None
    return Effect(kind, name, tuple(factors), estimate, interval, f, df, df * (count - 1), epsilon, p)
