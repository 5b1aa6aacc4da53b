"""Has the workers of a cluster read documents, each a few files."""

import logging
import os
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path

from clir.documents.document import InputDocument
from clir.documents.folders import FoundFile, stamp_of
from clir.documents.logbook import Logbook
from clir.documents.patterns import Patterns
from clir.documents.reader import Account, DocumentReader, RecordFile
from clir.errors import ClirError
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.runtime.logs import recording
from clir.runtime.workers import Workers, mapped

# A task's documents come back all at once.
_TASK_BYTES = 1 << 22
_TASK_FILES = 200
_LARGEST_FILE = 1 << 24

# Some files, each with its stamp.
_Task = dict[FoundFile, list[int]]


@dataclass(frozen=True)
class _Outcome:
    documents: list[InputDocument]
    error: Exception | None
    notes: list[logging.LogRecord]
    account: Account
    logbook: Logbook


class ClusterReader(DocumentReader):
    """Reads on a cluster, and gives the same documents in the same order. A large file or a stream it reads itself."""

    def __init__(self, cluster: Workers, how: ReadOptions, is_archive: bool, patterns: Patterns) -> None:
        super().__init__(how, is_archive, patterns)
        self._cluster = cluster

    def _read_each(self, files: Iterable[FoundFile | None], source: Source) -> Iterator[InputDocument | RecordFile]:
        for is_shared, tasks in groupby(_tasks(files), lambda task: isinstance(task, dict)):
            if is_shared:
                yield from self._on_cluster([task for task in tasks if isinstance(task, dict)], str(source))
            else:
                yield from super()._read_each((file for file in tasks if not isinstance(file, dict)), source)

    def _on_cluster(self, tasks: list[_Task], source: str) -> Iterator[InputDocument | RecordFile]:
        work = partial(_on_worker, self.how, self.is_archive, self.patterns, source)
        for task, outcome in zip(tasks, mapped(self._cluster, work, tasks), strict=True):
            if not outcome:
                yield from super()._read_each(task, source)
                continue
            self.logbook.add(outcome.logbook)
            self._account.add(outcome.account)
            self.repeat(outcome.notes)
            yield from outcome.documents
            if outcome.error:
                raise outcome.error


class _TaskReader(DocumentReader):
    def outcome(self, task: _Task, source: str) -> _Outcome:
        documents: list[InputDocument] = []
        error = None
        with closing(self._ahead), recording() as notes:
            try:
                for step in self._read_each(task, source):
                    documents.extend(self.streamed(step) if isinstance(step, RecordFile) else [step])
            except (ClirError, OSError) as failure:
                error = failure
        return _Outcome(documents, error, notes, self._account, self.logbook)

    def _location(self, file: FoundFile) -> Path:
        return file.location


def _tasks(files: Iterable[FoundFile | None]) -> Iterator[_Task | FoundFile | None]:
    """Gathers small files into tasks, and yields any other as it is."""
    task: _Task = {}
    size = 0
    for file in files:
        stamp = file.stamp() if file and _can_read(file.path) else None
        is_small = stamp is not None and stamp[0] <= _LARGEST_FILE
        if task and (not is_small or size >= _TASK_BYTES or len(task) == _TASK_FILES):
            yield task
            task = {}
            size = 0
        if file and stamp and is_small:
            task[file] = stamp
            size += stamp[0]
        else:
            yield file
    if task:
        yield task


def _can_read(path: Path) -> bool:
    return os.access(path, os.R_OK) and path.is_file()


def _on_worker(how: ReadOptions, is_archive: bool, patterns: Patterns, source: str, task: _Task) -> _Outcome | None:
    """Returns None if this machine does not see the same files."""
    for file, stamp in task.items():
        if not _can_read(file.location) or stamp_of(file.location) != stamp:
            return None
    return _TaskReader(how, is_archive, patterns, processes=1).outcome(task, source)
