"""Makes the pairs of earlier formats look like today's."""

from collections.abc import Callable
from functools import cached_property

from clir.alignment.phrases import Phrases
from clir.analysis.analyser import Analyser
from clir.analysis.vocabulary import Vocabulary
from clir.index.spellings import Spellings
from clir.legacy.segments import spellings_in
from clir.pairs.pair import Side
from clir.runtime.arrays import Flags
from clir.storage.arrays import MappedArrays


def side_of(analyser: Analyser, arrays: MappedArrays, offered: Callable[[Analyser, Vocabulary], Flags] | None) -> Side:
    """Opens one language of a stored pair of any format."""
    is_current = all(f"{analyser.lang}.{name}" in arrays for name in ("phrases.offsets", "spellings.terms"))
    return Side(analyser, arrays, offered) if is_current else _OldSide(analyser, arrays, offered)


class _OldSide(Side):
    """It may lack phrases and spellings."""

    @cached_property
    def spellings(self) -> Spellings:
        return spellings_in(self._arrays, f"{self._lang}.spellings")

    @cached_property
    def phrases(self) -> Phrases | None:
        return super().phrases if f"{self._lang}.phrases.offsets" in self._arrays else None
