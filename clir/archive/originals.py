"""Gives out the file that a document was made from, if all that it holds is in the index and may be read."""

import hashlib
import io
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import PurePosixPath
from tempfile import TemporaryFile
from typing import IO, Any

from xxhash import xxh3_128

from clir.archive.catalogue import Catalogue
from clir.archive.holdings import HeldDocument, Holdings
from clir.archive.places import fragment_of, has_original, is_record
from clir.documents.extraction.kinds import bare_name
from clir.documents.folders import stamp_of
from clir.documents.inner_files import InnerFile, file_at, files_in, is_within, leads_inside, unpacker_for
from clir.documents.patterns import Patterns
from clir.errors import ClirError, NoOriginal
from clir.formats.ids import id_of_file
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.streams import BrokenOff
from clir.formats.reading.unpacking import Member
from clir.formats.safe_text import KEY_MARK, begins_with_key, safe_text
from clir.index.field_index import folded
from clir.index.filters import Condition, meeting
from clir.index.language_index import LanguageIndex
from clir.index.sources import FileNote

# One message serves for every cause, so that it does not tell of a part that is hidden.
_NOT_GIVEN = (
    "the original of this document cannot be given. It may have no file of its own, or its file may have changed, or "
    "may hold more than is indexed. Read its text instead."
)


@dataclass(frozen=True)
class Original:
    """A file as it lies in the archive.

    Attributes:
        name: Its name, without its folders.
        content: Its bytes, as an open file that you must close.
    """

    name: str
    content: IO[bytes]


class Originals:
    """Gives out the files that documents came from.

    `shown` are the indexes as the reader may see them, and `whole` are the same with nothing hidden.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        shown: Mapping[str, LanguageIndex],
        whole: Mapping[str, LanguageIndex],
        how: ReadOptions,
    ) -> None:
        self._catalogue = catalogue
        self._shown = shown
        self._holdings = Holdings(whole, catalogue.notes)
        self._patterns = Patterns(exclude={path: source.exclude for path, source in catalogue.sources.items()})
        self._how = how

    def of(self, index: LanguageIndex, doc: int) -> Original:
        key = self._holdings.key_now(index.file(doc))
        if key not in self._catalogue.notes or not has_original(index, doc):
            raise NoOriginal(_NOT_GIVEN)
        try:
            original = self._open(key, index, doc)
        except (OSError, BrokenOff, ClirError):
            # Their messages would name the server's files.
            original = None
        if not original:
            raise NoOriginal(_NOT_GIVEN)
        return original

    def _open(self, key: str, index: LanguageIndex, doc: int) -> Original | None:
        note = self._catalogue.notes[key]
        path = str(index.fields(doc)["path"])
        fragment = fragment_of(index, doc)
        if is_record(index, doc) and note.failures:
            return None  # some rows could not be read, and so no condition was tried on them
        if not note.path.is_file():
            return None  # a pipe would never open
        with note.path.open("rb") as file:
            if not _is_as_indexed(file, note):
                return None
            for member in unpacker_for(self._how).of_open_file(file, note.inside, note.path.name):
                if (member.inside or member.name) == path and not member.conversion:
                    return self._of_member(key, member, file, fragment, index.fields(doc))
        return None

    def _of_member(
        self, key: str, member: Member, on_disk: IO[bytes], fragment: str, fields: Mapping[str, Any]
    ) -> Original | None:
        note = self._catalogue.notes[key]
        name = bare_name(member.name)
        path = str(fields["path"])
        if not (leads_inside(fragment) or fields["type"] == "email"):
            if not self._is_all_shown(key, path, ""):
                return None
            return Original(name, _copy_of(on_disk) if member.is_on_disk else _spooled(member))

        inner = file_at(fragment, name, member.stream, self._how)
        if not (inner and self._is_all_shown(key, path, inner.fragment)):
            return None
        if self._has_left_out_files(inner, note, member.inside.removeprefix(note.inside)):
            return None
        return Original(PurePosixPath(inner.name).name, io.BytesIO(inner.data))

    def _is_all_shown(self, key: str, path: str, fragment: str) -> bool:
        """Tells whether the reader may see every document of the file at `path`, or of the inner file at `fragment`."""
        for held in self._documents_at(key, path, fragment):
            shown = self._shown.get(held.lang)
            whole = self._holdings.indexes[held.lang]
            if shown is not whole and (shown is None or shown.find(held.id) < 0):
                return False
            if KEY_MARK in whole.text(held.doc):
                return False

        note = self._catalogue.notes[key]
        deleted = [deletion.id for deletion in self._catalogue.deletions.values() if deletion.file == key]
        if fragment:
            place = re.compile(re.escape(f"{id_of_file(path)}#{fragment}") + "($|[&@])")
            return not any(map(place.search, deleted))
        if path in (note.inside, note.path.name):
            return not deleted
        # The id of a deleted row does not say which member of a zip it was in.
        return not any(id_of_file(path) in doc_id or "/" not in doc_id for doc_id in deleted)

    def _documents_at(self, key: str, path: str, fragment: str) -> Iterator[HeldDocument]:
        at_path = [Condition("path", "=", folded(path), is_literal=True)]
        is_at_path = {lang: meeting(index, at_path) for lang, index in self._holdings.indexes.items()}
        for held in self._holdings.from_file(key):
            own_fragment = held.read_id.removeprefix(f"{id_of_file(path)}#")
            if is_at_path[held.lang][held.doc] and is_within(own_fragment, fragment):
                yield held

    def _has_left_out_files(self, file: InnerFile, note: FileNote, place: str, depth: int = 0) -> bool:
        """Tells whether a message has an attachment that is excluded, or that holds a private key."""
        if depth > self._how.limits.nesting:
            return True
        for inner in files_in(file, self._how):
            inner_place = f"{place}/{inner.name}"
            if self._patterns.excluding(note.path, inner_place.lstrip("/")):
                return True
            if begins_with_key(inner.data) or KEY_MARK in safe_text(inner.data.decode("latin-1")):
                return True
            if self._has_left_out_files(inner, note, inner_place, depth + 1):
                return True
        return False


def _is_as_indexed(file: io.BufferedReader, note: FileNote) -> bool:
    """Tells whether a file is unchanged since it was indexed.

    It looks at the open file, so that nothing can be put in its place afterwards.
    """
    if stamp_of(file.fileno()) == note.stamp:
        return True
    digest = hashlib.file_digest(file, xxh3_128).hexdigest()
    file.seek(0)
    return digest == note.digest


def _copy_of(file: IO[bytes]) -> IO[bytes]:
    """Returns the same file, at its start, to be closed apart."""
    copy = os.fdopen(os.dup(file.fileno()), "rb")
    copy.seek(0)
    return copy


def _spooled(member: Member) -> IO[bytes]:
    with ExitStack() as on_failure:
        file = on_failure.enter_context(TemporaryFile())
        file.writelines(member.stream.blocks())
        file.seek(0)
        on_failure.pop_all()
    return file
