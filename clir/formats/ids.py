"""Checks, makes and reads the ids of documents and topics, each of which must fit one column of a run."""

import os
import re
from collections.abc import Iterator
from urllib.parse import quote

from clir.formats.reading.files import read_files
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Line, Place
from clir.formats.reading.sources import Source

_UNPRINTABLE = r"\x00-\x1f\x7f-\x9f\ud800-\udfff"
UNFIT = re.compile(rf"[\s{_UNPRINTABLE}]")
_ESCAPED = re.compile(rf"[%\s{_UNPRINTABLE}]")


def checked_id(text: str, kind: str, where: Line | Place) -> str:
    text = text.strip()
    if not text:
        raise where.error(f"this {kind} has an empty id. Give it one.")
    unfit = UNFIT.search(text)
    if unfit:
        culprit = "white space" if unfit[0].isspace() else "a control character"
        raise where.error(f"the {kind} id {text[:60]!r} holds {culprit}, which a run file cannot. Use _ in its place.")
    return text


def id_of_file(path: str) -> str:
    """Returns the id of a file's document, escaped as in a URL, so that `my notes.txt` gives `my%20notes`."""
    name = re.sub(r"(?<=[^/])(\.txt)?(\.(gz|bz2|xz|zst))?$", "", path, count=1, flags=re.IGNORECASE)
    return escaped(name)


def escaped(name: str) -> str:
    return _ESCAPED.sub(lambda match: quote(os.fsencode(match[0])), name)


def read_ids(source: Source, how: ReadOptions) -> Iterator[str]:
    """Yields the documents' ids from a file that has one on each line."""
    for file in read_files(source, how):
        yield from file.faults.sound(file.lines(), lambda line: checked_id(line.text, "document", line))
