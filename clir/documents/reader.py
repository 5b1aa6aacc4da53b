"""Reads the documents of files, folders and archives."""

import io
import mimetypes
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path, PurePath

from clir.analysis.debris import markup_in
from clir.documents import records
from clir.documents.document import InputDocument, checked_document
from clir.documents.extraction.pieces import Piece, Skipped
from clir.documents.extraction.process import Extractor
from clir.documents.extraction.web import without_markup
from clir.documents.folders import FoundFile, Listing, list_files, stamp_of
from clir.documents.logbook import Logbook
from clir.documents.patterns import Patterns
from clir.documents.single_files import as_documents, marked_up_kind, plain_pieces
from clir.errors import ClirError, abridged
from clir.formats.datasets import dataset_documents
from clir.formats.reading import binary
from clir.formats.reading.faults import Faults
from clir.formats.reading.files import TextFile
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source, is_dataset, on_disk
from clir.formats.reading.unpacking import BrokenOff, Member, Stream, Unpacker, report_passed_over
from clir.formats.safe_text import KEY_MARK, begins_with_key, safe_text
from clir.runtime.logs import logger_of, quietly

log = logger_of(__name__)

BEIR_QUERIES = "queries.jsonl"

# Up to so many tags, no markup can keep the parser busy for long.
_FEW_TAGS = 1000
_MEDIA = "image/", "audio/", "video/", "font/", "text/css", "text/javascript", "application/javascript"


def read_documents(source: Source, how: ReadOptions = PLAINLY) -> Iterator[InputDocument]:
    with closing(DocumentReader(how)) as reader:
        yield from reader.read(source)


def check_has_files(listing: Listing, source: Source) -> None:
    if listing.is_empty and not listing.unreadable:
        raise ClirError(f"{source} holds no files to read. Check the path.")


def refusing_none(documents: Iterable[InputDocument], source: Source) -> Iterator[InputDocument]:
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
    media: Counter[str] = field(default_factory=Counter)
    plain: list[str] = field(default_factory=list)
    has_collections: bool = False

    def add(self, other: "Account") -> None:
        self.faults.count += other.faults.count
        self.passed_over += other.passed_over
        self.media += other.media
        self.plain += other.plain
        self.has_collections |= other.has_collections

    def report(self, source: Source, is_archive: bool) -> None:
        report_passed_over(source, self.passed_over)
        self.faults.report(source)
        if self.media:
            counts = [f"{count:,} {ending}" for ending, count in self.media.most_common()]
            log.info("left out of %s, as not being documents: %s", source, abridged(counts))
        if self.has_collections and self.plain and not is_archive:
            log.warning(
                "%s has files of many documents, but also plain files, which count as one each: %s, such as %s",
                source, f"{len(self.plain):,}", abridged(self.plain[:3]),
            )  # fmt: skip


class DocumentReader:
    """A test collection's ids must be those of its judgments, and a fault in it must stop the work. In an archive, a
    long file is cut into sections, and a fault costs only its own file or record."""

    def __init__(self, how: ReadOptions, is_archive: bool = False, patterns: Patterns | None = None) -> None:
        self.how = how
        self.is_archive = is_archive
        self.patterns = patterns or Patterns()
        self.logbook = Logbook(self.patterns)
        self.fields = records.document_fields(how)
        self._extractor = Extractor(how)
        self._has_noted_markup = False
        self._account = Account(Faults(how.input.skip_bad))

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
        """It reports what it cannot list, or does not follow."""
        listing = list_files(path, self.patterns, follows_link, root)
        if listing.links and not (listing.files or self.is_archive):
            # A collection that is nothing but links was put together so on purpose.
            listing = list_files(path, self.patterns, lambda link: True, root)
        self.logbook.matched |= listing.matched
        for link in listing.links:
            self.logbook.skip(
                str(link.path), f"{link.path} is a link that leads out of {path}. Give --follow-links to read it."
            )
        for folder, error in listing.unreadable:
            self.logbook.skip(str(folder.path), f"{folder.path}: {error.strerror}. Check its permissions.")
        return listing

    def read_files(self, files: Iterable[FoundFile | None], source: Source) -> Iterator[InputDocument]:
        """None stands for the source itself, if that is no file on disk."""
        self._account = Account(Faults(self.how.input.skip_bad))
        yield from self._read_each(files, source)
        self._account.report(source, self.is_archive)

    def _read_each(self, files: Iterable[FoundFile | None], source: Source) -> Iterator[InputDocument]:
        faults = self._account.faults
        unpacker = Unpacker(
            self.how.limits, faults, self.logbook.fail, self.logbook.is_excluded, keeps_readmes=self.is_archive
        )
        for found in files:
            self.logbook.begin(found)
            try:
                if not found:
                    members = unpacker.of_source(source)
                elif unpacker.wants(found.inside) and self._is_document(found.inside):
                    path = self._location(found)
                    self.logbook.readings[found.key].stamp = stamp_of(path)
                    members = unpacker.of_file(path, found.inside, str(found.path))
                else:
                    continue
                for member in members:
                    if self._is_document(member.inside):
                        yield from self._of_member(member, found, faults, source)
            except (OSError, ClirError) as error:
                if not (found and found.inside and (self.is_archive or isinstance(error, OSError))):
                    raise
                self.logbook.fail(str(found.path), found.inside, error)
            self.logbook.note_skipped_records(faults)
        self._account.passed_over += unpacker.passed_over

    def _location(self, found: FoundFile) -> Path:
        return found.path

    def without_markup(self, document: InputDocument) -> InputDocument:
        """For a record, whose text may be HTML."""
        if self.how.input.keep_markup or not (markup := markup_in(document.text)):
            return document
        if not self._has_noted_markup:
            self._has_noted_markup = True
            log.info(
                "%s has HTML, such as %r. Only the text is kept, unless input.keep_markup is set.",
                document.place, markup[:40],
            )  # fmt: skip
        fields = document.fields
        if isinstance(title := fields.get("title"), str) and markup_in(title):
            fields = {**fields, "title": without_markup(title)}
        if document.text.count("<") <= _FEW_TAGS:
            return document._replace(text=without_markup(document.text), fields=fields)
        (found,) = self._extractor.read(binary.MARKUP, [document.text.encode(errors="replace")])
        if isinstance(found, Skipped):
            raise document.place.error(f"this document {found.reason}")
        return document._replace(text=found.text, fields=fields)

    def close(self) -> None:
        self._extractor.close()

    def _from_dataset(self, name: Source) -> Iterator[InputDocument]:
        for number, (doc_id, text, fields) in enumerate(dataset_documents(name), 1):
            yield checked_document(doc_id, text, Place(str(name), number, "document"), self.how, fields)

    def _is_document(self, inside: str) -> bool:
        """An archive has pictures, sounds and the like, which are not worth a line each."""
        if self.is_archive and (mimetypes.guess_type(f"/{inside}")[0] or "").startswith(_MEDIA):
            self._account.media[PurePath(inside).suffix.lower()] += 1
            return False
        return True

    def _of_member(
        self, member: Member, found: FoundFile | None, faults: Faults, source: Source
    ) -> Iterator[InputDocument]:
        if PurePath(member.inside).name == BEIR_QUERIES and not self.is_archive:
            raise ClirError(f"{source} holds a whole BEIR dataset, with its queries. Give its corpus.jsonl alone.")
        if begins_with_key(member.stream.head):
            self.logbook.skip(member.name, f"{member.name}, which is a private key.")
            return
        is_tolerant, layout = self.is_archive and bool(member.inside), None
        file = TextFile(member, self.how, Faults(self.how.input.skip_bad) if is_tolerant else faults)
        try:
            count, named = file.faults.count, file.format_among(records.FORMATS, "documents")
            if kind := member.kind or (None if named else binary.kind_of_mail(member.stream.head, member.name)):
                yield from self._extracted(kind, member.stream.blocks(), member, found, faults)
            elif not (layout := named or self._layout_of(member, is_tolerant)) or layout == "text":
                layout = None
                if member.inside and not (named or self.how.input.keep_markup):
                    self._account.plain.append(file.inside)
                    yield from self._extracted("", member.stream.blocks(), member, found, faults)
                elif (text := file.whole("document")) or file.faults.count == count:
                    yield from self._of_text(file, text, member, found, faults)
            elif file.start:
                yield from self._of_records(file, layout, found, is_tolerant)
        except ClirError as error:
            if not member.inside or (layout and not is_tolerant):
                raise
            self.logbook.fail(member.name, member.inside, error)
        if is_tolerant:
            self.logbook.note_skipped_records(file.faults)
            file.faults.report(member.name)

    def _layout_of(self, member: Member, is_tolerant: bool) -> str | None:
        start = Member(member.name, member.inside, Stream(io.BytesIO(member.stream.peek(1 << 18))))
        with quietly():
            return records.layout_of(TextFile(start, self.how, Faults(skip=True)), self.fields, is_tolerant)

    def _of_records(
        self, file: TextFile, layout: str, found: FoundFile | None, is_tolerant: bool
    ) -> Iterator[InputDocument]:
        self._account.has_collections = True
        documents = records.read_records(file, layout, self.fields, found.key if found else "", self.without_markup)
        yield from islice(documents, 1)
        # Now that it is known to be a collection, a broken record costs no more than itself.
        file.faults.skip |= is_tolerant
        yield from documents

    def _of_text(
        self, file: TextFile, text: str, member: Member, found: FoundFile | None, faults: Faults
    ) -> Iterator[InputDocument]:
        self._account.plain.append(file.inside)
        if not (self.how.input.keep_markup or self.how.input.format) and (kind := marked_up_kind(file)):
            return self._extracted(kind, [text.encode(errors="replace")], member, found, faults)
        if not (self.how.input.keep_markup or self._has_noted_markup) and (markup := markup_in(text)):
            self._has_noted_markup = True
            log.warning(
                "%s is read as plain text, so its markup, such as %r, is indexed as words", file.name, markup[:40]
            )
        return as_documents(self._without_keys(plain_pieces(file, text, self.is_archive), member), member, "", found)

    def _extracted(
        self, kind: str, blocks: Iterable[bytes], member: Member, found: FoundFile | None, faults: Faults
    ) -> Iterator[InputDocument]:
        name = binary.without_compression(PurePath(member.name).name)

        def pieces() -> Iterator[Piece]:
            for part in self._extractor.read(kind, blocks, self.is_archive, name):
                if isinstance(part, Piece) and len(part.text) > self.how.limits.document:
                    part = Skipped(part.fragment, "has too much text. If that is meant, raise limits.document.")
                if isinstance(part, Skipped):
                    self._skip_part(part, member, faults)
                elif "attachment" not in part.fields or not self.logbook.is_excluded(
                    f"{member.inside}/{part.fields['attachment']}"
                ):
                    yield part

        try:
            yield from as_documents(self._without_keys(pieces(), member), member, kind, found)
        except BrokenOff as error:
            raise ClirError(f"{member.name} is unreadable ({error}). Get a whole copy.") from None

    def _without_keys(self, pieces: Iterable[Piece], member: Member) -> Iterator[Piece]:
        for piece in pieces:
            text = safe_text(piece.text)
            name = _name_of(member, piece.fragment)
            if text.strip() == KEY_MARK:
                self.logbook.skip(name, f"{name}, which is a private key.")
                continue
            if KEY_MARK in text:
                self.logbook.skip(name, f"the private key in {name}. The rest is read.")
            yield piece._replace(text=text)

    def _skip_part(self, part: Skipped, member: Member, faults: Faults) -> None:
        name = _name_of(member, part.fragment)
        if part.fragment or member.inside:
            self.logbook.skip(name, f"{name} {part.reason}")
        else:
            faults.reject_file(ClirError(f"{name} {part.reason}"), "")
        self.logbook.note_part(part, member.inside)


def _name_of(member: Member, fragment: str) -> str:
    return f"{member.name}#{fragment}" if fragment else member.name
