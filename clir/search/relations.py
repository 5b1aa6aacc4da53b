"""Finds what belongs with one document: the sections beside it, and its other editions."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from clir.archive.catalogue import Catalogue
from clir.archive.holdings import HeldDocument
from clir.archive.places import SECTION, sections_around
from clir.editions.works import Works
from clir.index.language_index import LanguageIndex
from clir.search.hits import Edition, edition_of

_MOST_EDITIONS = 50


@dataclass(frozen=True)
class Related:
    """The documents that belong with one. Each has a `lang`, an `id` and `fields`.

    Attributes:
        previous: The section or page before it in its file, or None.
        next: The one after it, or None.
        editions: Its own text in each copy, other format and translation of its file.
        other_files: The first section of each such file in which its own could not be told.
    """

    previous: Edition | None
    next: Edition | None
    editions: tuple[Edition, ...]
    other_files: tuple[Edition, ...]


class Relations:
    def __init__(self, indexes: Mapping[str, LanguageIndex], works: Works | None, catalogue: Catalogue) -> None:
        self._indexes = indexes
        self._works = works
        self._catalogue = catalogue

    def of(self, index: LanguageIndex, doc: int) -> Related:
        sections = self._sections(index, doc)
        doc_id = index.ids[doc]
        place = next((at for at, section in enumerate(sections) if section.id == doc_id), 0)
        editions = []
        other_files = []
        for other_index, other_doc, size in self._other_editions(index, doc):
            # A page of a book may be an edition by itself.
            others = self._sections(other_index, other_doc)
            counterpart = _counterpart(sections, place, others) if size == len(others) else None
            if counterpart:
                editions.append(self._named(counterpart, is_section=False))
            elif size == len(others):
                other_files.append(self._named(others[0], is_section=False))
            else:
                other_files.append(edition_of(other_index, other_doc, is_section=False))
        return Related(
            previous=self._named(sections[place - 1], is_section=True) if place else None,
            next=self._named(sections[place + 1], is_section=True) if place + 1 < len(sections) else None,
            editions=tuple(editions),
            other_files=tuple(other_files),
        )

    def _sections(self, index: LanguageIndex, doc: int) -> list[HeldDocument]:
        note = self._catalogue.notes.get(index.file(doc))
        order = {section: number for number, section in enumerate(note.sections, 1)} if note else {}
        return sections_around(self._indexes, index, doc, order)

    def _other_editions(self, index: LanguageIndex, doc: int) -> list[tuple[LanguageIndex, int, int]]:
        """Returns a document of each with the number that it has. Those that best suit their language come first."""
        works = self._works
        if not works:
            return []
        entry = works.entries.starts[works.langs.index(index.lang)] + doc
        _, members = works.members(works.of_entries[[entry]])
        members = members[~works.entries.is_part[members] & (works.editions[members] != works.editions[entry])]
        _, firsts, sizes = np.unique(works.editions[members], return_index=True, return_counts=True)
        editions = []
        for first, size in zip(members[firsts].tolist(), sizes.tolist(), strict=True):
            lang = works.entries.langs[first]
            preference = works.preferences(works.langs[lang])[first]
            editions.append((preference, works.entries.indexes[lang], int(first - works.entries.starts[lang]), size))
        editions.sort(key=lambda edition: -edition[0])
        return [edition[1:] for edition in editions[:_MOST_EDITIONS]]

    def _named(self, held: HeldDocument, is_section: bool) -> Edition:
        return edition_of(self._indexes[held.lang], held.doc, is_section)


def _counterpart(sections: list[HeldDocument], place: int, others: list[HeldDocument]) -> HeldDocument | None:
    """Returns the section of another edition that has the same anchor or, if both have as many, the same place."""
    anchor = _anchor_of(sections[place])
    for other in others:
        if anchor and _anchor_of(other) == anchor:
            return other
    return others[place] if len(others) == len(sections) else None


def _anchor_of(section: HeldDocument) -> str | None:
    ending = SECTION.search(section.read_id)
    return ending["anchor"] if ending else None
