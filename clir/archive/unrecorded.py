"""Guards what was left out of an index at a time when its patterns and deletions were not recorded.

What was there at that time, and is not in the index, was excluded, or deleted, or beyond the readers of that time.
It asks before it takes in what those readers would have given. Of the rest it only warns.
"""

import posixpath
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from pathlib import Path

from clir.archive.deletions import MESSAGE
from clir.archive.holdings import Held, Holdings, content_digest, name_in_file
from clir.archive.rereading import FormerNames
from clir.archive.rules import Rulebook
from clir.documents.document import InputDocument
from clir.documents.extraction.media import media_type
from clir.documents.folders import FoundFile
from clir.errors import abridged
from clir.formats.ids import id_of_file
from clir.formats.reading.binary import without_compression
from clir.index.batch import Batch, Documents, singly
from clir.runtime.consent import require_yes
from clir.runtime.logs import logger_of

log = logger_of(__name__)

# Release 0.2.0 read none of these, and of the second kind only records with ids.
_NEWLY_READ = re.compile(r"\.(do[ct]|pp[st][xm]?|pot[xm]?|xl[st]b?|rtf|msg|dat|ipynb)$", re.IGNORECASE)
_RECORDS = re.compile(r"\.(jsonl?|ndjson|tsv|parquet)$", re.IGNORECASE)
_ATTACHMENTS_READ_BEFORE = re.compile(r"\.(pdf|docx|od[tsp]|epub|txt|html?|md|csv|eml)$", re.IGNORECASE)
_NUMBERED_SECTION = re.compile(r"(.*[#&]section=)([0-9]+)")


class Unrecorded:
    """Unless it `compares_text`, it looks only at the files that the index has nothing from."""

    def __init__(
        self, rulebook: Rulebook, holdings: Holdings, files: Mapping[str, FoundFile], compares_text: bool
    ) -> None:
        self._rulebook = rulebook
        self._holdings = holdings
        self._files = files
        self._compares_text = compares_text
        self._surprising: dict[str, None] = {}
        self._gained: dict[str, None] = {}

    def watching(self, documents: Documents) -> Iterator[InputDocument | Batch]:
        for key, of_file in groupby(documents, attrgetter("file")):
            file = self._files.get(key)
            then = self._time_of(file) if file else 0
            if file and then and key not in self._holdings.notes:
                yield from self._unheld(singly(of_file), file, then)
            elif file and then and self._compares_text:
                yield from self._compared(singly(of_file), file, file.location.stat().st_mtime_ns < then)
            else:
                yield from of_file

    def confirm(self) -> None:
        if self._surprising:
            require_yes(
                "this index has no record of how its files were read, and would gain text that was left out or "
                f"deleted, from {abridged(self._surprising, 5)}.",
                "Or give the patterns and options that you gave before, which are then remembered.",
            )
        if self._gained:
            log.warning(
                "files that now give documents which the readers of 0.2.0 did not: %s. If you had left any of that out "
                "on purpose, give --exclude or run `clir delete`.",
                abridged(self._gained, 5),
            )

    def forget(self, locations: Iterable[Path]) -> None:
        """From now on, all is recorded of the sources in these places."""
        places = set(locations)
        for path, source in list(self._rulebook.sources.items()):
            if source.unrecorded_before and not places.isdisjoint([path, *path.parents]):
                self._rulebook.put(path, replace(source, unrecorded_before=0))

    def _time_of(self, file: FoundFile) -> int:
        return max((source.unrecorded_before for _, source in self._rulebook.around(file.location)), default=0)

    def _unheld(self, documents: Iterable[InputDocument], file: FoundFile, then: int) -> Iterator[InputDocument]:
        # A folder's time changes when a file is put into it.
        was_there = min(file.location.stat().st_mtime_ns, file.location.parent.stat().st_mtime_ns) < then
        for document in documents:
            if was_there:
                files = self._gained if _is_newly_readable(document) else self._surprising
                files[str(file.path)] = None
            yield document

    def _compared(
        self, documents: Iterable[InputDocument], file: FoundFile, is_unchanged: bool
    ) -> Iterator[InputDocument]:
        inside = self._holdings.notes[file.key].inside
        held = {name_in_file(old.read_id, inside): old for old in self._holdings.from_file(file.key)}
        former_names = FormerNames(self._holdings, file.key)
        new_sections = []
        is_read_alike = True
        has_gap = False
        is_surprising = False
        for document in documents:
            name = former_names.of(document, name_in_file(document.id, file.inside))
            if name in held:
                is_read_alike &= self._holdings.digest(held[name]) == content_digest(document.text, document.fields)
                # New mail comes at the end, so a message before one that the index has was there too.
                is_surprising |= has_gap or (is_unchanged and self._has_other_columns(document, held[name]))
            elif _is_newly_readable(document):
                self._gained[str(file.path)] = None
            elif "section" in document.fields or _NUMBERED_SECTION.fullmatch(name):
                new_sections.append(name)
            else:
                is_surprising |= is_unchanged
                has_gap |= bool(MESSAGE.search(name))
            yield document
        if is_unchanged and new_sections:
            is_surprising |= _has_lost_sections(new_sections, held.keys(), is_read_alike)
            self._gained[str(file.path)] = None
        if is_surprising:
            self._surprising[str(file.path)] = None

    def _has_other_columns(self, document: InputDocument, held: Held) -> bool:
        """Tells a row that gains more than the cells which it keeps as fields, as if --text-fields had been given."""
        if _is_named_by_its_file(document):
            return False
        in_fields = sum(len(str(value)) + 1 for value in document.fields.values())
        return len(document.text) - in_fields > 2 * len(self._holdings.indexes[held.lang].text(held.doc))


def _has_lost_sections(new: list[str], held: Iterable[str], is_read_alike: bool) -> bool:
    """Tells sections that were deleted from those that a text has gained by being read more fully."""
    held = set(held)
    wholes = {name.rpartition("#")[0] for name in held}
    last_numbers: dict[str, int] = {}
    for old in filter(None, map(_NUMBERED_SECTION.fullmatch, held)):
        last_numbers[old[1]] = max(last_numbers.get(old[1], 0), int(old[2]))
    for name in new:
        if name.rpartition("#")[0] in held or name.rpartition("&")[0] in held:
            continue  # it was too short to be cut
        section = _NUMBERED_SECTION.fullmatch(name)
        is_in_a_hole = section is not None and int(section[2]) < last_numbers.get(section[1], 0)
        has_anchors = any(not _NUMBERED_SECTION.fullmatch(other) for other in held)
        if is_read_alike or (is_in_a_hole and not has_anchors) or name.rpartition("#")[0] not in wholes:
            return True
    return False


def _is_newly_readable(document: InputDocument) -> bool:
    fields = document.fields
    path = without_compression(str(fields.get("path", "")))
    if not document.text or fields.get("ocr") or _NEWLY_READ.search(path) or media_type(path):
        return True
    if _RECORDS.search(path) or "#row=" in document.id:
        return _is_named_by_its_file(document)
    is_attached = "attachment=" in document.id and "attachment" in fields
    return is_attached and not _ATTACHMENTS_READ_BEFORE.search(posixpath.basename(fields["attachment"]))


def _is_named_by_its_file(document: InputDocument) -> bool:
    """A record has an id of its own."""
    return "path" in document.fields and document.id.startswith(id_of_file(document.fields["path"]))
