"""Has workers read a large collection of JSON Lines, each a stretch of its lines, and send it back in columns."""

import codecs
import io
import json
import logging
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from clir.analysis.debris import markup_in
from clir.documents.document import InputDocument
from clir.documents.jobs import Job, JobReader, ReadingMethod
from clir.documents.markup import Markup
from clir.documents.reader import DocumentReader, RecordFile
from clir.errors import ClirError
from clir.formats.fields import Fields
from clir.formats.ids import UNFIT
from clir.formats.reading.faults import Faults
from clir.formats.reading.json_values import is_json_lines
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.streams import BLOCK, Stream
from clir.formats.reading.unpacking import Member
from clir.formats.safe_text import safe_text
from clir.index.batch import DocumentBatch, Origin
from clir.runtime.logs import recording
from clir.runtime.workers import Workers

_BYTES = 1 << 22
_AHEAD_FOR_EACH_WORKER = 2


class _Stretch(NamedTuple):
    data: bytes
    first_line: int

    def of(self, job: Job) -> Member:
        return Member(job.name, job.inside, Stream(io.BytesIO(self.data)), first_line=self.first_line)


_Outcome = tuple[DocumentBatch, list[logging.LogRecord]] | None


def in_stretches(
    collection: RecordFile, reader: DocumentReader, workers: Callable[[], Workers]
) -> Iterator[InputDocument | DocumentBatch]:
    """Gives the same documents as the reader would, with the same messages.

    The reader itself takes a stretch that has any fault, and all from where the file ends, breaks off or is not UTF-8.
    """
    job, member, layout = collection
    line = member.first_line
    waiting = deque[tuple[_Stretch, Callable[[], _Outcome]]]()

    def oldest() -> Iterator[InputDocument | DocumentBatch]:
        stretch, result = waiting.popleft()
        outcome = result()
        if outcome:
            batch, notes = outcome
            reader.repeat(notes)
            yield batch
        else:
            yield from _read_here(RecordFile(job, stretch.of(job), "jsonl"), reader)

    if not _is_large_json_lines(collection, reader):
        yield from reader.streamed(collection)
        return
    while data := _next_lines(member.stream):
        stretch = _Stretch(data, line)
        waiting.append((stretch, workers().start(_read, reader.how, job, stretch)))
        # This is ten times as fast as `bytes.count`.
        line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
        layout = "jsonl"
        if len(waiting) > _AHEAD_FOR_EACH_WORKER * workers().threads():
            yield from oldest()
    while waiting:
        yield from oldest()
    rest = Member(member.name, member.inside, member.stream, conversion=member.conversion, first_line=line)
    yield from _read_here(RecordFile(job, rest, layout), reader)


def _read_here(collection: RecordFile, reader: DocumentReader) -> Iterator[InputDocument]:
    """Its notes go the same way as the workers', so that none is given twice."""
    documents = reader.streamed(collection)
    while True:
        try:
            with recording() as notes:
                document = next(documents, None)
        finally:
            reader.repeat(notes)
        if not document:
            return
        yield document


def _is_large_json_lines(collection: RecordFile, reader: DocumentReader) -> bool:
    if reader.is_archive or "jsonl" not in collection.layout or reader.how.input.encoding not in (None, "utf-8"):
        return False
    head = collection.member.stream.peek(_BYTES)
    start = head[:BLOCK].decode("utf-8-sig", "replace")
    return len(head) == _BYTES and start.startswith('{"') and is_json_lines(start)


def _next_lines(stream: Stream) -> bytes:
    """Takes a stretch of whole lines from the stream, if it has that much more and they are UTF-8."""
    ahead = stream.peek(_BYTES)
    size = ahead.rfind(b"\n") + 1
    if len(ahead) < _BYTES or not size:
        return b""
    try:
        str(memoryview(ahead)[:size], "utf-8")
    except UnicodeDecodeError:
        return b""
    return stream.read(size)


def _read(how: ReadOptions, job: Job, stretch: _Stretch) -> _Outcome:
    reader = JobReader(ReadingMethod(how, is_archive=False), Markup(how, _refuse_large))
    with recording() as notes:
        batch = _read_by_columns(how, job, stretch, reader.fields)
        if batch:
            return batch, notes
        try:
            results = reader.of_records(job, stretch.of(job), "jsonl", Faults(skip=False))
            documents = [result for result in results if isinstance(result, InputDocument)]
        except ClirError:
            return None
    return (DocumentBatch.of(documents), notes) if documents else None


def _read_by_columns(how: ReadOptions, job: Job, stretch: _Stretch, fields: Fields) -> DocumentBatch | None:
    """Reads a stretch all at once, or returns None if it must be read line by line.

    Most collections have only ids and texts that need no mending, and those take half the time in this way.
    """
    lines = stretch.data.split(b"\n")[:-1]
    try:
        records = json.loads(b"[%b]" % b",".join(lines))
    except (ValueError, RecursionError):
        return None
    columns = fields.bare_columns(records, Place(job.name, stretch.first_line))
    if not columns or len(records) != len(lines) or max(map(len, lines)) > min(how.limits.line, how.limits.document):
        return None
    ids, texts = columns
    if not all(ids) or UNFIT.search("".join(ids)) or codecs.BOM_UTF8 in stretch.data:
        return None
    if any(map(markup_in, texts)) or list(map(safe_text, texts)) != texts:
        return None
    return DocumentBatch.of_lines(ids, texts, Origin(job.name, "line", job.origin.key), stretch.first_line)


def _refuse_large(document: InputDocument) -> str:
    raise document.place.error("only a process with limits may parse so much markup.")
