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
    """Gives an n-gram's own probability as `kept` over its history's total. The receiver may overwrite both arrays."""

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
    taken = np.append(0.0, discounts)[np.minimum(level.counts, len(discounts))]
    kept = np.subtract(level.counts, taken, out=taken)
    return Estimate(kept, level.totals())


def unseen_ngrams(level: Level, outcomes: int) -> float:
    """Returns N₀, the number of unseen n-grams after the histories that were seen.

    The other histories get no estimate, so counting them would only waste mass.
    """
    followers = level.followers()
    return float(np.count_nonzero(followers) * outcomes - followers.sum())


def from_adjusted(level: Level, adjusted: Floats, outcomes: int) -> Estimate:
    """Returns the estimate p(w|h) = r*(h,w) / Σ_v r*(h,v), where `adjusted[r]` is the adjusted count r*.

    Unseen n-grams have such a count too. Every word gets 0* from the uniform distribution, so a seen one keeps only the
    rest.
    """
    unseen = min(adjusted[0], adjusted[1:].min(initial=np.inf))
    kept = (adjusted - unseen).take(level.counts)
    kept[level.counts == 0] = 0
    return Estimate(kept, level.sum_by_history(kept) + unseen * outcomes)


def listed(name: str, values: Iterable[float | Iterable[float]]) -> str:
    """Returns a note that lists a parameter's value, or values, for each order."""
    by_order = []
    for value in values:
        numbers = np.atleast_1d(np.array(value))
        by_order.append(" ".join(f"{number:.6g}" for number in numbers))
    return f"{name} by order: {' / '.join(by_order)}"


def fallback(what: str, instead: str, failed: Sequence[bool]) -> list[str]:
    """Returns a note if estimating failed at any order, and otherwise none."""
    orders = ", ".join(str(order) for order, has_failed in enumerate(failed, 1) if has_failed)
    if not orders:
        return []
    return [f"the text is too small or too repetitive for {what} at order {orders}, so {instead}"]


def unfitted(instead: str) -> str:
    return f"there are too few sentences to hold any out, so {instead}"
