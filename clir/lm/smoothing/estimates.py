"""What a smoothing method hands over: the part of each order's counts that stays with the n-grams that were seen."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from clir.lm.counts import Counts, Level
from clir.runtime.arrays import Floats

# The rest of a history's mass goes to all words as in the lower order, to the unseen ones alone, or to all alike.
Form = Literal["interpolated", "back-off", "flat"]


class Estimate(NamedTuple):
    """An n-gram's own probability is `kept` over its history's total. Both arrays are the receiver's to overwrite."""

    kept: Floats
    totals: Floats


@dataclass(frozen=True)
class Smoothing:
    """Orders are estimated one at a time, as they are needed, since all together would take much memory."""

    form: Form
    counts: Counts
    of_level: Callable[[Level], Estimate]
    notes: Sequence[str] = ()

    def estimate(self, order: int) -> Estimate:
        return self.of_level(self.counts.levels[order - 1])


def undiscounted(level: Level, totals: Floats) -> Estimate:
    return Estimate(level.counts.astype(np.float64), totals)


def discounted(level: Level, discounts: Sequence[float] | Floats) -> Estimate:
    """Takes `discounts[r - 1]` from each count r. The last one also holds for all higher counts."""
    kept = np.append(0.0, discounts)[np.minimum(level.counts, len(discounts))]
    return Estimate(np.subtract(level.counts, kept, out=kept), level.totals())


def listed(name: str, values: Iterable[float | Iterable[float]]) -> str:
    """A note of some parameters, by order."""
    each = (" ".join(f"{number:.6g}" for number in np.atleast_1d(np.array(value))) for value in values)
    return f"{name} by order: {' / '.join(each)}"


def fallback(what: str, instead: str, failed: Sequence[bool]) -> list[str]:
    """A note, if estimating failed at any order."""
    orders = ", ".join(str(order) for order, has_failed in enumerate(failed, 1) if has_failed)
    return [f"the text is too small or too repetitive for {what} at order {orders}, so {instead}"] if orders else []


def unfitted(instead: str) -> str:
    return f"there are too few sentences to hold any out, so {instead}"
