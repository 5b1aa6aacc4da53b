"""Has the workers of a cluster read documents: each a few files, or a stretch of a large file of JSON Lines."""

import io
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

from clir.documents.document import InputDocument
from clir.documents.folders import FoundFile, stamp_of
from clir.documents.jobs import Job
from clir.documents.logbook import Logbook
from clir.documents.patterns import Patterns
from clir.documents.reader import BEIR_QUERIES, Account, Collection, DocumentReader, origin_of
from clir.errors import ClirError
from clir.formats.reading.files import line_feeds
from clir.formats.reading.json_values import is_json_lines
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.formats.reading.unpacking import BLOCK, Member, Stream
from clir.formats.squad import looks_like_squad
from clir.runtime.cluster import Cluster
from clir.runtime.logs import recording

# A task's documents come back all at once.
_TASK_BYTES, _TASK_FILES = 1 << 24, 200


class _Stretch(NamedTuple):
    """In bytes, and with the number of its first line."""

    start: int
    stop: int
    line: int


class _Task(NamedTuple):
    files: dict[FoundFile, list[int]]  # each with its stamp
    stretch: _Stretch | None = None


@dataclass(frozen=True)
class _Outcome:
    documents: list[InputDocument]
    error: Exception | None
    records: list[logging.LogRecord]
    account: Account
    logbook: Logbook


class ClusterReader(DocumentReader):
    """It gives the same documents, in the same order. Any other large file, and a stream, it reads itself."""

    def __init__(self, address: str, how: ReadOptions, is_archive: bool, patterns: Patterns) -> None:
        super().__init__(how, is_archive, patterns)
        self._address = address

    def _read_each(self, files: Iterable[FoundFile | None], source: Source) -> Iterator[InputDocument]:
        for is_shared, tasks in groupby(self._tasks(files), lambda task: isinstance(task, _Task)):
            if is_shared:
                yield from self._on_cluster([task for task in tasks if isinstance(task, _Task)], str(source))
            else:
                yield from super()._read_each((task for task in tasks if not isinstance(task, _Task)), source)

    def _on_cluster(self, tasks: list[_Task], source: str) -> Iterator[InputDocument]:
        how = self.how, self.is_archive, self.patterns
        with closing(Cluster[_Outcome | None](self._address)) as cluster:
            for task, outcome in zip(tasks, cluster.map(partial(_on_worker, *how, source), tasks), strict=True):
                yield from self._taken_over(outcome or _TaskReader(*how).outcome(task, source))

    def _tasks(self, files: Iterable[FoundFile | None]) -> Iterator[_Task | FoundFile | None]:
        few, size = dict[FoundFile, list[int]](), 0
        for found in files:
            stamp = found.stamp() if found and _can_read(found.path) else [_TASK_BYTES + 1]
            if few and (size + stamp[0] > _TASK_BYTES or len(few) == _TASK_FILES):
                yield _Task(few)
                few, size = {}, 0
            if found and stamp[0] <= _TASK_BYTES:
                few[found], size = stamp, size + stamp[0]
            elif found and (stretches := self._stretches(found)):
                yield from (_Task({found: stamp}, stretch) for stretch in stretches)
            else:
                yield found
        yield from [_Task(few)] * bool(few)

    def _stretches(self, found: FoundFile) -> list[_Stretch]:
        """None, unless each would be read as it is within the whole: the file is JSON Lines, and all UTF-8."""
        given, cuts = self.how.input, [(0, 1)]
        is_plain = given.format in (None, "jsonl") and given.encoding in (None, "utf-8")
        is_plain &= found.path.name != BEIR_QUERIES and not (found.inside and self.is_archive)
        if not (is_plain and _can_read(found.path)):
            return []
        with found.path.open("rb") as file:
            start = file.read(BLOCK).decode(errors="replace")
            if not start.startswith('{"') or looks_like_squad(start) or not is_json_lines(start):
                return []
            file.seek(0)
            while data := file.read(_TASK_BYTES) + file.readline(_TASK_BYTES):
                try:
                    data.decode()
                except UnicodeDecodeError:
                    return []
                if not data.endswith(b"\n") and file.peek():
                    return []
                cuts.append((file.tell(), cuts[-1][1] + line_feeds(data)))
        return [_Stretch(start, stop, line) for (start, line), (stop, _) in pairwise(cuts)]

    def _taken_over(self, outcome: _Outcome) -> Iterator[InputDocument]:
        self.logbook.add(outcome.logbook)
        self._account.add(outcome.account)
        self._repeat(outcome.records)
        yield from outcome.documents
        if outcome.error:
            raise outcome.error


class _TaskReader(DocumentReader):
    def outcome(self, task: _Task, source: str) -> _Outcome:
        documents, error = list[InputDocument](), None
        with closing(self._ahead), recording() as records:
            try:
                files, stretch = task
                for document in self._of_stretch(files, stretch) if stretch else self._read_each(files, source):
                    documents.append(document)
            except (ClirError, OSError) as failure:
                error = failure
        return _Outcome(documents, error, records, self._account, self.logbook)

    def _location(self, found: FoundFile) -> Path:
        return found.location

    def _of_stretch(self, files: Mapping[FoundFile, list[int]], stretch: _Stretch) -> Iterator[InputDocument]:
        ((found, stamp),) = files.items()
        self.logbook.begin(found).stamp = stamp
        with found.location.open("rb") as file:
            file.seek(stretch.start)
            stream = Stream(io.BytesIO(file.read(stretch.stop - stretch.start)))
        member = Member(str(found.path), found.inside, stream, first_line=stretch.line)
        job = Job(member.name, member.inside, origin_of(found, stamp))
        yield from self._streamed(Collection(job, member, "jsonl"))


def _can_read(path: Path) -> bool:
    return os.access(path, os.R_OK) and path.is_file()


def _on_worker(how: ReadOptions, is_archive: bool, patterns: Patterns, source: str, task: _Task) -> _Outcome | None:
    """None if this machine does not see the same files."""
    for found, stamp in task.files.items():
        if not _can_read(found.location) or stamp_of(found.location) != stamp:
            return None
    # Notes would otherwise not even be made.
    for package in "clir.documents", "clir.formats":
        logging.getLogger(package).setLevel(logging.INFO)
    return _TaskReader(how, is_archive, patterns, processes=1).outcome(task, source)
