"""A stored transliteration model."""

from dataclasses import dataclass

from clir.analysis.strings import Strings
from clir.runtime.arrays import Longs, Singles
from clir.storage.arrays import Arrays, nest, unnest

END = "\0"
LONGEST_UNIT = 4
LONGEST_WORD = 24


@dataclass(frozen=True)
class Transliterator:
    """Rewrites units, which are runs of characters or empty, as units of the other language.

    Unit `u` has the range `offsets[u] : offsets[u + 1]` of `rewrites` and of `scores`, best first. A score is the log
    of how much likelier the two units are together than by chance. Words end in `END`.

    From English to Russian, the unit "sh" might have the rewrites "ш" and "щ", with the scores 6.1 and 2.3.
    """

    units: Strings
    offsets: Longs
    rewrites: Strings
    scores: Singles

    @classmethod
    def load(cls, arrays: Arrays) -> "Transliterator":
        units = Strings(**unnest("units", arrays))
        rewrites = Strings(**unnest("rewrites", arrays))
        return cls(units, arrays["offsets"], rewrites, arrays["scores"])

    def arrays(self) -> Arrays:
        strings = {**nest("units", self.units.arrays()), **nest("rewrites", self.rewrites.arrays())}
        return {**strings, "offsets": self.offsets, "scores": self.scores}
