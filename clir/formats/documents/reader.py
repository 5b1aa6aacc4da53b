"""Reads the documents of files, folders and archives, and keeps account of the files that it read or skipped."""

import mimetypes
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path, PurePath

from clir.analysis.debris import markup_in
from clir.errors import ClirError, abridged
from clir.formats.datasets import dataset_documents
from clir.formats.documents import records
from clir.formats.documents.document import InputDocument, checked_document
from clir.formats.documents.folders import FoundFile, Globs, Listing, list_files, stamp_of
from clir.formats.documents.single_files import as_documents, marked_up_kind, plain_pieces
from clir.formats.extraction.pieces import Piece, Skipped
from clir.formats.extraction.process import Extractor
from clir.formats.extraction.web import without_markup
from clir.formats.reading import binary
from clir.formats.reading.faults import Faults
from clir.formats.reading.files import TextFile
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source, is_dataset, on_disk
from clir.formats.reading.unpacking import BrokenOff, Member, Unpacker, report_passed_over
from clir.runtime.logs import logger_of

log = logger_of(__name__)

BEIR_QUERIES = "queries.jsonl"

# Up to so many tags, no markup can keep the parser busy for long.
_FEW_TAGS = 1000
_MEDIA = "image/", "audio/", "video/", "font/", "text/css", "text/javascript", "application/javascript"


def read_documents(source: Source, how: ReadOptions = PLAINLY) -> Iterator[InputDocument]:
    with closing(DocumentReader(how)) as reader:
        yield from reader.read(source)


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

    def __init__(self, how: ReadOptions, is_archive: bool = False, globs: Globs | None = None) -> None:
        self.how, self.is_archive, self.globs = how, is_archive, globs or Globs()
        self.files: dict[str, tuple[FoundFile, list[int]]] = {}  # by key, with the stamp from before it was read
        self.skipped: dict[str, str] = {}  # the reason, by name
        self.unopened: set[str] = set()  # the keys of those that may be readable another time
        self.fields = records.document_fields(how)
        self._extractor, self._has_noted_markup = Extractor(how.limits), False
        self._account = Account(Faults(how.input.skip_bad))

    def read(self, source: Source) -> Iterator[InputDocument]:
        if is_dataset(source):
            documents = self._from_dataset(source)
        elif not (path := on_disk(source)):
            documents = self.read_files([None], source)
        elif (listing := self.listing(path)).is_empty and not listing.unreadable:
            raise ClirError(f"{source} holds no files to read. Check the path.")
        elif not (listing.files or path.is_dir()):
            return
        else:
            documents = self.read_files(listing.files, source)
        document = None
        for document in documents:
            yield document
        if not document:
            raise ClirError(f"{source} is empty, or holds no documents that can be read. Check the path and any globs.")

    def listing(self, path: Path, root: Path | None = None) -> Listing:
        """It reports what it cannot list, or does not follow."""
        listing = list_files(path, self.globs, self.how.input.follow_links, root)
        if listing.links and not (listing.files or self.is_archive):
            # A collection that is nothing but links was put together so on purpose.
            listing = list_files(path, self.globs, True, root)
        for link in listing.links:
            self._skip(
                str(link.path), f"{link.path} is a link that leads out of {path}. Give --follow-links to read it."
            )
        for folder, error in listing.unreadable:
            self._skip(str(folder.path), f"{folder.path}: {error.strerror}. Check its permissions.")
        return listing

    def read_files(self, files: Iterable[FoundFile | None], source: Source) -> Iterator[InputDocument]:
        """None stands for the source itself, if that is no file on disk."""
        self._account = Account(Faults(self.how.input.skip_bad))
        yield from self._read_each(files, source)
        self._account.report(source, self.is_archive)

    def _read_each(self, files: Iterable[FoundFile | None], source: Source) -> Iterator[InputDocument]:
        unpacker = Unpacker(self.how.limits, faults := self._account.faults, self._skip, keeps_readmes=self.is_archive)
        for found in files:
            try:
                if found and not (unpacker.wants(found.inside) and self._is_document(found.inside)):
                    continue
                if found:
                    self.files[found.key] = found, stamp_of(path := self._location(found))
                members = unpacker.of_file(path, found.inside, str(found.path)) if found else unpacker.of_source(source)
                for member in members:
                    yield from (
                        self._of_member(member, found, faults, source) if self._is_document(member.inside) else ()
                    )
            except (OSError, ClirError) as error:
                if not (found and found.inside and (self.is_archive or isinstance(error, OSError))):
                    raise
                self.unopened |= {found.key} if isinstance(error, OSError) else set()
                self._skip(str(found.path), f"{found.path}: {error.strerror}." if isinstance(error, OSError) else error)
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
        is_tolerant, layout = self.is_archive and bool(member.inside), None
        file = TextFile(member, self.how, Faults(self.how.input.skip_bad) if is_tolerant else faults)
        try:
            count, named = file.faults.count, file.format_among(records.FORMATS, "documents")
            if kind := member.kind or (None if named else binary.kind_of_mail(member.stream.head, member.name)):
                yield from self._extracted(kind, member.stream.blocks(), member, found, faults)
            elif not (layout := named or records.layout_of(file, self.fields, is_tolerant)) or layout == "text":
                layout, text = None, file.whole("document")
                if text or file.faults.count == count:
                    yield from self._of_text(file, text, member, found, faults)
            elif file.start:
                yield from self._of_records(file, layout, found, is_tolerant)
        except ClirError as error:
            if not member.inside or (layout and not is_tolerant):
                raise
            self._skip(member.name, error)
        if is_tolerant:
            file.faults.report(member.name)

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
        return as_documents(plain_pieces(file, text, self.is_archive), member, "", found)

    def _extracted(
        self, kind: str, blocks: Iterable[bytes], member: Member, found: FoundFile | None, faults: Faults
    ) -> Iterator[InputDocument]:
        def pieces() -> Iterator[Piece]:
            for each in self._extractor.read(kind, blocks, self.is_archive):
                name = member.name + f"#{each.fragment}" * bool(each.fragment)
                if isinstance(each, Piece) and len(each.text) > self.how.limits.document:
                    each = Skipped(each.fragment, "has too much text. If that is meant, raise limits.document.")
                if isinstance(each, Piece):
                    yield each
                elif each.fragment or member.inside:
                    self._skip(name, f"{name} {each.reason}")
                else:
                    faults.reject_file(ClirError(f"{name} {each.reason}"), "")

        try:
            yield from as_documents(pieces(), member, kind, found)
        except BrokenOff as error:
            raise ClirError(f"{member.name} is unreadable ({error}). Get a whole copy.") from None

    def _skip(self, name: str, reason: object) -> None:
        self.skipped[name] = Faults.without_advice(reason)
        log.warning("skipping %s", self.skipped[name])
