"""Keeps documents on disk until it is known where they go."""

import os
import pickle
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryFile

from clir.documents.document import InputDocument

_HELD_CHARACTERS = 1 << 18
# A document counts as its text and this many characters more.
_OVERHEAD = 100


class Spool:
    """Keeps several queues in one file on the disk of `folder`. The file has no name, and so is never left behind."""

    def __init__(self, folder: Path) -> None:
        self._file = TemporaryFile(dir=folder)  # noqa: SIM115
        self._held: dict[str, list[InputDocument]] = {}
        self._starts: dict[str, list[int]] = {}
        self._size = 0

    def add(self, document: InputDocument, queue: str = "") -> None:
        self._held.setdefault(queue, []).append(document)
        self._size += len(document.text) + _OVERHEAD
        if self._size > _HELD_CHARACTERS:
            self._flush()

    def documents(self, queue: str = "") -> Iterator[InputDocument]:
        self._flush()
        for start in self._starts.get(queue, ()):
            self._file.seek(start)
            yield from pickle.load(self._file)

    def close(self) -> None:
        self._file.close()

    def _flush(self) -> None:
        for queue, documents in self._held.items():
            end = self._file.seek(0, os.SEEK_END)
            self._starts.setdefault(queue, []).append(end)
            pickle.dump(documents, self._file)
        self._held = {}
        self._size = 0
