"""A file for each smoothing method. Each turns counts into a model, and may fit parameters on held-out text."""

from collections.abc import Callable

from clir.lm.counts import Counts
from clir.lm.heldout import HeldOut
from clir.lm.model import NgramModel
from clir.lm.smoothing import katz, linear

METHODS: dict[str, Callable[[Counts, HeldOut | None], NgramModel]] = {"linear": linear.smooth, "katz": katz.smooth}
