"""Modified Kneser-Ney (Chen and Goodman, 1998): each order has three discounts, for counts of 1, 2, and 3 or more."""

from clir.lm.counts import Counts, Level
from clir.lm.heldout import HeldOut
from clir.lm.smoothing.estimates import Form, Smoothing, discounted, fallback, listed
from clir.settings import LmSettings

# These are KenLM's discounts for a text that gives none of its own.
_FALLBACK = 0.5, 1.0, 1.5


def interpolate(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    return _smooth("interpolated", counts.as_continuations())


def back_off(counts: Counts, held_out: HeldOut, settings: LmSettings) -> Smoothing:
    return _smooth("back-off", counts.as_continuations())


def discounts_of(level: Level) -> tuple[float, ...] | None:
    """Returns D_r = r − (r + 1) · Y · N_{r+1} / N_r for r from 1 to 3, where Y = N₁ / (N₁ + 2·N₂).

    It returns None if any of them is undefined or frees nothing.
    """
    n = level.counts_of_counts(4).tolist()
    if not all(n[1:4]):
        return None
    discounts = tuple(r - (r + 1) * n[1] / (n[1] + 2 * n[2]) * n[r + 1] / n[r] for r in (1, 2, 3))
    return discounts if all(0 < discount < r for r, discount in enumerate(discounts, 1)) else None


def _smooth(form: Form, counts: Counts) -> Smoothing:
    estimated = [discounts_of(level) for level in counts.levels]
    discounts = [level_discounts or _FALLBACK for level_discounts in estimated]
    failed = [level_discounts is None for level_discounts in estimated]
    notes = fallback("Kneser-Ney's discounts", "they fall back to 0.5, 1 and 1.5", failed)
    notes.append(listed("discounts", discounts))
    return Smoothing(form, counts, lambda level: discounted(level, discounts[level.order - 1]), notes)
