"""Probabilities from adjusted counts r*, in which unseen n-grams have a count too: p(w|h) = r*(h,w) / Σ_v r*(h,v)."""

import numpy as np

from clir.lm.counts import Level
from clir.lm.smoothing.estimates import Estimate
from clir.runtime.arrays import Floats


def unseen_ngrams(level: Level, outcomes: int) -> float:
    """N₀, after the histories that were seen. The others get no estimate, so counting them would only waste mass."""
    followers = level.followers()
    return float(np.count_nonzero(followers) * outcomes - followers.sum())


def from_adjusted(level: Level, adjusted: Floats, outcomes: int) -> Estimate:
    """`adjusted[r]` is r*. Every word gets 0* from the uniform distribution, so seen ones keep only the rest."""
    unseen = min(adjusted[0], adjusted[1:].min(initial=np.inf))
    kept = (adjusted - unseen).take(level.counts) * (level.counts > 0)
    return Estimate(kept, level.sum_by_history(kept) + unseen * outcomes)
