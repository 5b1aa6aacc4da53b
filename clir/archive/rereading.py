"""Knows the messages of a mailbox again when better readers give them another text, and so another digest."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from xxhash import xxh3_128

from clir.archive.holdings import Holdings, content_digest, name_in_file
from clir.documents.document import InputDocument
from clir.index.sources import FileNote

_MESSAGE = re.compile(r"(.*#message=)([0-9]+)(&.*)?")
_BLOCK = 1 << 20


class FormerNames:
    """Gives the documents of one file, in their order, the names that they had when it was last read.

    Messages keep their numbers while a mailbox only grows. Otherwise a message that the index has is known by its
    digest, or by its sender, date and subject, and those after it have moved as far as it has.
    """

    def __init__(self, holdings: Holdings, key: str) -> None:
        note = holdings.notes[key]
        documents = {name_in_file(held.read_id, note.inside): held for held in holdings.from_file(key)}
        self.held = set(documents)  # the names that the index has
        self._numbers: dict[object, int] = {}
        self._shifts = Counter[str]()  # by mailbox, since a zip may have several
        messages = []
        for name, held in documents.items():
            message = _MESSAGE.fullmatch(name)
            if message:
                messages.append((message, held))
        if not messages or has_only_grown(note):
            return
        marks = Counter[object]()
        for message, held in messages:
            if not message[3]:
                for mark in holdings.digest(held), _headers(holdings.fields(held)):
                    marks[message[1], mark] += 1
                    self._numbers[message[1], mark] = int(message[2])
        self._numbers = {mark: number for mark, number in self._numbers.items() if marks[mark] == 1}

    def of(self, document: InputDocument, name: str) -> str:
        message = _MESSAGE.fullmatch(name)
        if not message:
            return name
        mailbox = message[1]
        number = int(message[2])
        if self._numbers and not message[3]:
            for mark in _headers(document.fields), content_digest(document.text, document.fields):
                if (mailbox, mark) in self._numbers:
                    self._shifts[mailbox] = self._numbers[mailbox, mark] - number
        return f"{mailbox}{number + self._shifts[mailbox]}{message[3] or ''}"


def has_only_grown(note: FileNote) -> bool:
    """Tells whether a file still begins with the bytes that it had."""
    try:
        status = note.path.stat()
        if note.stamp[:2] == [status.st_size, status.st_mtime_ns]:
            return True
        left = note.stamp[0] if note.stamp else status.st_size
        digest = xxh3_128()
        with note.path.open("rb") as file:
            while block := file.read(min(left, _BLOCK)):
                digest.update(block)
                left -= len(block)
    except OSError:
        return False
    return digest.hexdigest() == note.digest


def _headers(fields: Mapping[str, Any]) -> str:
    return repr([fields.get(name) for name in ("from", "date", "title")])
