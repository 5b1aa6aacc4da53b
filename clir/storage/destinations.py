"""Where a command's output goes: a file, which is replaced whole, or a stream, which is written as it is."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from clir.storage.atomic import naming, replacing

_STANDARD_OUTPUT = 1
_STANDARD_ERROR = 2


def is_stream(path: Path) -> bool:
    """Tells whether a path is `-`, a pipe, a device, or a file that the shell has opened."""
    if _descriptor_of(path) is not None:
        return True
    return path.exists() and not path.is_file() and not path.is_dir()


def is_standard_output(path: Path) -> bool:
    return _descriptor_of(path) == _STANDARD_OUTPUT


@contextmanager
def writing_to(path: Path) -> Iterator[IO[bytes]]:
    if not is_stream(path):
        with replacing(path) as file:
            yield file
        return
    sys.stdout.flush()
    descriptor = _descriptor_of(path)
    with naming(path):
        # To open the file again by its name would lose the shell's place in it.
        stream = path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb")
        with stream:
            yield stream


def _descriptor_of(path: Path) -> int | None:
    if str(path) == "-":
        return _STANDARD_OUTPUT
    if path.name.isdecimal() and path.parent.resolve() == Path("/dev/fd").resolve():
        return int(path.name)
    for descriptor in _STANDARD_OUTPUT, _STANDARD_ERROR:
        with suppress(OSError):
            # Windows gives devices no number.
            status = path.stat()
            if status.st_ino and os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    return None
