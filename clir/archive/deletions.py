"""Remembers the documents that were deleted by hand, and keeps their files from bringing them back."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from clir.archive.catalogue import Catalogue
from clir.archive.holdings import Holdings, as_read, content_digest, name_in_file
from clir.errors import ClirError, abridged
from clir.formats.documents import InputDocument
from clir.formats.documents.folders import FoundFile
from clir.formats.ids import id_of_file
from clir.index.language_index import LanguageIndex
from clir.index.sources import Deletion
from clir.runtime.arrays import Ints

# These name a place in a file, which another message or section may come to have.
_MESSAGE = re.compile("#message=")
_PLACE = re.compile("[#&](section|page)=")


def record(catalogue: Catalogue, index: LanguageIndex, docs: Ints) -> None:
    """Notes that these documents are being deleted. One that came from no file has nothing to bring it back."""
    by_file = defaultdict(list)
    holdings = Holdings({index.lang: index}, catalogue.notes)
    for doc in docs.tolist():
        key = holdings.key_now(index.file(doc))
        if key in catalogue.notes:
            by_file[key].append(doc)
    staying = _digests_like(index, docs) if by_file else set()
    for key, of_file in by_file.items():
        note = catalogue.notes[key]
        is_whole_file = len(of_file) == holdings.count(key) and len(note.langs) <= 1
        for doc in of_file:
            doc_id = index.ids[doc]
            name = name_in_file(as_read(doc_id, index, note.path), note.inside)
            file_name = id_of_file(note.path.name)
            if is_whole_file and name.startswith(f"{file_name}#") and not _MESSAGE.search(name):
                name = file_name  # so that the sections which it gains stay out too
            digest = content_digest(index.text(doc), index.fields(doc))
            deletion = Deletion(doc_id, key, note.location, name, digest, digest not in staying)
            catalogue.deletions[f"{key} {doc_id} {digest}"] = deletion


def undo(catalogue: Catalogue, ids: Sequence[str]) -> None:
    """Forgets these deletions, and has their files read again."""
    known = {deletion.id for deletion in catalogue.deletions.values()}
    if unknown := [doc_id for doc_id in ids if doc_id not in known]:
        raise ClirError(f"{abridged(unknown)} is not among the documents that were deleted by hand. See `clir info`.")
    wanted = set(ids)
    for name, deletion in list(catalogue.deletions.items()):
        if deletion.id in wanted:
            del catalogue.deletions[name]
            if note := catalogue.notes.get(deletion.file):
                catalogue.notes[deletion.file] = replace(note, stamp=[])


def _digests_like(index: LanguageIndex, docs: Ints) -> set[str]:
    """Returns those of the other documents that have the same size as one of these."""
    sizes = index.text_sizes()
    is_like = np.isin(sizes, sizes[docs])
    is_like[docs] = False
    return {content_digest(index.text(doc), index.fields(doc)) for doc in np.flatnonzero(is_like).tolist()}


class Withholding:
    """Knows a deleted document by its name in its file, however it is edited, and by its content, wherever it moves."""

    def __init__(self, deletions: dict[str, Deletion]) -> None:
        self._deletions = deletions
        self._by_file = defaultdict[str, list[str]](list)
        self._by_digest = defaultdict[str, list[str]](list)
        for key, deletion in deletions.items():
            self._by_file[deletion.file].append(key)
            if deletion.is_unique:
                self._by_digest[deletion.digest].append(key)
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
            digest = content_digest(document.text, document.fields)
            named = by_name.get(name, [])
            if same := self._with_content(digest, named, file, is_mail="from" in document.fields):
                recognised.add(same)
                self._withhold(same, file, name, digest)
            elif _MESSAGE.search(name):
                yield document  # mail is never edited, so this is another message
            elif name.startswith(f"{file_name}#") and file_name in by_name:
                self._withhold(by_name[file_name][0], file, name, digest)
            elif named and _PLACE.search(name):
                doubtful.append((document, named[0], name, digest))
            elif named:
                self._withhold(named[0], file, name, digest)
            else:
                yield document
        for document, key, name, digest in doubtful:
            if key in recognised:
                yield document  # the deleted one has moved, and this has taken its place
            else:
                self._withhold(key, file, name, digest)

    def _with_content(self, digest: str, named: list[str], file: FoundFile, is_mail: bool) -> str | None:
        """In another file the same text is the deleted document only if that has moved, as mail does among folders."""
        same = [key for key in [*named, *self._by_digest.get(digest, ())] if self._deletions[key].digest == digest]
        for key in same:
            deletion = self._deletions[key]
            if deletion.file == file.key or not os.path.lexists(deletion.location):
                return key
        if not (same and is_mail):
            return None
        # The first mailbox may still have it too, so each gets a record.
        copy = f"{same[0]} {file.key}"
        self._deletions[copy] = self._deletions[same[0]]
        return copy

    def _withhold(self, key: str, file: FoundFile, name: str, digest: str) -> None:
        """The record follows the document, so that it is still known after its next change."""
        old = self._deletions[key]
        file_name = id_of_file(file.location.name)
        is_whole_file = old.name == id_of_file(Path(old.location).name)
        if is_whole_file and name.startswith(f"{file_name}#"):
            name, digest = file_name, old.digest
        self._deletions[key] = replace(old, file=file.key, location=str(file.location), name=name, digest=digest)
        self.count += 1
