"""What a search needs to know of the works of an index."""

from collections.abc import Mapping, Sequence
from functools import cache, cached_property

import numpy as np

from clir.editions.clusters import Clusters
from clir.editions.hashes import hash_of
from clir.editions.labels import segment_name
from clir.editions.shelf import Entries
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Flags, Floats, Ints, Longs, flags_at, laid_end_to_end, offsets_of
from clir.storage.store import Part

# Editions whose shares of the reader's language round to the same number of quarters are as good as each other.
_STEPS = 4
# A path that names the reader's language counts for so many of those, and one that names another for less.
_NAMED = 2
_NAMED_OTHERWISE = -0.5
_NEARLY_ALL = 0.9


class Works:
    """Has the edition and the work of each entry. `parts` are the stored editions of each folder of the index."""

    def __init__(self, indexes: Mapping[str, LanguageIndex], parts: Sequence[Part]) -> None:
        self.langs = list(indexes)
        self.entries = Entries(list(indexes.values()))
        self._parts = parts
        self._first_numbers = offsets_of([part.metadata["editions"] for part in parts])
        self.editions = self._numbers("editions")
        self.of_entries = self._numbers("works")
        self.preferences = cache(self._find_preferences)
        self.are_readable = cache(self._find_readable)

    def join(self, pairs: Longs) -> None:
        """Makes one work of those of each pair of entries."""
        clusters = Clusters(self.of_entries)
        for pair in pairs.tolist():
            clusters.join(*pair)
        self.of_entries = clusters.labels

    def of_documents(self, index: LanguageIndex, docs: Ints | Longs) -> Longs:
        return self.of_entries[self.entries.starts[self.langs.index(index.lang)] :].take(docs)

    def count(self, documents: Sequence[tuple[LanguageIndex, Ints | Longs]]) -> int:
        """Counts the works of some documents of each language."""
        is_met = np.zeros(self._first_numbers[-1] + len(self.of_entries), bool)
        for index, docs in documents:
            is_met[self.of_documents(index, docs)] = True
        return int(np.count_nonzero(is_met))

    def members(self, works: Longs) -> tuple[Longs, Longs]:
        """Returns the entries of some works, end to end, after their offsets."""
        in_order, starts = self._by_work
        offsets, places = laid_end_to_end(starts[works], starts[works + 1] - starts[works])
        return offsets, in_order[places]

    @cached_property
    def _by_work(self) -> tuple[Longs, Longs]:
        return np.argsort(self.of_entries, kind="stable"), offsets_of(np.bincount(self.of_entries))

    def _find_preferences(self, lang: str) -> Floats:
        """Returns how well each entry's edition suits a reader of a language, which is 0 if it is in another."""
        steps = np.zeros(len(self.editions))
        if lang in self.langs:
            steps = np.round(_STEPS * self.entries.shares(self.editions, self.langs.index(lang)))[self.editions]
        stated = self._column("labels.stated", 0, np.zeros(len(self._parts), np.int64))
        is_named_otherwise = np.isin(stated, [hash_of(other) for other in self.langs if other != lang])
        steps[is_named_otherwise & (steps > 0)] += _NAMED_OTHERWISE
        steps[stated == hash_of(lang)] += _NAMED
        return steps

    def _find_readable(self, lang: str) -> Flags:
        """Flags the works that have an edition nearly all of which is in a language of the index."""
        shares = self.entries.shares(self.editions, self.langs.index(lang))[self.editions]
        return flags_at(self.of_entries[shares >= _NEARLY_ALL], self._first_numbers.item(-1) + len(self.of_entries))

    def _numbers(self, name: str) -> Longs:
        """Returns a stored column of numbers.

        A document that has been written since the editions were stored is a work of its own.
        """
        numbers = self._column(name, -1, self._first_numbers)
        unseen = np.flatnonzero(numbers < 0)
        if len(unseen):
            links = np.concatenate([index.links for index in self.entries.indexes])[unseen]
            _, documents = np.unique(np.where(links == 0, -1 - unseen, links), return_inverse=True)
            numbers[unseen] = self._first_numbers[-1] + documents
        return numbers

    def _column(self, name: str, missing: int, shifts: Longs) -> Longs:
        """Joins an array of every segment. Each part's values are shifted, to keep the folders apart."""
        columns = []
        for index in self.entries.indexes:
            for segment in index.segments:
                key = f"{segment_name(index, segment)}.{name}"
                column = np.full(len(segment.is_live), missing)
                for part, shift in zip(self._parts, shifts, strict=False):
                    if key in part.arrays:
                        column = part.arrays[key] + shift
                columns.append(column[segment.is_live])
        return np.concatenate(columns)
