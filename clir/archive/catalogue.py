"""The part of an index that holds its sources, a note on each file, and the deletions that were made by hand."""

import json
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from clir.errors import ClirError, UnfitStore
from clir.index.sources import Deletion, FileNote, IndexedSource
from clir.legacy.file_notes import sources_and_notes
from clir.storage.manifest import CATALOGUE
from clir.storage.store import Entries, Part, Store

# The lock of a writer that looks at every language. No language has this code.
WHOLE_INDEX = "archive"

Key = TypeVar("Key")
Value = TypeVar("Value")


@dataclass
class Catalogue:
    sources: dict[Path, IndexedSource] = field(default_factory=dict)
    notes: dict[str, FileNote] = field(default_factory=dict)  # by the file's key
    deletions: dict[str, Deletion] = field(default_factory=dict)  # by a name that never changes

    @classmethod
    def of(cls, store: Store) -> "Catalogue":
        try:
            part = store.open(CATALOGUE).get(CATALOGUE)
            catalogue = cls.stored_in([part]) if part else None
        except ClirError as error:
            store.manifest()  # whose own fault has its own remedy
            raise DamagedCatalogue(str(error)) from None
        return catalogue or cls(*sources_and_notes(store))

    @classmethod
    def stored_in(cls, parts: Iterable[Part]) -> "Catalogue":
        """Reads the catalogues of one index or several as one."""
        catalogue = cls()
        for part in parts:
            stored = json.loads(part.arrays["json"].tobytes())
            catalogue.sources |= {Path(path): IndexedSource(**source) for path, source in stored["sources"].items()}
            catalogue.notes |= {key: FileNote(**note) for key, note in stored["notes"].items()}
            catalogue.deletions |= {name: Deletion(**deletion) for name, deletion in stored["deletions"].items()}
        return catalogue

    def copy(self) -> "Catalogue":
        return Catalogue(dict(self.sources), dict(self.notes), dict(self.deletions))

    def as_json(self) -> dict[str, Any]:
        return {
            "sources": {str(path): vars(source) for path, source in self.sources.items()},
            "notes": {key: vars(note) for key, note in self.notes.items()},
            "deletions": {name: vars(deletion) for name, deletion in self.deletions.items()},
        }


class KeysByPlace:
    """Finds the keys of the files in a folder."""

    def __init__(self, keys: Iterable[str]) -> None:
        self._keys = sorted(keys)

    def within(self, location: Path) -> list[str]:
        key = location.as_uri()
        folder = key.rstrip("/")
        # "0" is the character after "/".
        return self._between(key, f"{key}\0") + self._between(f"{folder}/", f"{folder}0")

    def _between(self, low: str, high: str) -> list[str]:
        return self._keys[bisect_left(self._keys, low) : bisect_left(self._keys, high)]


class DamagedCatalogue(UnfitStore):
    pass


class CatalogueEdit:
    """Changes to the catalogue of an index, which are committed together with those to its documents."""

    def __init__(self, store: Store, may_start_again: bool = False) -> None:
        self._store = store
        self._may_start_again = may_start_again
        self._entry = self._stored_entry()
        self._is_stored = bool(self._entry)
        self.before = self._read()
        self.after = self.before.copy()

    @contextmanager
    def writing(self) -> Iterator[Entries]:
        """Yields the entry to commit, if there is anything to store."""
        if self.after == (self.before if self._is_stored else Catalogue()):
            yield {}
            return
        with self._store.writing(CATALOGUE) as draft:
            catalogue = self.after
            if self._stored_entry() != self._entry:
                # A writer of another language has committed meanwhile.
                catalogue = self._read()
                _repeat(self.before.sources, self.after.sources, catalogue.sources)
                _repeat(self.before.notes, self.after.notes, catalogue.notes)
                _repeat(self.before.deletions, self.after.deletions, catalogue.deletions)
            text = json.dumps(catalogue.as_json(), sort_keys=True)
            draft.arrays.add_compressed({"json": np.frombuffer(text.encode(), np.uint8)})
            yield {CATALOGUE: draft.finish({})}

    def _stored_entry(self) -> object:
        return self._store.manifest().parts.get(CATALOGUE)

    def _read(self) -> Catalogue:
        try:
            return Catalogue.of(self._store)
        except DamagedCatalogue:
            if not self._may_start_again:
                raise
            self._is_stored = False
            return Catalogue(*sources_and_notes(self._store))


def _repeat(before: dict[Key, Value], after: dict[Key, Value], latest: dict[Key, Value]) -> None:
    """Makes the changes from `before` to `after` in `latest` too."""
    for key in before.keys() - after.keys():
        latest.pop(key, None)
    latest.update({key: value for key, value in after.items() if before.get(key) != value})
