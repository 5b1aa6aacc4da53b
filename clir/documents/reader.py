"""Reads the documents of files, folders and archives.

This process walks folders, unpacks, splits mailboxes and streams large collections of records. Every other file
becomes a job, which a worker reads.
"""

import io
import logging
import posixpath
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from clir.documents import markup, records
from clir.documents.document import InputDocument, checked_document
from clir.documents.extraction import mail, media
from clir.documents.extraction.kinds import OUT_OF_MEMORY, bare_name, kind_by_suffix, skipped_for
from clir.documents.extraction.pieces import Skipped
from clir.documents.folders import FoundFile, Listing, list_files, stamp_of
from clir.documents.jobs import (
    KEY_IN_TEXT,
    MEDIA,
    PRIVATE_KEY,
    FileFacts,
    Job,
    Omission,
    Outcome,
    ReadingMethod,
    path_of_attachment,
)
from clir.documents.logbook import Logbook, with_reason
from clir.documents.names import names_of
from clir.documents.patterns import Patterns
from clir.documents.read_ahead import ReadAhead
from clir.errors import ClirError, abridged
from clir.formats import fields
from clir.formats.datasets import dataset_documents
from clir.formats.reading.faults import Faults
from clir.formats.reading.files import TextFile
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source, is_dataset, on_disk
from clir.formats.reading.streams import BrokenOff, Stream
from clir.formats.reading.unpacking import Member, Unpacker, report_passed_over
from clir.formats.safe_text import begins_with_key, safe_text
from clir.runtime.logs import logger_of
from clir.runtime.threads import core_count

log = logger_of(__name__)

Item = TypeVar("Item")

BEIR_QUERIES = "queries.jsonl"

# A collection that is larger is streamed, and any other file on disk is opened by its worker.
_SMALL_FILE = 1 << 20
_BYTES_THAT_TELL_A_LAYOUT = 1 << 18
_GIVING_NOTES_ONCE = fields.__name__, markup.__name__
# A text file may begin by quoting a message.
_NEVER_MAILBOXES = ".txt", ".text", ".md", ".csv", ".tsv"


def read_documents(source: Source, how: ReadOptions = PLAINLY) -> Iterator[InputDocument]:
    with closing(DocumentReader(how)) as reader:
        yield from reader.read(source)


def check_has_files(listing: Listing, source: Source) -> None:
    if listing.is_empty and not listing.unreadable:
        raise ClirError(f"{source} holds no files to read. Check the path.")


def refusing_none(documents: Iterable[Item], source: Source) -> Iterator[Item]:
    stream = iter(documents)
    first = next(stream, None)
    if not first:
        raise ClirError(f"{source} is empty, or holds no documents that can be read. Check the path and any patterns.")
    yield first
    yield from stream


@dataclass
class Account:
    """What is reported once a source has been read."""

    faults: Faults
    passed_over: list[str] = field(default_factory=list)
    furniture: Counter[str] = field(default_factory=Counter)  # by suffix
    media: Counter[str] = field(default_factory=Counter)  # by suffix
    plain: list[str] = field(default_factory=list)
    has_collections: bool = False

    def add(self, other: "Account") -> None:
        self.faults.count += other.faults.count
        self.passed_over += other.passed_over
        self.furniture += other.furniture
        self.media += other.media
        self.plain += other.plain
        self.has_collections |= other.has_collections

    def report(self, source: Source, is_archive: bool) -> None:
        report_passed_over(source, self.passed_over)
        self.faults.report(source)
        if self.furniture:
            log.info("left out of %s, as not being documents: %s", source, _counted(self.furniture))
        if self.media:
            log.info("pictures, sounds and films of %s, in which no text was read: %s", source, _counted(self.media))
        if self.has_collections and self.plain and not is_archive:
            message = "%s has files of many documents, but also plain files, which count as one each: %s, such as %s"
            log.warning(message, source, f"{len(self.plain):,}", abridged(self.plain[:3]))


class RecordFile(NamedTuple):
    """A file of records that is read as it streams in."""

    job: Job
    member: Member
    layout: str


class DocumentReader:
    """A test collection's ids must be those of its judgments, and a fault in it must stop the work. In an archive, a
    long file is cut into sections, documents have names, and a fault costs only its own file or record.

    Files are read in up to so many `processes`, by default one for each core.
    """

    def __init__(
        self,
        how: ReadOptions,
        is_archive: bool = False,
        patterns: Patterns | None = None,
        processes: int | None = None,
    ) -> None:
        self.how = how
        self.is_archive = is_archive
        self.patterns = patterns or Patterns()
        self.logbook = Logbook(self.patterns)
        self._method = ReadingMethod(how, is_archive)
        self._ahead = ReadAhead(self._method, processes or core_count())
        self.fields = self._ahead.here.fields
        self._account = Account(Faults(how.input.skip_bad))
        self._notes_given: set[object] = set()

    def read(self, source: Source) -> Iterator[InputDocument]:
        if is_dataset(source):
            documents = self._from_dataset(source)
        elif path := on_disk(source):
            listing = self.listing(path, None, lambda link: self.how.input.follow_links)
            check_has_files(listing, source)
            documents = self.read_files(listing.files, source)
        else:
            documents = self.read_files([None], source)
        return refusing_none(documents, source)

    def listing(self, path: Path, root: Path | None, follows_link: Callable[[Path], bool]) -> Listing:
        """Lists the files of a path, and notes what it cannot list or does not follow."""
        listing = list_files(path, self.patterns, follows_link, root)
        if listing.links and not (listing.files or self.is_archive):
            # A collection that is nothing but links was put together so on purpose.
            listing = list_files(path, self.patterns, lambda link: True, root)
        self.logbook.matched |= listing.matched
        for link in listing.links:
            self.logbook.skip(str(link.path), f"is a link that leads out of {path}. Give --follow-links to read it.")
        for folder, error in listing.unreadable:
            self.logbook.skip(str(folder.path), f": {error.strerror}. Check its permissions.")
        return listing

    def read_files(self, files: Iterable[FoundFile | None], source: Source) -> Iterator[InputDocument]:
        """Yields the documents of some files. None stands for the source itself, if that is no file on disk."""
        for step in self.steps(files, source):
            if isinstance(step, RecordFile):
                yield from self.streamed(step)
            else:
                yield step

    def steps(self, files: Iterable[FoundFile | None], source: Source) -> Iterator[InputDocument | RecordFile]:
        """Does the same, but leaves each collection to the caller, who must read it before the next step."""
        self._account = Account(Faults(self.how.input.skip_bad))
        yield from self._read_each(files, source)
        self._account.report(source, self.is_archive)

    def without_markup(self, document: InputDocument) -> InputDocument:
        """Returns a record with only the text of any HTML that it has."""
        return self._ahead.markup.removed_from(document)

    def stop_processes(self) -> None:
        """Stops the reading processes. They start again if more is read."""
        self._ahead.close()

    def close(self) -> None:
        self.stop_processes()
        self.logbook.report()

    def _from_dataset(self, name: Source) -> Iterator[InputDocument]:
        for number, (doc_id, text, kept) in enumerate(dataset_documents(name), 1):
            yield checked_document(doc_id, text, Place(str(name), number, "document"), self.how, kept)

    def _read_each(self, files: Iterable[FoundFile | None], source: Source) -> Iterator[InputDocument | RecordFile]:
        for file in files:
            for step in self._steps_of(file, source):
                if isinstance(step, Job):
                    yield from self._taken_in(self._ahead.add(step))
                else:
                    yield from self._taken_in(self._ahead.rest())
                    yield step
        yield from self._taken_in(self._ahead.rest())

    def _location(self, file: FoundFile) -> Path:
        return file.path

    def _steps_of(self, file: FoundFile | None, source: Source) -> Iterator[Job | RecordFile]:
        """Yields what there is to read in a file. A collection must be read before the next step is asked for."""
        faults = self._account.faults
        origin = FileFacts()
        refused: list[Job] = []

        def refuse(name: str, inside: str, error: Exception) -> None:
            refused.append(Job(name, inside, origin, refusal=skipped_for(error, name)))

        is_excluded = partial(self.logbook.is_excluded, file.key if file else "")
        unpacker = Unpacker(self.how, faults, refuse, is_excluded, self.is_archive, not self._method.takes_every_cell)
        try:
            if file:
                reading = self.logbook.begin(file)
                origin = FileFacts(file.key)
                if not unpacker.wants(file.inside) or self._is_furniture(file.inside):
                    return
                reading.stamp = stamp_of(self._location(file))
                origin = origin_of(file, reading.stamp)
                if self._is_unread_media(file.inside):
                    yield Job(str(file.path), file.inside, origin, size=reading.stamp[0], refusal=MEDIA)
                    return
                members = unpacker.of_file(self._location(file), file.inside, str(file.path))
            else:
                members = unpacker.of_source(source)
            for member in members:
                yield from refused
                refused.clear()
                yield from self._steps_of_member(member, origin, source)
        except (OSError, ClirError) as error:
            if not (file and file.inside and (self.is_archive or isinstance(error, OSError))):
                raise
            refuse(str(file.path), file.inside, error)
        finally:
            self._account.passed_over += unpacker.passed_over
        yield from refused
        self.logbook.note_bad_records(origin.key, faults.causes)
        faults.causes.clear()

    def _is_furniture(self, inside: str) -> bool:
        if not (self.is_archive and media.is_furniture(inside)):
            return False
        self._account.furniture[_suffix_of(inside)] += 1
        return True

    def _is_unread_media(self, inside: str) -> bool:
        """Tells whether a file of an archive is media that has no reader. Some pictures may be scans, and have one."""
        return self.is_archive and bool(media.media_type(inside)) and not kind_by_suffix(inside)

    def _steps_of_member(self, member: Member, origin: FileFacts, source: Source) -> Iterator[Job | RecordFile]:
        if posixpath.basename(member.inside) == BEIR_QUERIES and not self.is_archive:
            raise ClirError(f"{source} holds a whole BEIR dataset, with its queries. Give its corpus.jsonl alone.")
        if self._is_furniture(member.inside):
            return
        job = Job(member.name, member.inside, origin, binary_kind=member.kind, conversion=member.conversion)
        try:
            if begins_with_key(member.stream.head):
                yield replace(job, refusal=PRIVATE_KEY)
            elif self._is_unread_media(member.inside):
                yield replace(job, size=len(member.stream.peek(_SMALL_FILE)), refusal=MEDIA)
            elif self._is_mailbox(member):
                yield from _messages_of(job, member.stream)
            elif layout := self._layout_to_stream(job, member):
                yield RecordFile(job, member, layout)
            else:
                yield self._with_content(job, member)
        except BrokenOff as error:
            yield replace(job, refusal=skipped_for(error, job.name))

    def _is_mailbox(self, member: Member) -> bool:
        if member.kind or self.how.input.format or bare_name(member.name).lower().endswith(_NEVER_MAILBOXES):
            return False
        return mail.is_mailbox(member.stream.peek(_BYTES_THAT_TELL_A_LAYOUT))

    def _layout_to_stream(self, job: Job, member: Member) -> str | None:
        if member.kind:
            return None
        if self.how.input.format:
            named = TextFile(member, self.how, self._account.faults).format_among(records.FORMATS, "documents")
            return None if named == "text" else named
        if self._method.takes_every_cell and len(member.stream.peek(_SMALL_FILE + 1)) <= _SMALL_FILE:
            return None  # its worker finds out
        start = member.stream.peek(_SMALL_FILE if self.is_archive else _BYTES_THAT_TELL_A_LAYOUT)
        layout = self._ahead.here.layout_of(job, start)
        if not layout:
            self._account.plain.append(member.inside)
        return layout

    def _with_content(self, job: Job, member: Member) -> Job:
        most = self.how.limits.reader_mb * 10**6
        too_large = replace(job, refusal=Skipped("", OUT_OF_MEMORY, "stopped"))
        reading = self.logbook.readings.get(job.origin.key)
        if reading and member.is_on_disk and job.name == str(reading.file.path) and reading.stamp[0] > _SMALL_FILE:
            size = reading.stamp[0]
            return too_large if size > most else replace(job, content=reading.file.location, size=size)
        content = io.BytesIO()
        for block in member.stream.blocks():
            content.write(block)
            # It is copied on its way, and twice as much must fit in its worker.
            if 2 * content.tell() > most:
                return too_large
        return replace(job, content=content.getvalue(), size=content.tell())

    def streamed(self, collection: RecordFile) -> Iterator[InputDocument]:
        job, member, layout = collection
        self._account.has_collections = True
        is_tolerant = self.is_archive and bool(job.inside)
        faults = Faults(self.how.input.skip_bad) if is_tolerant else self._account.faults
        for result in self._ahead.here.of_records(job, member, layout, faults):
            if isinstance(result, Omission):
                self._omit(job.origin.key, result)
            else:
                yield result
        self.logbook.note_bad_records(job.origin.key, faults.causes)
        faults.causes.clear()

    def _taken_in(self, outcomes: Iterable[Outcome]) -> Iterator[InputDocument]:
        for outcome in outcomes:
            self.repeat(outcome.notes)
            self.logbook.note_bad_records(outcome.key, outcome.bad_records)
            documents = [result for result in outcome.results if isinstance(result, InputDocument)]
            self.logbook.note_sections(outcome.key, [document.id for document in documents if "#" in document.id])
            for result in outcome.results:
                if isinstance(result, Omission):
                    self._omit(outcome.key, result)
                else:
                    yield from self._without_excluded_attachments(result, outcome.inside)
            if outcome.error:
                raise outcome.error

    def repeat(self, notes: Iterable[logging.LogRecord]) -> None:
        """Gives the notes that were made elsewhere. One that a reader gives only once would come from every worker."""
        for note in notes:
            logger = logging.getLogger(note.name)
            if note.msg not in self._notes_given and logger.isEnabledFor(note.levelno):
                logger.handle(note)
            if note.name in _GIVING_NOTES_ONCE:
                self._notes_given.add(note.msg)

    def _without_excluded_attachments(self, document: InputDocument, inside: str) -> Iterator[InputDocument]:
        """Drops a document that was made from an excluded attachment, and takes the names of those off a message."""

        def is_excluded(attachment: str) -> bool:
            return self.logbook.is_excluded(document.file, f"{inside}/{attachment}")

        attachment = path_of_attachment(document.id, document.fields)
        if attachment and is_excluded(attachment):
            return
        attached = document.fields.get("attachments", []) if document.fields.get("type") == "email" else []
        wanted = [name for name in attached if not is_excluded(name)]
        if wanted != attached:
            kept = {name: value for name, value in {**document.fields, "attachments": wanted}.items() if value}
            names = safe_text(names_of(kept["path"], document.text, kept)) if self.is_archive else ""
            document = document._replace(fields=kept, names=names)
        yield document

    def _omit(self, key: str, omission: Omission) -> None:
        name, inside, part = omission
        if part == MEDIA:
            self._account.media[_suffix_of(inside)] += 1
        elif part.fragment or inside or part in (PRIVATE_KEY, KEY_IN_TEXT):
            self.logbook.skip(f"{name}#{part.fragment}" if part.fragment else name, part.reason)
        else:
            self._account.faults.reject_file(ClirError(with_reason(name, part.reason)), "")
        self.logbook.note_failure(key, inside, part)


def origin_of(file: FoundFile, stamp: list[int]) -> FileFacts:
    root = file.root.name.encode(errors="replace").decode()
    return FileFacts(file.key, root, date.fromtimestamp(stamp[1] // 10**9).isoformat())


def _messages_of(mailbox: Job, stream: Stream) -> Iterator[Job]:
    for number, message in enumerate(mail.messages_in(stream.lines()), 1):
        data = message.read()
        yield replace(mailbox, content=data, size=len(data), fragment=f"message={number}")


def _suffix_of(path: str) -> str:
    return posixpath.splitext(path)[1].lower()


def _counted(by_suffix: Counter[str]) -> str:
    return abridged([f"{count:,} {suffix}" for suffix, count in by_suffix.most_common()])
