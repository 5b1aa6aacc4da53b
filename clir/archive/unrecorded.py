"""Guards what was left out of an index at a time when its patterns and deletions were not recorded.

What was there at that time, and is not in the index, was excluded, or deleted, or beyond the readers of that time.
It asks before it takes in what those readers would have given. Of the rest it only warns.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from clir.archive.deletions import MESSAGE
from clir.archive.holdings import Holdings, content_digest, name_in_file
from clir.archive.rereading import FormerNames
from clir.archive.rules import Rulebook
from clir.documents.document import InputDocument
from clir.documents.extraction.media import media_type
from clir.documents.folders import FoundFile
from clir.errors import abridged
from clir.formats.ids import id_of_file
from clir.formats.reading.binary import without_compression
from clir.index.batch import DocumentBatch, Documents, singly
from clir.runtime.consent import require_yes
from clir.runtime.logs import logger_of

log = logger_of(__name__)

# Release 0.2.0 read none of these, and of the second kind only records with ids.
_NEWLY_READ = re.compile(r"\.(do[ct]|pp[st][xm]?|pot[xm]?|xl[st]b?|rtf|msg|dat|ipynb)$", re.IGNORECASE)
_RECORDS = re.compile(r"\.(jsonl?|ndjson|tsv|parquet)$", re.IGNORECASE)
# It read other attachments only if their message labelled them as text.
_ATTACHMENTS_READ_BEFORE = re.compile(r"\.(pdf|docx|od[tsp]|epub)$", re.IGNORECASE)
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

    def watching(self, documents: Documents) -> Iterator[InputDocument | DocumentBatch]:
        for key, of_file in groupby(documents, attrgetter("file")):
            file = self._files.get(key)
            then = self._time_of(file) if file else 0
            if file and then and key not in self._holdings.notes:
                yield from self._unheld(singly(of_file), file, then)
            elif file and then and self._compares_text:
                yield from self._compared(singly(of_file), file, then)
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
        """Marks the sources in these places as fully recorded from now on."""
        places = set(locations)
        for path, source in list(self._rulebook.sources.items()):
            if source.unrecorded_before and not places.isdisjoint([path, *path.parents]):
                self._rulebook.put(path, replace(source, unrecorded_before=0))

    def _time_of(self, file: FoundFile) -> int:
        return max((source.unrecorded_before for _, source in self._rulebook.around(file.location)), default=0)

    def _unheld(self, documents: Iterable[InputDocument], file: FoundFile, then: int) -> Iterator[InputDocument]:
        # A folder's time changes when a file is put into it.
        was_there = min(file.location.stat().st_mtime_ns, file.location.parent.stat().st_mtime_ns) < then
        was_unreadable = was_there and _has_unusual_form(file.location)
        for document in documents:
            if was_there:
                files = self._gained if was_unreadable or _is_newly_readable(document) else self._surprising
                files[str(file.path)] = None
            yield document

    def _compared(self, documents: Iterable[InputDocument], file: FoundFile, then: int) -> Iterator[InputDocument]:
        comparison = _Comparison(self._holdings, file)
        for document in documents:
            comparison.add(document)
            yield document
        is_unchanged = file.location.stat().st_mtime_ns < then
        if comparison.lacks_older_mail or (is_unchanged and comparison.lacks_what_was_readable()):
            self._surprising[str(file.path)] = None
        elif is_unchanged and comparison.has_gained:
            self._gained[str(file.path)] = None


class _Comparison:
    """Compares the documents that a file gives now with those that the index has from it, by their names."""

    def __init__(self, holdings: Holdings, file: FoundFile) -> None:
        self._holdings = holdings
        self._file = file
        inside = holdings.notes[file.key].inside
        self._held = {name_in_file(held.read_id, inside): held for held in holdings.from_file(file.key)}
        self._former_names = FormerNames(holdings, file.key)
        self._unmet = set(self._held)
        self._new_sections: list[str] = []
        self._new_others: list[str] = []
        self._is_read_alike = True
        self._has_other_columns = False
        self._has_new_mail = False
        self.lacks_older_mail = False
        self.has_gained = False

    def add(self, document: InputDocument) -> None:
        name = self._former_names.of(document, name_in_file(document.id, self._file.inside))
        if name in self._held:
            self._compare(document, name)
            # New mail comes at the end, so a message before one that the index has was there too.
            self.lacks_older_mail |= self._has_new_mail
            return
        self.has_gained = True
        if _is_newly_readable(document):
            return
        if "section" in document.fields or _NUMBERED_SECTION.fullmatch(name):
            self._new_sections.append(name)
        else:
            self._new_others.append(name)
            self._has_new_mail |= bool(MESSAGE.search(name))

    def lacks_what_was_readable(self) -> bool:
        if self._has_other_columns:
            return True
        # A name in a zip may have been decoded wrongly, and then the document has only been renamed.
        if any(not name.isascii() for name in self._unmet):
            return any(name.isascii() for name in self._new_others) or self._lacks_sections(only_ascii=True)
        return bool(self._new_others) or self._lacks_sections(only_ascii=False)

    def _compare(self, document: InputDocument, name: str) -> None:
        self._unmet.discard(name)
        held = self._held[name]
        self._is_read_alike &= self._holdings.digest(held) == content_digest(document.text, document.fields)
        if not _is_named_by_its_file(document):
            # A row that gains more than the cells which it keeps as fields was read with --text-fields.
            in_fields = sum(len(str(value)) + 1 for value in document.fields.values())
            old_text = self._holdings.indexes[held.lang].text(held.doc)
            self._has_other_columns |= len(document.text) - in_fields > 2 * len(old_text)

    def _lacks_sections(self, only_ascii: bool) -> bool:
        """Tells sections that were deleted from those that a text has gained by being read more fully."""
        wholes = {name.rpartition("#")[0] for name in self._held}
        numbered = list(filter(None, map(_NUMBERED_SECTION.fullmatch, self._held)))
        last_numbers: dict[str, int] = {}
        for section in numbered:
            last_numbers[section[1]] = max(last_numbers.get(section[1], 0), int(section[2]))
        for name in self._new_sections:
            whole = name.rpartition("#")[0]
            was_too_short_to_cut = whole in self._held or name.rpartition("&")[0] in self._held
            if was_too_short_to_cut or (only_ascii and not name.isascii()):
                continue
            if self._is_read_alike or whole not in wholes:
                return True
            # A section that is named by its anchor leaves a hole in the numbers too.
            place = _NUMBERED_SECTION.fullmatch(name) if len(numbered) == len(self._held) else None
            if place and int(place[2]) < last_numbers.get(place[1], 0):
                return True
        return False


def _is_newly_readable(document: InputDocument) -> bool:
    fields = document.fields
    path = without_compression(str(fields.get("path", "")))
    if not document.text or fields.get("ocr") or _NEWLY_READ.search(path) or media_type(path):
        return True
    if _RECORDS.search(path) or "#row=" in document.id:
        return _is_named_by_its_file(document)
    return "attachment=" in document.id and not _ATTACHMENTS_READ_BEFORE.search(fields.get("attachment", ""))


def _has_unusual_form(location: Path) -> bool:
    """Tells a PDF with bytes before its header, and a Word file as Word on the web saves it."""
    with suppress(OSError, BadZipFile), location.open("rb") as file:
        if location.suffix.lower() == ".docx":
            return "word/document.xml" not in ZipFile(file).namelist()
        if location.suffix.lower() == ".pdf":
            return file.read(5) != b"%PDF-"
    return False


def _is_named_by_its_file(document: InputDocument) -> bool:
    """Tells whether a document's id comes from its file's path. A record has an id of its own."""
    return "path" in document.fields and document.id.startswith(id_of_file(document.fields["path"]))
