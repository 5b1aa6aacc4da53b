"""Guards what was left out of an index at a time when its patterns and deletions were not recorded."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from pathlib import Path

from clir.archive.deletions import MESSAGE
from clir.archive.holdings import Holdings, content_digest
from clir.archive.rules import Rulebook
from clir.documents.document import InputDocument
from clir.documents.folders import FoundFile
from clir.errors import abridged
from clir.runtime.consent import require_yes


class Unrecorded:
    """What was there at that time, and is not in the index, was excluded, deleted or read in another way.

    Unless it `compares_text`, it looks only at the files that the index has nothing from.
    """

    def __init__(
        self, rulebook: Rulebook, holdings: Holdings, files: Mapping[str, FoundFile], compares_text: bool
    ) -> None:
        self._rulebook = rulebook
        self._holdings = holdings
        self._files = files
        self._compares_text = compares_text
        self._surprising: dict[str, None] = {}

    def watching(self, documents: Iterable[InputDocument]) -> Iterator[InputDocument]:
        for key, of_file in groupby(documents, attrgetter("file")):
            file = self._files.get(key)
            then = self._time_of(file) if file else 0
            if file and then and key not in self._holdings.notes:
                # A folder's time changes when a file is put into it.
                if min(file.location.stat().st_mtime_ns, file.location.parent.stat().st_mtime_ns) < then:
                    self._surprising[str(file.path)] = None
                yield from of_file
            elif file and then and self._compares_text:
                yield from self._compared(of_file, file, is_unchanged=file.location.stat().st_mtime_ns < then)
            else:
                yield from of_file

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

    def _time_of(self, file: FoundFile) -> int:
        return max((source.unrecorded_before for _, source in self._rulebook.around(file.location)), default=0)

    def _compared(
        self, documents: Iterable[InputDocument], file: FoundFile, is_unchanged: bool
    ) -> Iterator[InputDocument]:
        digests = set(map(self._holdings.digest, self._holdings.from_file(file.key)))
        has_gap = False
        for document in documents:
            is_held = content_digest(document.text, document.fields) in digests
            # New mail comes at the end, so a message before one that the index has was there too.
            if (is_unchanged and not is_held) or (has_gap and is_held):
                self._surprising[str(file.path)] = None
            has_gap |= not is_held and bool(MESSAGE.search(document.id))
            yield document
