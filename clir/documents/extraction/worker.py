"""Reads files in a process.

A request is a line of JSON, and then the file in blocks, each after a line with its size. The last has the size 0.
Each piece of the answer is a line of JSON, and `null` ends it.
"""

import json
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from tempfile import TemporaryFile
from typing import IO

from clir.documents.extraction import mail, web
from clir.documents.extraction.kinds import read_file, within
from clir.documents.extraction.pieces import Piece, Skipped
from clir.formats.reading import binary
from clir.formats.reading.options import ReadOptions


def main(megabytes: int) -> None:
    if os.name == "posix":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (megabytes * 10**6, resource.getrlimit(resource.RLIMIT_AS)[1]))
    # What a library prints must not pass for an answer.
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)
        requests = sys.stdin.buffer
        for line in requests:
            kind, name, how, splits = pickle.loads(bytes.fromhex(line.decode()))
            # It has no name, and so is never left behind.
            with TemporaryFile() as file:
                while size := int(requests.readline()):
                    file.write(requests.read(size))
                file.seek(0)
                for found in _read(kind, name, how, splits, file):
                    print(json.dumps(found._asdict()), file=answers, flush=True)
            print("null", file=answers, flush=True)


def _read(kind: str, name: str, how: ReadOptions, splits: bool, file: IO[bytes]) -> Iterator[Piece | Skipped]:
    if kind == binary.MARKUP:
        yield Piece("", web.without_markup(file.read().decode()), {})
    elif kind == binary.MAILBOX:
        for number, message in enumerate(mail.messages_in(file), 1):
            data = message if isinstance(message, bytes) else message.read()
            yield from (within(f"message={number}", part) for part in read_file("message.eml", data, how, splits))
    else:
        yield from read_file(name, file.read(), how, splits)
