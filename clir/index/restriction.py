"""Shows an index as if it had only the documents that meet some conditions.

The others are deleted in memory. An index with deletions already looks like a fresh index of its live documents, so no
stage of a search needs to know of a restriction, and none can forget it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clir.errors import ClirError
from clir.index.deleting import keeping
from clir.index.filters import Condition, meeting
from clir.index.language_index import LanguageIndex
from clir.index.segment import Segment
from clir.runtime.arrays import Flags

# A document may be read if it meets all the conditions of any one of these.
Grants = tuple[tuple[str, ...], ...]


@dataclass(frozen=True)
class Restriction:
    """Allows the documents that each of its `layers` grants. With no layer, every document may be read."""

    layers: tuple[Grants, ...] = ()

    def narrowed(self, grants: Grants) -> "Restriction":
        for conditions in grants:
            _parsed(conditions)  # refuses a faulty one now, and not in a search
        return Restriction((*self.layers, grants))

    def allowed_in(self, index: LanguageIndex) -> Flags:
        is_allowed = np.ones(index.doc_count, bool)
        for grants in self.layers:
            is_granted = np.zeros(index.doc_count, bool)
            for conditions in grants:
                is_granted |= meeting(index, _parsed(conditions)) if conditions else True
            is_allowed &= is_granted
        return is_allowed

    def applied_to(
        self, indexes: Mapping[str, LanguageIndex], previous: Mapping[str, LanguageIndex]
    ) -> dict[str, LanguageIndex]:
        """Leaves out the languages that have no document left. `previous` is what it gave for an earlier state."""
        restricted = {}
        for lang, index in indexes.items():
            earlier = previous.get(lang)
            if earlier and earlier.part.checksums == index.part.checksums:
                restricted[lang] = earlier
                continue
            is_allowed = self.allowed_in(index)
            if is_allowed.all():
                restricted[lang] = index
            elif is_allowed.any():
                restricted[lang] = RestrictedIndex(index, is_allowed, earlier.segments if earlier else ())
        if indexes and not restricted:
            raise NothingToRead("no document meets these conditions. Give others.")
        return restricted


class NothingToRead(ClirError):
    pass


class RestrictedIndex(LanguageIndex):
    def __init__(self, whole: LanguageIndex, is_allowed: Flags, earlier: Sequence[Segment] = ()) -> None:
        """Makes a view in which only the allowed documents are live.

        The `earlier` segments had the same restriction. One that is still stored need not be read again.
        """
        super().__init__(whole.lang, whole.part)
        self.analyser = whole.analyser
        self._whole = whole
        self._is_allowed = is_allowed
        by_checksum = {segment.arrays.checksum: segment for segment in earlier}
        self.segments = []
        for segment, is_kept in zip(whole.segments, whole.by_segment(is_allowed), strict=True):
            start = by_checksum.get(segment.arrays.checksum, segment)
            if (is_kept & ~start.is_live).any():
                start = segment  # the index has been put back to an earlier state
            self.segments.append(keeping(start, is_kept, self.analyser))

    def __reduce__(self) -> tuple[object, ...]:
        return RestrictedIndex, (self._whole, self._is_allowed)

    @cached_property
    def doc_count(self) -> int:
        return int(np.count_nonzero(self._is_allowed))

    @cached_property
    def part_count(self) -> int:
        return int(np.count_nonzero(self.is_part))


def _parsed(conditions: Sequence[str]) -> list[Condition]:
    """Parses conditions just as they are written.

    Unlike a filter's, their meaning must not depend on the documents: whoever can add a file could change it.
    """
    return [Condition.parse(text) for text in conditions]
