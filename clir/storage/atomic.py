"""Writes a file so that a crash or a full disk leaves the old one or the new one."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

DRAFT = re.compile(r"\.(.*)\.[0-9a-f]{8}\.draft", re.DOTALL)
# A draft's name must fit where its target's does.
_LONGEST_STEM = 50
_TRIES_TO_RENAME = 20
_SECONDS_BETWEEN_TRIES = 0.05


@contextmanager
def replacing(target: Path) -> Iterator[IO[bytes]]:
    """Yields a file beside `target`, which takes its place only if the block ends without an error."""
    target = target.resolve()  # so that a link to the file stays a link
    draft = target.with_name(f".{target.name[:_LONGEST_STEM]}.{secrets.token_hex(4)}.draft")
    try:
        with naming(target), _held(draft) as file:
            remove_drafts(target.parent, target.name)
            yield file
            sync_file(file)
            with suppress(OSError):
                shutil.copymode(target, draft)
            if os.name != "posix":
                file.close()  # Windows renames no open file
            _rename(draft, target)
            sync_folder(target.parent)
    finally:
        draft.unlink(missing_ok=True)


def _rename(draft: Path, target: Path) -> None:
    """Tries several times to put the draft in the target's place.

    Windows refuses to replace a file for as long as anyone reads it, as a server does a manifest each second.
    """
    for _ in range(_TRIES_TO_RENAME - 1):
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(_SECONDS_BETWEEN_TRIES)
    draft.replace(target)


def remove_drafts(folder: Path, of: str | None = None) -> None:
    """Removes the drafts that killed commands left: all, or those `of` one file. A running command locks its draft."""
    for path in folder.glob(".*.draft"):
        match = DRAFT.fullmatch(path.name)
        if match and (of is None or match[1] == of[:_LONGEST_STEM]):
            with suppress(OSError), path.open("r+b") as file:
                _lock(file, wait=False)
                if os.name != "posix":
                    file.close()
                path.unlink()


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts `path` in an OSError that names no file, as a failed write does not, or that names only a draft."""
    try:
        yield
    except OSError as error:
        if error.filename is None or DRAFT.fullmatch(Path(str(error.filename)).name):
            error.filename = str(path)
        raise


def sync_file(file: IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())


def sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def _held(draft: Path) -> Iterator[IO[bytes]]:
    while True:
        with draft.open("wb") as file:
            with suppress(OSError):  # a file system may have no locks, and then no draft is removed
                _lock(file, wait=True)
            # Before it was locked, another writer could take it for a leftover.
            if draft.exists():
                yield file
                return


def _lock(file: IO[bytes], wait: bool) -> None:
    """Locks a draft against removal. Windows needs no lock, since it removes no open file."""
    if os.name == "posix":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
