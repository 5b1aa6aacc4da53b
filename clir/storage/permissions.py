"""Keeps a store from being readable by anyone who could not read the files that it was made from."""

import os
import stat
from contextlib import suppress
from pathlib import Path

from clir.runtime.logs import logger_of

log = logger_of(__name__)


class Privacy:
    """Takes rights away from a store's folder as files are taken in. It never gives any back."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._group = folder.stat().st_gid
        # These keep people away from the store just as they do from a file.
        self._denied_by_folder = dict.fromkeys(folder.resolve().parents, 0)

    def take_in(self, file: Path) -> None:
        """Closes the store to those who may not read this file, except on Windows, which has no such modes.

        Call this before anything of the file is written.
        """
        if os.name != "posix":
            return
        try:
            real = file.resolve() if file.is_symlink() else file
            denied = self._denied(real, stat.S_IROTH) | self._denied_on_the_way(real.parent)
        except OSError:
            denied = stat.S_IRWXG | stat.S_IRWXO  # it has gone since it was read
        mode = stat.S_IMODE(self._folder.stat().st_mode)
        if mode & denied:
            self._folder.chmod(mode & ~denied)
            follow_folder(self._folder)
            log.info("%s gets the mode %o, since not everyone may read %s", self._folder, mode & ~denied, file)

    def _denied_on_the_way(self, folder: Path) -> int:
        if folder not in self._denied_by_folder:
            real = folder.resolve()
            if real != folder:
                denied = self._denied_on_the_way(real)
            elif folder.parent == folder:
                denied = 0
            else:
                denied = self._denied(folder, stat.S_IXOTH) | self._denied_on_the_way(folder.parent)
            self._denied_by_folder[folder] = denied
        return self._denied_by_folder[folder]

    def _denied(self, path: Path, right_of_others: int) -> int:
        """Returns the bits of a mode that the store must lack, for the sake of one right to this path."""
        status = path.stat()
        if status.st_mode & right_of_others:
            return 0
        right_of_group = right_of_others << 3
        if status.st_gid == self._group and status.st_mode & right_of_group:
            return stat.S_IRWXO
        return stat.S_IRWXG | stat.S_IRWXO


def follow_folder(folder: Path) -> None:
    """Closes all that is in a folder to those who may not enter it, so that a copy of any part is closed too."""
    mode = folder.stat().st_mode
    denied = 0
    if not mode & stat.S_IXGRP:
        denied |= stat.S_IRWXG
    if not mode & stat.S_IXOTH:
        denied |= stat.S_IRWXO
    if not denied:
        return
    for parent, folders, files in os.walk(folder):
        for name in [*folders, *files]:
            path = Path(parent, name)
            # Another writer's file may be another user's, or gone by now.
            with suppress(OSError):
                if not path.is_symlink() and path.stat().st_mode & denied:
                    path.chmod(stat.S_IMODE(path.stat().st_mode) & ~denied)
