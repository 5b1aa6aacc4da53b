"""Reads files in a process.

A request is a line of JSON, and then the file in blocks, each after a line with its size. The last has the size 0.
Each piece of the answer is a line of JSON, and `null` ends it.
"""

import io
import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from tempfile import TemporaryFile
from typing import IO
from zipfile import ZipFile, is_zipfile

from clir.documents.extraction import mail, office, pdf, web
from clir.documents.extraction.pieces import Piece, Skipped, Unreadable, pieces_of
from clir.errors import ClirError, MissingExtra
from clir.formats.reading import binary

_READERS = {
    binary.PDF: pdf.read_pdf,
    binary.WORD: office.read_word,
    binary.OPEN_DOCUMENT: office.read_open_document,
    binary.EPUB: office.read_epub,
}
OUT_OF_MEMORY = "needs too much memory to read, or is broken. If it is only large, raise limits.reader_mb."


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
            kind, splits = json.loads(line)
            # It has no name, and so is never left behind.
            with TemporaryFile() as file:
                while size := int(requests.readline()):
                    file.write(requests.read(size))
                file.seek(0)
                for found in _in_mailbox(file) if kind == binary.MAILBOX else _safely(kind, file, splits):
                    print(json.dumps(found._asdict()), file=answers, flush=True)
            print("null", file=answers, flush=True)


def _in_mailbox(file: IO[bytes]) -> Iterator[Piece | Skipped]:
    for number, message in enumerate(mail.messages_in(file), 1):
        yield from (mail.within(f"message={number}", found) for found in _safely(binary.MAIL, message))


def _safely(kind: str, file: IO[bytes], splits: bool = True) -> list[Piece | Skipped]:
    """All of a file, or why there is none of it."""
    try:
        found = [each for each in _read(kind, file, splits) if each[1] or kind in binary.TEXT_KINDS]
        return found or [Skipped("", "has no text.", "empty")]
    except mail.Deleted:
        return []
    except MissingExtra as error:
        return [Skipped("", str(error), "stopped")]
    except (Unreadable, ClirError) as error:
        return [Skipped("", str(error))]
    except MemoryError:
        return [Skipped("", OUT_OF_MEMORY, "stopped")]
    except Exception as error:  # the libraries' have no base in common
        return [
            Skipped(
                "", f"is {kind} that cannot be read ({str(error)[:100] or type(error).__name__}). Get a whole copy."
            )
        ]


def _read(kind: str, file: IO[bytes], splits: bool) -> Iterable[Piece | Skipped]:
    if kind == binary.MAIL:
        return mail.read_mail(file, _read_attached)
    if kind in _READERS:
        return _READERS[kind](file)
    text = file.read().decode()
    if kind == binary.MARKUP:
        return [Piece("", web.without_markup(text), {})]
    return pieces_of(*(web.read_markdown(text) if kind == binary.MARKDOWN else web.read_html(text)), splits)


def _read_attached(data: bytes) -> list[Piece | Skipped] | None:
    kind, file = binary.kind_of(data), io.BytesIO(data)
    with suppress(Exception):
        kind = kind or (binary.kind_of_zip(ZipFile(file)) if is_zipfile(file) else None)
    return _safely(kind, io.BytesIO(data)) if kind in _READERS else None
