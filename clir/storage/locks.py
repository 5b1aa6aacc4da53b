"""Keeps the writers of one store out of each other's way."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from clir.runtime.logs import logger_of

log = logger_of(__name__)

LOCK = ".clir-lock"


@contextmanager
def locked(folder: Path, part: str = "", wait: bool = True) -> Iterator[bool]:
    """Takes the lock of a part or, if none is named, that of the manifest. Yields whether it was got."""
    from filelock import FileLock, Timeout

    lock = FileLock(folder / f"{LOCK}-{part}".rstrip("-"))
    try:
        lock.acquire(timeout=0 if part else -1)
    except Timeout:
        if wait:
            log.info("waiting for another command, which is writing %s in %s", part, folder)
            lock.acquire()
    try:
        yield lock.is_locked
    finally:
        lock.release()


@contextmanager
def occupying(folder: Path) -> Iterator[None]:
    """Makes the folder if need be. A new one goes again if it is left with no data and no other writer is in it."""
    is_new = not folder.exists()
    if os.name != "posix":
        # Windows cannot lock a folder, so there an unused one stays.
        folder.mkdir(parents=True, exist_ok=True)
        yield
        return

    import fcntl

    while True:
        with suppress(FileExistsError):
            folder.resolve().mkdir(parents=True)
        # Another writer may remove the folder at any moment before it is locked.
        try:
            descriptor = os.open(folder, os.O_RDONLY)
        except FileNotFoundError:
            continue
        with suppress(OSError):  # a file system may have no locks, and then no folder is removed
            fcntl.flock(descriptor, fcntl.LOCK_SH)
        with suppress(FileNotFoundError):
            if os.path.samestat(os.fstat(descriptor), folder.stat()):
                break
        os.close(descriptor)
    try:
        yield
    finally:
        with suppress(OSError):
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            if is_new and all(path.name.startswith(LOCK) for path in folder.iterdir()):
                for path in folder.iterdir():
                    path.unlink()
                folder.rmdir()
        os.close(descriptor)
