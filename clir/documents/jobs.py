"""Makes the documents of one file from its bytes. This is the work that the reading processes do."""

import io
import logging
import posixpath
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from clir.documents import records
from clir.documents.document import InputDocument
from clir.documents.every_cell import EveryCellReader
from clir.documents.extraction import media, plain, sheets
from clir.documents.extraction.kind import Kind
from clir.documents.extraction.kinds import FileReader, bare_name, kind_by_suffix, skipped_for, within
from clir.documents.extraction.pieces import Piece, Skipped
from clir.documents.markup import Markup
from clir.documents.names import names_of
from clir.errors import ClirError
from clir.formats.ids import escaped, id_of_file
from clir.formats.reading import binary
from clir.formats.reading.faults import Faults
from clir.formats.reading.files import TextFile
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.streams import BrokenOff, Stream
from clir.formats.reading.unpacking import Conversion, Member, Unpacker
from clir.formats.safe_text import KEY_MARK, safe_text
from clir.runtime.logs import logger_of, recording
from clir.runtime.worker import allow

log = logger_of(__name__)

# The field that says why a document has only a name.
UNREAD = "unread"
PRIVATE_KEY = Skipped("", "is a private key.", "empty")
KEY_IN_TEXT = Skipped("", "has a private key, which is left out. The rest is read.", "empty")
MEDIA = Skipped("", "is a picture, a sound or a film.", "empty")

_BYTES_FOR_EACH_ALLOWANCE = 10**7
_ROWS_FOR_EACH_ALLOWANCE = 10_000
_RECORDS_OF_EVIDENCE = 20
_MAY_HOLD_RECORDS = "text", "csv", "tsv", "jsonl", "json", "xml", "html", "markdown"
_TYPE_OF_LAYOUT = {"trec": "sgml", "squad": "json", "json or jsonl": "json", "table": "csv"}
_FIELDS_OF_FILE = "path", "folder", "root", "type"


@dataclass(frozen=True)
class ReadingMethod:
    """How the files of a source are read."""

    how: ReadOptions
    is_archive: bool

    @property
    def takes_every_cell(self) -> bool:
        """A test collection is read by its usual columns, and any table by the columns or the format that are named."""
        options = self.how.input
        return self.is_archive and not (options.id_field or options.text_fields or options.format)

    def seconds_for(self, size: int) -> float:
        return self.how.limits.reader_seconds * (1 + size // _BYTES_FOR_EACH_ALLOWANCE)


class FileFacts(NamedTuple):
    """What is known of a file on disk without reading it. It is empty for a stream or a download."""

    key: str = ""
    root: str = ""  # the name of the folder that was given
    date: str = ""  # of its last change


@dataclass(frozen=True)
class Job:
    """A file, a member of a zip or a tar, or a message of a mailbox."""

    name: str  # as messages have it
    inside: str  # its path in what was given; empty if it was given itself
    origin: FileFacts
    content: bytes | Path = b""  # a large file on disk is opened where it is read
    size: int = 0
    fragment: str = ""  # of a message in its mailbox
    binary_kind: str | None = None
    conversion: Conversion | None = None
    refusal: Skipped | None = None  # why it is not read, if that is known already

    @property
    def path(self) -> str:
        """Its path as the documents have it. The sheets of a workbook share one."""
        whole = self.conversion or self
        return (whole.inside or Path(whole.name).name).encode(errors="replace").decode()

    @property
    def id(self) -> str:
        if self.conversion and not self.inside and not self.conversion.sheet.is_only_one:
            return id_of_file(f"{self.path}/{self.conversion.sheet.name}")
        return id_of_file(self.inside or Path(self.name).name)

    def member(self, data: bytes) -> Member:
        return Member(self.name, self.inside, Stream(io.BytesIO(data)), conversion=self.conversion)


class Omission(NamedTuple):
    """A file, or a part of one, that gave no text."""

    name: str  # of the file, as messages have it
    inside: str
    part: Skipped


@dataclass
class Outcome:
    """All that came of a job."""

    key: str
    inside: str
    results: list[InputDocument | Omission]
    bad_records: Counter[str] = field(default_factory=Counter)  # by cause
    notes: list[logging.LogRecord] = field(default_factory=list)
    error: ClirError | None = None  # which ends the reading, after these results


def outcomes_in_worker(method: ReadingMethod, jobs: Sequence[Job]) -> list[Outcome]:
    try:
        return list(map(JobReader(method, Markup(method.how)).outcome, jobs))
    finally:
        allow(None)


class JobReader:
    def __init__(self, method: ReadingMethod, markup: Markup) -> None:
        self._method = method
        self._how = method.how
        self._markup = markup
        self.fields = records.document_fields(method.how)

    def outcome(self, job: Job) -> Outcome:
        outcome = Outcome(job.origin.key, job.inside, [])
        renew_deadline = partial(allow, self._method.seconds_for(job.size))
        files = FileReader(self._how, self._method.is_archive, renew_deadline)
        with recording() as notes:
            renew_deadline()
            try:
                for result in self._of_job(job, files, outcome.bad_records):
                    outcome.results.append(result)
                    if len(outcome.results) % _ROWS_FOR_EACH_ALLOWANCE == 0:
                        renew_deadline()
            except ClirError as error:
                outcome.error = error
        outcome.notes = [_with_full_name(note, job.name) for note in notes]
        return outcome

    def is_harmless(self, job: Job) -> bool:
        """Tells plain text and tables, which take time and memory only in proportion to their size."""
        if job.refusal:
            return True
        if job.binary_kind or job.fragment or isinstance(job.content, Path):
            return False
        kind = FileReader(self._how, False).kind_of(bare_name(job.name), job.content)
        return kind is plain.PLAIN_TEXT or kind in sheets.KINDS

    def layout_of(self, job: Job, start: bytes, kind: Kind | None = None) -> str | None:
        """Returns the layout of a collection of records with ids, from its first bytes, or None for any other file."""
        if not job.conversion:
            kind = kind or FileReader(self._how, False).kind_of(bare_name(job.name), start)
            if kind.type not in _MAY_HOLD_RECORDS or (kind.type == "html" and _is_whole_page(start)):
                return None
        if self._method.takes_every_cell and job.conversion:
            # A text file that is given by itself is likely to be a collection, but a sheet is not.
            job = replace(job, inside=job.path)
        is_in_archive = self._method.is_archive and bool(job.inside)
        # This is only a trial, so its notes and faults are dropped.
        with recording():
            file = TextFile(job.member(start), self._how, Faults(skip=True))
            try:
                layout = records.layout_of(file, self.fields, is_in_archive)
                if not (layout and self._method.takes_every_cell):
                    return layout
                trial = records.RecordReader(file, records.document_fields(self._how), "", lambda document: document)
                count = sum(1 for _ in islice(trial.documents(layout), _RECORDS_OF_EVIDENCE))
            except ClirError:
                return None
        if layout == "table" and not trial.has_header:
            # Its first cells may look like ids by chance.
            return layout if count > file.faults.count else None
        return layout if count and (trial.has_header or count >= file.faults.count) else None

    def of_records(self, job: Job, member: Member, layout: str, faults: Faults) -> Iterator[InputDocument | Omission]:
        """Yields the documents of a collection.

        In an archive, a broken record costs only itself, and a broken collection only its own file.
        """
        is_tolerant = self._method.is_archive and bool(job.inside)
        # Where no trial has shown it to be a collection, its first record must be sound.
        faults.skip |= is_tolerant and self._method.takes_every_cell
        has_begun = False
        try:
            for document in self._records(job, TextFile(member, self._how, faults), layout):
                yield document
                has_begun = True
                faults.skip |= is_tolerant
        except ClirError as error:
            if not is_tolerant:
                raise
            refusal = skipped_for(error, job.name)
            yield from [Omission(job.name, job.inside, refusal)] if has_begun else self._of_parts(job, [refusal])
        if is_tolerant:
            faults.report(job.name)

    def _of_job(self, job: Job, files: FileReader, bad_records: Counter[str]) -> Iterator[InputDocument | Omission]:
        try:
            data = job.content.read_bytes() if isinstance(job.content, Path) else job.content
        except OSError as error:
            job = replace(job, refusal=skipped_for(error, job.name))
        if job.refusal:
            yield from self._of_parts(job, [job.refusal])
        elif job.binary_kind in binary.WORKBOOK_TYPES:
            yield from self._of_workbook(job, data, files, bad_records)
        else:
            yield from self._of_bytes(job, data, files, bad_records)

    def _of_workbook(
        self, job: Job, data: bytes, files: FileReader, bad_records: Counter[str]
    ) -> Iterator[InputDocument | Omission]:
        tables = []
        try:
            for member in Unpacker(self._how, Faults(skip=False)).of_bytes(job.name, job.inside, data):
                sheet = replace(job, name=member.name, inside=member.inside, conversion=member.conversion)
                tables.append((sheet, b"".join(member.stream.blocks())))
                files.on_progress()
        except (BrokenOff, ClirError) as error:
            yield from self._of_parts(job, [skipped_for(error, job.name)])
            return
        if not any(text.strip() for _, text in tables):
            yield from self._of_parts(job, [Skipped("", "has no text.", "empty")])
        for sheet, text in tables:
            yield from self._of_bytes(replace(sheet, binary_kind=None), text, files, bad_records)

    def _of_bytes(
        self, job: Job, data: bytes, files: FileReader, bad_records: Counter[str]
    ) -> Iterator[InputDocument | Omission]:
        name = "message.eml" if job.fragment else bare_name(job.name)
        is_named_text = self._how.input.format == "text" and not job.binary_kind
        kind = plain.PLAIN_TEXT if is_named_text else files.kind_of(name, data)
        may_have_ids = self._method.takes_every_cell and not (job.binary_kind or job.fragment)
        layout = self.layout_of(job, data, kind) if may_have_ids else None
        if layout:
            faults = Faults(self._how.input.skip_bad)
            yield from self.of_records(job, job.member(data), layout, faults)
            bad_records += faults.causes
            if not job.inside:
                faults.report(job.name)
            return
        if job.conversion:
            yield from self._of_parts(job, files.read_sheet(job.conversion, data))
            return
        if may_have_ids and kind in sheets.KINDS and not job.inside:
            message = "%s is read as one text. For a document of each row, give --id-field and --text-fields."
            log.warning(message, job.name)
        parts = files.read(name, data, kind=kind)
        if kind is plain.PLAIN_TEXT and isinstance(parts[0], Piece):
            self._markup.warn_if_in(parts[0].text, job.name)
        yield from self._of_parts(job, parts, kind)

    def _records(self, job: Job, file: TextFile, layout: str) -> Iterator[InputDocument]:
        arguments = file, self.fields, job.origin.key, self._markup.removed_from
        if not file.start:
            return
        if not self._method.is_archive:
            yield from records.RecordReader(*arguments).documents(layout)
            return
        reader = EveryCellReader(*arguments, job.id) if self._method.takes_every_cell else None
        # A row gets no date from its file, or else every row would change whenever one did.
        of_file = _fields_of_file(job, _type_of_records(job, layout), "")
        if job.conversion:
            of_file |= sheets.fields_of_sheet(job.conversion)
        for document in (reader or records.RecordReader(*arguments)).documents(layout):
            fields = {_column_field(name): value for name, value in document.fields.items()} | of_file
            row_id = "" if document.id.startswith(f"{job.id}#") else document.id
            yield document._replace(fields=fields, names=names_of(of_file["path"], document.text, fields, row_id))

    def _of_parts(
        self, job: Job, parts: Iterable[Piece | Skipped], kind: Kind | None = None
    ) -> Iterator[InputDocument | Omission]:
        for part in parts:
            part = within(job.fragment, part)
            if isinstance(part, Piece) and len(part.text) > self._how.limits.document:
                part = Skipped(part.fragment, "has too much text. If that is meant, raise limits.document.")
            if isinstance(part, Skipped):
                yield from self._of_skipped(job, part, kind)
                continue
            text = safe_text(part.text)
            if text.strip() == KEY_MARK:
                yield Omission(job.name, job.inside, PRIVATE_KEY._replace(fragment=part.fragment))
                continue
            if KEY_MARK in text:
                yield Omission(job.name, job.inside, KEY_IN_TEXT._replace(fragment=part.fragment))
            yield self._document(job, part._replace(text=text))

    def _of_skipped(self, job: Job, part: Skipped, kind: Kind | None) -> Iterator[InputDocument | Omission]:
        """Yields the omission of a part that was skipped.

        In an archive, a file that gives no text gets a document that has only its names.
        """
        is_whole_file = not part.fragment
        if not (self._method.is_archive and job.inside and is_whole_file) or part == PRIVATE_KEY:
            yield Omission(job.name, job.inside, part)
            return
        file_type = _type_of_unread(job, kind)
        is_media = file_type in media.TYPES and part.cause == "empty"
        yield Omission(job.name, job.inside, MEDIA if is_media else part)
        # A file without a date could not even be looked at, as a broken link cannot.
        if (job.origin.key and not job.origin.date) or (is_media and media.is_icon(job.inside, job.size)):
            return
        fields = {"type": file_type} if is_media else {"type": file_type, UNREAD: safe_text(part.reason.lstrip(",: "))}
        yield self._document(job, Piece("", "", fields))

    def _document(self, job: Job, piece: Piece) -> InputDocument:
        ending = f"#{escaped(piece.fragment)}" if piece.fragment else ""
        # When a mailbox last changed says nothing of a message in it.
        fields = _fields_of_file(job, "text", "" if job.fragment else job.origin.date) | piece.fields
        names = safe_text(names_of(fields["path"], piece.text, fields)) if self._method.is_archive else ""
        return InputDocument(job.id + ending, piece.text, Place(job.name + ending), fields, job.origin.key, names)


def path_of_attachment(doc_id: str, fields: Mapping[str, Any]) -> str:
    """Returns the name of the attachment that a document was made from, with its path in that if it is a zip."""
    if "attachment=" not in doc_id:
        return ""
    return "/".join(str(fields[name]) for name in ("attachment", "member") if name in fields)


def _fields_of_file(job: Job, file_type: str, date: str) -> dict[str, Any]:
    """Returns the fields that all of a file's documents have.

    A file at the top of its archive has the archive's name for its `folder`.
    """
    path = job.path
    root = job.origin.root
    fields = {"path": path, "type": file_type, "folder": posixpath.dirname(path) or root, "root": root, "date": date}
    return {name: value for name, value in fields.items() if value}


def _column_field(name: str) -> str:
    """Returns the name of a column's field. A column that is named as a field of its file gives way to that."""
    return f"row.{name}" if name.lower() in _FIELDS_OF_FILE else name


def _type_of_records(job: Job, layout: str) -> str:
    kind = kind_by_suffix(bare_name(job.name))
    if kind and kind in sheets.KINDS:
        return kind.type
    return _TYPE_OF_LAYOUT.get(layout, layout)


def _type_of_unread(job: Job, kind: Kind | None) -> str:
    """Returns the `type` of a file that gave no text. Where no reader knows the file, its suffix must serve."""
    name = bare_name(job.path)
    if job.conversion:
        return job.conversion.type
    if job.binary_kind in binary.WORKBOOK_TYPES:
        return binary.WORKBOOK_TYPES[job.binary_kind]
    if kind is None or kind is plain.PLAIN_TEXT:
        kind = kind_by_suffix(name)
    if kind:
        return kind.type
    return media.media_type(name) or posixpath.splitext(name)[1].lstrip(".").lower() or "unknown"


def _is_whole_page(start: bytes) -> bool:
    return start[:200].lstrip().lower().startswith((b"<!doctype html", b"<html"))


def _with_full_name(note: logging.LogRecord, name: str) -> logging.LogRecord:
    """Puts a file's full name into a note, since an adapter knows the name only without its folders."""
    if isinstance(note.args, tuple):
        bare = bare_name(name)
        note.args = tuple(name if argument == bare else argument for argument in note.args)
    return note
