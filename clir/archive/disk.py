"""What the disk says of a file: its digest, where it is mounted, and whether it is known to be gone."""

import hashlib
import os
from functools import cache
from pathlib import Path

from xxhash import xxh3_128

from clir.index.sources import FileNote


class Disk:
    """Answers questions about files. It remembers its answers, and so serves one command."""

    def __init__(self) -> None:
        self.digest = cache(_digest)
        self._mount_of_folder = cache(self._find_mount)

    def mount_of(self, location: Path) -> str:
        real = location.resolve() if location.is_symlink() else location
        return self._mount_of_folder(real.parent)

    def why_unseen(self, note: FileNote, root: Path, mounts_in_use: set[str]) -> str | None:
        """Says why a file cannot be seen, or returns None if it is there or surely gone.

        `mounts_in_use` are the places where a disk was once mounted, and where files are found now.
        """
        try:
            note.path.stat()
        except (FileNotFoundError, NotADirectoryError):
            pass
        except OSError as error:
            return error.strerror or str(error)
        else:
            return None
        if note.mount and note.mount not in mounts_in_use and not os.path.ismount(note.mount):
            return f"no disk is mounted at {note.mount}"
        for path in note.path, *note.path.parents:
            leads_nowhere = os.path.islink(path) and not os.path.exists(path)
            if leads_nowhere and not Path(os.path.realpath(path)).is_relative_to(root):
                return f"the target of the link {path} is away"
        return None

    def _find_mount(self, folder: Path) -> str:
        real = folder.resolve()
        if real.parent == real:
            return ""
        return str(real) if os.path.ismount(real) else self._mount_of_folder(real.parent)


def _digest(location: Path) -> str:
    """Returns the digest of a file's content, or "" if it cannot be read."""
    try:
        with location.open("rb") as file:
            return hashlib.file_digest(file, xxh3_128).hexdigest()
    except OSError:
        return ""
