"""Reads an archive's files, each by its own rules, and leaves out the documents that were deleted by hand."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from pathlib import Path

from clir.archive.holdings import Holdings
from clir.archive.reconciling import StandIns
from clir.archive.rules import ReadingRules, Rulebook
from clir.archive.stretches import in_stretches
from clir.archive.withholding import Withholding
from clir.documents.cluster_reader import ClusterReader
from clir.documents.document import InputDocument
from clir.documents.folders import FoundFile, Listing, location_of
from clir.documents.logbook import Logbook
from clir.documents.reader import DocumentReader, RecordFile
from clir.index.batch import DocumentBatch, Documents, singly
from clir.index.crew import Crew
from clir.index.sources import Deletion
from clir.storage.permissions import Privacy


class ArchiveReader:
    def __init__(
        self,
        rulebook: Rulebook,
        holdings: Holdings,
        deletions: dict[str, Deletion],
        index: Path,
        is_archive: bool,
        crew: Crew,
    ) -> None:
        self._rulebook = rulebook
        self._has_deletions = bool(deletions)
        self._index = index
        self._is_archive = is_archive
        self._crew = crew
        self._readers: dict[ReadingRules, DocumentReader] = {}
        self._stand_ins = StandIns(holdings)
        self._last_reader: DocumentReader | None = None
        self.withholding = Withholding(deletions, holdings)
        self.giving: dict[str, FoundFile] = {}  # the files that documents have come from, by key
        self.rules: dict[str, ReadingRules] = {}  # of each of those

    @cached_property
    def privacy(self) -> Privacy:
        """Keeps the index no more widely readable than its files.

        It needs the index's folder, which is there by the time that a file is read.
        """
        return Privacy(self._index)

    def logbook(self) -> Logbook:
        """Returns what has come of all the files so far."""
        whole = Logbook(self._rulebook.patterns)
        for reader in self._readers.values():
            whole.add(reader.logbook)
        return whole

    def reader_for(self, rules: ReadingRules) -> DocumentReader:
        if rules not in self._readers:
            arguments = rules.how, self._is_archive, self._rulebook.patterns
            if self._crew.is_cluster:
                self._readers[rules] = ClusterReader(self._crew.workers, *arguments)
            else:
                self._readers[rules] = DocumentReader(*arguments)
        return self._readers[rules]

    def listing(self, path: Path) -> Listing:
        def follows_link(link: Path) -> bool:
            return self._rulebook.rules_for(link).how.input.follow_links

        location = location_of(path)
        reader = self.reader_for(self._rulebook.rules_for(location))
        return reader.listing(path, self._rulebook.root_of(location), follows_link)

    def read(self, files: Iterable[FoundFile], source: Path) -> Iterator[InputDocument | DocumentBatch]:
        for rules, alike in groupby(files, lambda file: self._rulebook.rules_for(file.location)):
            reader = self.reader_for(rules)
            if self._last_reader and self._last_reader is not reader:
                self._last_reader.stop_processes()
            self._last_reader = reader
            for key, documents in groupby(self._documents(reader, alike, source), attrgetter("file")):
                file = reader.logbook.readings[key].file
                self.giving[key] = file
                self.rules[key] = rules
                self.privacy.take_in(file.location)
                yield from self._not_deleted(documents, file)

    def report(self) -> None:
        """Sums up what was skipped, and asks about any deletion that could not be kept to."""
        self.close()
        self.withholding.confirm()

    def close(self) -> None:
        for reader in self._readers.values():
            reader.close()

    def _not_deleted(self, documents: Documents, file: FoundFile) -> Documents:
        return self.withholding.passing(singly(documents), file) if self._has_deletions else documents

    def _documents(
        self, reader: DocumentReader, files: Iterable[FoundFile], source: Path
    ) -> Iterator[InputDocument | DocumentBatch]:
        for step in reader.steps(files, source):
            items = in_stretches(step, reader, lambda: self._crew.workers) if isinstance(step, RecordFile) else [step]
            for item in items:
                if isinstance(item, DocumentBatch) or not self._stand_ins.would_displace(
                    item, reader.logbook.readings[item.file]
                ):
                    yield item
