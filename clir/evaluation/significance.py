"""Paired tests and intervals, over the differences between two systems on each topic. All tests are two-sided."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from clir.runtime.arrays import Floats

SAMPLES = 100_000
RESAMPLES = 10_000
# Differences below this come of rounding.
TIE = 1e-9

_CELLS_AT_ONCE = 1 << 22


def randomisation_test(differences: Floats) -> float:
    """Returns the share of ways to swap the two systems, topic by topic, that differ by as much as was seen.

    It is exact if there are at most `SAMPLES` ways. Otherwise that many are drawn, and the one seen is counted too.
    """
    differences = differences[abs(differences) > TIE]
    count = len(differences)
    total = differences.sum()

    def as_extreme(swapped: Floats) -> int:
        return int(np.count_nonzero(abs(total - 2 * swapped) >= abs(total) - TIE))

    ways = 1 << count
    if ways <= SAMPLES:
        return as_extreme(_subsets(count) @ differences) / ways
    # A random byte chooses among eight topics at once, whose sums are worked out beforehand.
    random = np.random.default_rng(0)
    swapped = np.zeros(SAMPLES)
    groups_of_eight = np.pad(differences, (0, -count % 8)).reshape(-1, 8)
    for sums in groups_of_eight @ _subsets(8).T:
        swapped += sums[random.integers(256, size=SAMPLES, dtype=np.uint8)]
    return (1 + as_extreme(swapped)) / (1 + SAMPLES)


def _subsets(count: int) -> Floats:
    """Returns a row of zeros and ones for each subset of `count` things. The shape is (2^count, count)."""
    numbers = np.arange(1 << count)[:, None]
    bits = (numbers >> np.arange(count)) & 1
    return bits.astype(float)


def t_test(differences: Floats) -> float:
    from scipy.special import stdtr

    count = len(differences)
    if count < 2 or (abs(differences) <= TIE).all():
        return 1.0
    error = differences.std(ddof=1) / np.sqrt(count)
    if not error:
        return 0.0
    t = abs(differences.mean()) / error
    return float(2 * stdtr(count - 1, -t))


TESTS: dict[str, Callable[[Floats], float]] = {"randomisation": randomisation_test, "t": t_test}


def bootstrap_interval(differences: Floats) -> tuple[float, float]:
    """Returns the bounds of the middle 95% of the means of resampled topics."""
    random = np.random.default_rng(0)
    count = len(differences)
    means = []
    for rows in _batch_sizes(RESAMPLES, count):
        topics = random.integers(count, size=(rows, count))
        means.append(differences[topics].mean(1))
    low, high = np.quantile(np.concatenate(means), [0.025, 0.975]).tolist()
    return low, high


def holm(p_values: Sequence[float]) -> list[float]:
    """Corrects for making several comparisons (Holm, 1979)."""
    order = np.argsort(p_values)
    multipliers = np.arange(len(order), 0, -1)
    corrected = np.empty(len(order))
    corrected[order] = np.maximum.accumulate(np.sort(p_values) * multipliers)
    return list(np.minimum(corrected, 1).tolist())


def _batch_sizes(rows: int, width: int) -> Iterator[int]:
    step = max(_CELLS_AT_ONCE // width, 1)
    return (min(step, rows - start) for start in range(0, rows, step))
