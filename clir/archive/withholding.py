"""Keeps the files that are read from bringing back the documents that were deleted by hand.

A deleted document is known in three ways:

- by its content, wherever that turns up;
- by its lines, when a section is edited and shifted, or a file is edited and renamed;
- by its name in its file, however it is edited.

Mail is never edited, so a message is known by its number only at the first reading by newer readers.
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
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
        self._holdings = holdings
        self._unmet: list[str] = []  # the ids of deleted documents whose text may have come under another id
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
        self._met = set[str]()  # the records of the file in hand that have withheld something
        self.count = 0  # of the documents withheld

    def passing(self, documents: Iterable[InputDocument], file: FoundFile) -> Iterator[InputDocument]:
        """Yields the documents of one file that have not been deleted."""
        by_name = defaultdict[str, list[str]](list)
        for key in self._by_file.get(file.key, ()):
            by_name[self._deletions[key].name].append(key)
        note = self._holdings.notes.get(file.key)
        if not (by_name and note and is_of_older_readers(note)):
            yield from self._passing(documents, file, by_name, None)
            return
        former_names = FormerNames(self._holdings, file.key)
        self._met.clear()
        has_gained = False
        for document in self._passing(documents, file, by_name, former_names):
            has_gained |= bool(document.text) and name_in_file(document.id, file.inside) not in former_names.held
            yield document
        if has_gained and has_only_grown(note):
            unmet = (
                keys[0]
                for name, keys in by_name.items()
                if self._met.isdisjoint(keys) and name not in former_names.held
            )
            self._unmet += [self._deletions[key].id for key in unmet if not MESSAGE.search(self._deletions[key].name)]

    def confirm(self) -> None:
        if self._unmet:
            plan = (
                f"the files of {abridged(self._unmet, 5)}, which were deleted by hand, are now cut in another way, so "
                "this may bring their text back."
            )
            require_yes(plan, "Then delete it again, or give --exclude for those files.")

    def _passing(
        self,
        documents: Iterable[InputDocument],
        file: FoundFile,
        by_name: Mapping[str, list[str]],
        former_names: FormerNames | None,
    ) -> Iterator[InputDocument]:
        file_name = id_of_file(file.location.name)
        recognised = set[str]()
        withheld_messages = set[str]()
        doubtful = []
        for document in documents:
            name = name_in_file(document.id, file.inside)
            former_name = former_names.of(document, name) if former_names else None
            named = by_name.get(name, [])
            wholes = _wholes_around(name)
            if same := self._by_content(document, named, file) or self._by_lines(document, file):
                recognised.add(same)
                withheld_messages.add(name)
                self._withhold(same, document, file)
            elif not withheld_messages.isdisjoint(wholes) and is_of_mail(name, document.fields):
                self.count += 1  # an attachment that could not be read when its message was deleted
            elif MESSAGE.search(name):
                if (
                    former_names
                    and former_name
                    and self._was_deleted_message(document, file, former_name, former_names.held, by_name)
                ):
                    withheld_messages.add(name)
                else:
                    yield document  # mail is never edited, so this is another message
            elif not document.text and any(
                name == file_name or name in [other, *_wholes_around(other)] for other in by_name
            ):
                # Its file cannot be read now, and the records must still tell its text when it can.
                self.count += 1
                self._met.update(*by_name.values())
            elif name.startswith(f"{file_name}#") and file_name in by_name:
                self._withhold(by_name[file_name][0], document, file)
            elif whole := next((whole for whole in wholes if whole in by_name), None):
                self.count += 1  # a member of a zip, or an attachment, that is now cut in sections
                self._met.update(by_name[whole])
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

    def _was_deleted_message(
        self,
        document: InputDocument,
        file: FoundFile,
        former_name: str,
        held: set[str],
        by_name: Mapping[str, list[str]],
    ) -> bool:
        """Withholds a message or an attachment that has the place of a deleted one, and records its new digest."""
        if former_name in held:
            return False
        if former_name in by_name:
            self._withhold(by_name[former_name][0], document, file)
            return True
        for whole in _wholes_around(former_name):
            if whole in by_name and whole not in held and MESSAGE.search(whole):
                part = f"{by_name[whole][0]} {document.id}"
                self._deletions[part] = self._deletions[by_name[whole][0]]
                self._withhold(part, document, file)
                return True
        return False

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
        if not self._by_line or is_of_mail(document.id, document.fields):
            return None
        lines = line_digests(document.text)
        for key in sorted({key for line in lines for key in self._by_line.get(line, ())}):
            deletion = self._deletions[key]
            shared = len(lines.intersection(deletion.lines))
            if deletion.file == file.key and 2 * shared >= min(len(deletion.lines), len(lines)):
                return key
            if shared == len(deletion.lines) and 2 * shared >= len(lines) and self._has_left_its_file(key):
                return key
        return None

    def _has_left_its_file(self, key: str) -> bool:
        return not os.path.lexists(self._deletions[key].location)

    def _withhold(self, key: str, document: InputDocument, file: FoundFile) -> None:
        """The record follows the document, so that it is still known after its next change."""
        self.count += 1
        self._met.add(key)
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


def _wholes_around(name: str) -> list[str]:
    """Returns `inbox` and `inbox#message=7` for `inbox#message=7&attachment=1`."""
    start = name.find("#")
    return [name[: mark.start()] for mark in re.finditer("[#&]", name) if 0 <= start <= mark.start()]
