"""Good-Turing (Good, 1953): r* = (r + 1) · N_{r+1} / N_r, with the curve of Gale and Sampson (1995) for higher r."""

from collections.abc import Sequence

import numpy as np

from clir.lm.counts import Counts, Level
from clir.lm.heldout import HeldOut
from clir.lm.smoothing.estimates import Estimate, Smoothing, fallback, from_adjusted, unseen_ngrams
from clir.runtime.arrays import Floats, Longs
from clir.settings import LmSettings

_FALLBACK_DISCOUNT = 0.5
# In standard deviations. Turing's estimate is used until it comes this near the curve's.
_SIGNIFICANT = 1.65


def smooth(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    tables, notes = adjusted_by_order(counts)

    def estimate(level: Level) -> Estimate:
        table = tables[level.order - 1].copy()
        table[0] = max(level.counts_of_counts(1)[1], 1) / max(unseen_ngrams(level, counts.outcomes), 1)
        return from_adjusted(level, table, counts.outcomes)

    return Smoothing("flat", counts, estimate, notes)


def adjusted_by_order(counts: Counts) -> tuple[list[Floats], Sequence[str]]:
    """Returns a table of r* by r for each order, and a note of any fallback."""
    tables = []
    failed = []
    for level in counts.levels:
        spectrum = level.counts_of_counts()
        table = adjusted_counts(spectrum)
        failed.append(table is None)
        if table is None:
            table = np.maximum(np.arange(len(spectrum) + 1) - _FALLBACK_DISCOUNT, 0)
        tables.append(table)
    return tables, fallback("Good-Turing", f"each count there loses {_FALLBACK_DISCOUNT}", failed)


def adjusted_counts(counts_of_counts: Longs) -> Floats | None:
    """Returns r* for each r, always between 0 and r, or None if N_r does not fall fast enough for that."""
    numbers = np.append(counts_of_counts, 0).astype(np.float64)
    seen = np.flatnonzero(numbers[1:]) + 1
    if len(seen) < 2 or seen[0] != 1:
        return None
    # Each N_r is spread over the gaps on either side of r, which hold the zeros.
    around = np.concatenate([[0], seen, [2 * seen[-1] - seen[-2]]])
    spread = 2 * numbers[seen] / (around[2:] - around[:-2])
    slope, _ = np.polyfit(np.log(seen), np.log(spread), 1)
    if slope > -1.001:
        return None
    r = np.arange(1.0, len(counts_of_counts))
    adjusted = np.append(0, r * (1 + 1 / r) ** (slope + 1))
    for count in range(1, len(adjusted)):
        ratio = numbers[count + 1] / numbers[count]
        turing = (count + 1) * ratio
        deviation = (count + 1) * np.sqrt(ratio * (1 + ratio) / numbers[count])
        if not 0 < turing < count or abs(turing - adjusted[count]) <= _SIGNIFICANT * deviation:
            break
        adjusted[count] = turing
    return adjusted
