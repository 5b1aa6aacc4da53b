"""Keeps the files that are read from bringing back the documents that were deleted by hand.

A deleted document is known in three ways:

- by its content, wherever that turns up;
- by its lines, when a section is edited and shifted, or a file is edited and renamed;
- by its name in its file, however it is edited.

Mail is never edited, so a message is known by its name only once: when newer readers first give it another text.
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from clir.archive.deletions import MESSAGE
from clir.archive.holdings import Holdings, content_digest, is_of_mail, line_digests, name_in_file
from clir.archive.rereading import FormerNames, has_only_grown
from clir.archive.rules import is_of_older_readers
from clir.documents.document import InputDocument
from clir.documents.folders import FoundFile
from clir.errors import abridged
from clir.formats.ids import id_of_file
from clir.index.sources import Deletion
from clir.runtime.consent import require_yes

# It names a place in a file, which another section may come to have.
_PLACE = re.compile("[#&](section|page)=")


class Withholding:
    def __init__(self, deletions: dict[str, Deletion], holdings: Holdings) -> None:
        self._records = _Records(deletions)
        self._holdings = holdings
        self._unmet: list[str] = []  # the ids of deleted documents whose text may have come under another id
        self.count = 0  # of the documents withheld

    def passing(self, documents: Iterable[InputDocument], file: FoundFile) -> Iterator[InputDocument]:
        """Yields the documents of one file that have not been deleted."""
        note = self._holdings.notes.get(file.key)
        former_names = None
        if note and is_of_older_readers(note) and file.key in self._records.by_file:
            former_names = FormerNames(self._holdings, file.key)
        sieve = _Sieve(self._records, file, former_names)
        yield from sieve.passing(documents)
        self.count += sieve.count
        if note and sieve.has_gained and has_only_grown(note):
            self._unmet += sieve.unmet()

    def confirm(self) -> None:
        if self._unmet:
            plan = (
                f"the files of {abridged(self._unmet, 5)}, which were deleted by hand, are now cut in another way, so "
                "this may bring their text back."
            )
            require_yes(plan, "Or give --exclude for those files.")


class _Records:
    """The deletions, and their keys by file, by digest and by line."""

    def __init__(self, deletions: dict[str, Deletion]) -> None:
        self.deletions = deletions
        self.by_file = defaultdict[str, list[str]](list)
        self._by_digest = defaultdict[str, list[str]](list)
        self._by_line = defaultdict[str, list[str]](list)
        for key, deletion in deletions.items():
            self.by_file[deletion.file].append(key)
            if deletion.is_unique:
                self._by_digest[deletion.digest].append(key)
            for line in deletion.lines:
                self._by_line[line].append(key)

    def by_content(self, document: InputDocument, named: list[str], file: FoundFile) -> str | None:
        digest = content_digest(document.text, document.fields)
        same = [key for key in [*named, *self._by_digest.get(digest, ())] if self.deletions[key].digest == digest]
        for key in same:
            if self.deletions[key].file == file.key or self._has_left_its_file(key):
                return key
        # It has been copied, and each copy gets a record.
        return self.copy(same[0], file.key) if same else None

    def by_lines(self, document: InputDocument, file: FoundFile) -> str | None:
        """Returns the key of a deletion that shares enough lines with the document, if any.

        In another file it takes all the lines, since letters from one template share most of theirs.
        """
        if not self._by_line or is_of_mail(document.id, document.fields):
            return None
        lines = line_digests(document.text)
        for key in sorted({key for line in lines for key in self._by_line.get(line, ())}):
            deletion = self.deletions[key]
            shared = len(lines.intersection(deletion.lines))
            if deletion.file == file.key and 2 * shared >= min(len(deletion.lines), len(lines)):
                return key
            if shared == len(deletion.lines) and 2 * shared >= len(lines) and self._has_left_its_file(key):
                return key
        return None

    def copy(self, key: str, ending: str) -> str:
        self.deletions[f"{key} {ending}"] = self.deletions[key]
        return f"{key} {ending}"

    def follow(self, key: str, document: InputDocument, file: FoundFile) -> None:
        """Has a record follow its document, so that the document is still known after its next change."""
        old = self.deletions[key]
        name = name_in_file(document.id, file.inside)
        digest = content_digest(document.text, document.fields)
        file_name = id_of_file(file.location.name)
        was_whole_file = old.name == id_of_file(Path(old.location).name)
        if was_whole_file and name.startswith(f"{file_name}#"):
            name = file_name
            digest = old.digest
        elif not was_whole_file and name == file_name and old.file == file.key:
            return  # the file has become too short to be cut, and only this part of it was deleted
        self.deletions[key] = replace(old, file=file.key, location=str(file.location), name=name, digest=digest)

    def _has_left_its_file(self, key: str) -> bool:
        return not os.path.lexists(self.deletions[key].location)


class _Sieve:
    """Withholds the deleted documents of one file. It has `former_names` if older readers last read that."""

    def __init__(self, records: _Records, file: FoundFile, former_names: FormerNames | None) -> None:
        self._records = records
        self._file = file
        self._file_name = id_of_file(file.location.name)
        self._former_names = former_names
        self._by_name: dict[str, list[str]] = {}
        for key in records.by_file.get(file.key, ()):
            self._by_name.setdefault(records.deletions[key].name, []).append(key)
        self._met: set[str] = set()  # the keys of the records that have withheld something
        self._withheld_mail: set[str] = set()
        self.count = 0
        self.has_gained = False  # whether newer readers give a text under a new id

    def passing(self, documents: Iterable[InputDocument]) -> Iterator[InputDocument]:
        doubtful = []
        for document in documents:
            name = name_in_file(document.id, self._file.inside)
            if self._is_deleted(document, name):
                self.count += 1
                if is_of_mail(name, document.fields):
                    self._withheld_mail.add(name)
            elif name in self._by_name and not MESSAGE.search(name):
                doubtful.append((document, self._by_name[name][0]))
            else:
                if self._former_names and document.text and name not in self._former_names.held:
                    self.has_gained = True
                yield document
        recognised = set(self._met)
        for document, key in doubtful:
            if key in recognised:
                yield document  # the deleted one has moved, and this has taken its place
            else:
                self.count += 1
                self._meet(key, document)

    def unmet(self) -> list[str]:
        """Returns the ids of the deleted documents that were not met again. A message may have been expunged."""
        held = self._former_names.held if self._former_names else set()
        return [
            self._records.deletions[keys[0]].id
            for name, keys in self._by_name.items()
            if self._met.isdisjoint(keys) and name not in held and not MESSAGE.search(name)
        ]

    def _is_deleted(self, document: InputDocument, name: str) -> bool:
        """Tells whether a document is one that was deleted.

        It leaves open a document that has only the place of a deleted one.
        """
        former_name = self._former_names.of(document, name) if self._former_names else name
        named = self._by_name.get(name, [])
        wholes = _wholes_around(name)
        same = self._records.by_content(document, named, self._file) or self._records.by_lines(document, self._file)
        if same:
            self._meet(same, document)
            return True
        if not self._withheld_mail.isdisjoint(wholes):
            return True  # an attachment that could not be read when its message was deleted
        if MESSAGE.search(name):
            return self._has_place_of_deleted_mail(document, former_name)
        if not document.text and self._covers_a_deletion(name):
            # Its file cannot be read now, and the records must still tell its text when it can.
            self._met.update(*self._by_name.values())
            return True
        if self._file_name in wholes and self._file_name in self._by_name:
            self._meet(self._by_name[self._file_name][0], document)
            return True
        for whole in wholes:
            if whole in self._by_name:  # a member of a zip, or an attachment, that is now cut in sections
                self._met.update(self._by_name[whole])
                return True
        if named and not _PLACE.search(name):
            self._meet(named[0], document)
            return True
        return False

    def _has_place_of_deleted_mail(self, document: InputDocument, former_name: str) -> bool:
        if not self._former_names or former_name in self._former_names.held:
            return False
        if former_name in self._by_name:
            self._meet(self._by_name[former_name][0], document)
            return True
        for whole in _wholes_around(former_name):
            if whole in self._by_name and whole not in self._former_names.held and MESSAGE.search(whole):
                self._meet(self._records.copy(self._by_name[whole][0], document.id), document)
                return True
        return False

    def _covers_a_deletion(self, name: str) -> bool:
        return any(name in (self._file_name, deleted, *_wholes_around(deleted)) for deleted in self._by_name)

    def _meet(self, key: str, document: InputDocument) -> None:
        self._met.add(key)
        self._records.follow(key, document, self._file)


def _wholes_around(name: str) -> list[str]:
    """Returns `inbox` and `inbox#message=7` for `inbox#message=7&attachment=1`."""
    start = name.find("#")
    return [name[: mark.start()] for mark in re.finditer("[#&]", name) if 0 <= start <= mark.start()]
