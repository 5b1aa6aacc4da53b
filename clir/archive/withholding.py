"""Keeps the files that are read from bringing back the documents that were deleted by hand.

A deleted document is known in three ways:

- by its content, wherever that turns up;
- by its lines, when a section is edited and shifted, or a file is edited and renamed;
- by its name in its file, however it is edited.
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from clir.archive.deletions import MESSAGE
from clir.archive.holdings import content_digest, line_digests, name_in_file
from clir.documents.document import InputDocument
from clir.documents.folders import FoundFile
from clir.formats.ids import id_of_file
from clir.index.sources import Deletion

# It names a place in a file, which another section may come to have.
_PLACE = re.compile("[#&](section|page)=")


class Withholding:
    def __init__(self, deletions: dict[str, Deletion]) -> None:
        self._deletions = deletions
        self._by_file = defaultdict[str, list[str]](list)
        self._by_digest = defaultdict[str, list[str]](list)
        self._by_line = defaultdict[str, list[str]](list)
        for key, deletion in deletions.items():
            self._by_file[deletion.file].append(key)
            if deletion.is_unique:
                self._by_digest[deletion.digest].append(key)
            for line in deletion.lines:
                self._by_line[line].append(key)
        self.count = 0  # of the documents withheld

    def passing(self, documents: Iterable[InputDocument], file: FoundFile) -> Iterator[InputDocument]:
        """Yields the documents of one file that have not been deleted."""
        if not self._deletions:
            yield from documents
            return
        by_name = defaultdict(list)
        for key in self._by_file.get(file.key, ()):
            by_name[self._deletions[key].name].append(key)
        file_name = id_of_file(file.location.name)
        recognised = set[str]()
        doubtful = []
        for document in documents:
            name = name_in_file(document.id, file.inside)
            named = by_name.get(name, [])
            if same := self._by_content(document, named, file) or self._by_lines(document, file):
                recognised.add(same)
                self._withhold(same, document, file)
            elif MESSAGE.search(name):
                yield document  # mail is never edited, so this is another message
            elif name.startswith(f"{file_name}#") and file_name in by_name:
                self._withhold(by_name[file_name][0], document, file)
            elif named and _PLACE.search(name):
                doubtful.append((document, named[0]))
            elif named:
                self._withhold(named[0], document, file)
            else:
                yield document
        for document, key in doubtful:
            if key in recognised:
                yield document  # the deleted one has moved, and this has taken its place
            else:
                self._withhold(key, document, file)

    def _by_content(self, document: InputDocument, named: list[str], file: FoundFile) -> str | None:
        digest = content_digest(document.text, document.fields)
        same = [key for key in [*named, *self._by_digest.get(digest, ())] if self._deletions[key].digest == digest]
        for key in same:
            if self._deletions[key].file == file.key or self._has_left_its_file(key):
                return key
        if not same:
            return None
        # It has been copied, and each copy gets a record.
        copy = f"{same[0]} {file.key}"
        self._deletions[copy] = self._deletions[same[0]]
        return copy

    def _by_lines(self, document: InputDocument, file: FoundFile) -> str | None:
        """In another file it takes all the lines, since letters from one template share most of theirs."""
        if not self._by_line or document.fields.get("type") == "email":
            return None
        lines = line_digests(document.text)
        for key in sorted({key for line in lines for key in self._by_line.get(line, ())}):
            deletion = self._deletions[key]
            shared = len(lines.intersection(deletion.lines))
            if deletion.file == file.key and 2 * shared >= len(deletion.lines):
                return key
            if shared == len(deletion.lines) and 2 * shared >= len(lines) and self._has_left_its_file(key):
                return key
        return None

    def _has_left_its_file(self, key: str) -> bool:
        return not os.path.lexists(self._deletions[key].location)

    def _withhold(self, key: str, document: InputDocument, file: FoundFile) -> None:
        """The record follows the document, so that it is still known after its next change."""
        self.count += 1
        old = self._deletions[key]
        name = name_in_file(document.id, file.inside)
        digest = content_digest(document.text, document.fields)
        file_name = id_of_file(file.location.name)
        was_whole_file = old.name == id_of_file(Path(old.location).name)
        if was_whole_file and name.startswith(f"{file_name}#"):
            name, digest = file_name, old.digest
        elif not was_whole_file and name == file_name and old.file == file.key:
            return  # the file has become too short to be cut, and only this part of it was deleted
        self._deletions[key] = replace(old, file=file.key, location=str(file.location), name=name, digest=digest)
