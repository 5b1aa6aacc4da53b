"""Katz back-off (Katz, 1987). A seen n-gram gets its discounted count over c(h).

The freed mass goes to the unseen words, in proportion to p(w|h′).
"""

from clir.lm.counts import Counts, Level
from clir.lm.heldout import HeldOut
from clir.lm.smoothing.absolute import discount_by_order
from clir.lm.smoothing.estimates import Estimate, Smoothing
from clir.lm.smoothing.good_turing import adjusted_by_order
from clir.settings import LmSettings


def with_good_turing(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    """Estimates a back-off model with Good-Turing discounts.

    Katz left high counts whole. Here each loses a little, or a history with no rare follower would free nothing.
    """
    tables, notes = adjusted_by_order(counts)

    def estimate(level: Level) -> Estimate:
        return Estimate(tables[level.order - 1].take(level.counts), level.totals())

    return Smoothing("back-off", counts, estimate, notes)


def with_absolute_discounts(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    """Estimates a back-off model with one discount D for each order.

    The leave-one-out estimate of D was derived for this form, so no text is held out.
    """
    return discount_by_order("back-off", counts, settings, lambda: None)
