"""Guards what was left out of an index at a time when its patterns and deletions were not recorded."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from pathlib import Path

from clir.archive.holdings import Holdings, content_digest
from clir.archive.rules import Rulebook
from clir.errors import abridged
from clir.formats.documents import InputDocument
from clir.formats.documents.folders import FoundFile
from clir.index.sources import FileNote
from clir.runtime.consent import require_yes


class Unrecorded:
    """A file that has not changed since then, and yet gives something new, was excluded or read in another way."""

    def __init__(
        self, rulebook: Rulebook, notes: Mapping[str, FileNote], holdings: Holdings, files: Mapping[str, FoundFile]
    ) -> None:
        self._rulebook = rulebook
        self._notes = notes
        self._holdings = holdings
        self._files = files
        self._surprising: dict[str, None] = {}

    def watching(self, documents: Iterable[InputDocument]) -> Iterator[InputDocument]:
        for key, of_file in groupby(documents, attrgetter("file")):
            if not (key and self._is_from_then(self._files[key])):
                yield from of_file
                continue
            held = self._holdings.from_file(key) if key in self._notes else ()
            digests = set(map(self._holdings.digest, held))
            for document in of_file:
                if content_digest(document.text, document.fields) not in digests:
                    self._surprising[str(self._files[key].path)] = None
                yield document

    def confirm(self) -> None:
        if self._surprising:
            require_yes(
                "this index has no record of how its files were read, and would gain text that was left out or "
                f"deleted, from {abridged(self._surprising, 5)}.",
                "Or give the patterns and options that you gave before, which are then remembered.",
            )

    def forget(self, locations: Iterable[Path]) -> None:
        """From now on, all is recorded of the sources in these places."""
        places = set(locations)
        for path, source in list(self._rulebook.sources.items()):
            if source.unrecorded_before and not places.isdisjoint([path, *path.parents]):
                self._rulebook.put(path, replace(source, unrecorded_before=0))

    def _is_from_then(self, file: FoundFile) -> bool:
        before = max((source.unrecorded_before for _, source in self._rulebook.around(file.location)), default=0)
        return bool(before) and file.location.stat().st_mtime_ns < before
