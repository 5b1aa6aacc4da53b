"""Reads which topics are meant, from a file of their ids, of the topics themselves, or of a run."""

from clir.errors import ClirError
from clir.formats.reading.files import first_lines, read_files
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source, is_dataset
from clir.formats.runs import read_run
from clir.formats.topics import checked_topic_id, read_topics
from clir.formats.topics.parts import PARTS
from clir.runtime.logs import quietly

_HEADERS = frozenset({"id", "ids", "qid", "topic", "topics", "topic_id", "query_id"})
# A spreadsheet puts these around a lone cell.
_AROUND_AN_ID = " \t\"',;"


def read_topic_ids(source: Source, how: ReadOptions) -> list[str]:
    how = how.for_other_files()
    lines = [] if is_dataset(source) else _first_lines_of(source, how)
    is_run = bool(lines) and all(line.split()[1:2] == ["Q0"] for line in lines)
    if is_run:
        return list(read_run(source, how))
    if has_only_ids(source, how):
        return _read_ids(source, how)
    with quietly():
        return list(read_topics(source, "title" if is_dataset(source) else PARTS, how))


def has_only_ids(source: Source, how: ReadOptions) -> bool:
    if is_dataset(source):
        return False
    lines = _first_lines_of(source, how.for_other_files())
    cells = [line.strip(_AROUND_AN_ID) for line in lines if not line.startswith("#")]
    return not any(mark in cell for cell in cells for mark in " \t,;<{[")


def _first_lines_of(source: Source, how: ReadOptions) -> list[str]:
    """Returns the first lines of a source's first file."""
    for file in read_files(source, how):
        return first_lines(file.start)
    return []


def _read_ids(source: Source, how: ReadOptions) -> list[str]:
    ids: dict[str, None] = {}
    for file in read_files(source, how):
        for line in file.lines():
            text = line.text.strip(_AROUND_AN_ID)
            is_header = not ids and text.lower() in _HEADERS
            if text and not (is_header or text.startswith("#")):
                ids[checked_topic_id(text, line.place)] = None
    if not ids:
        raise ClirError(f"{source} names no topic. Give a file of topics, or one id on each line.")
    return list(ids)
