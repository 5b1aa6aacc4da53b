"""What a part's folder says of itself, so that no part is removed or lost for want of a manifest.

It holds a manifest of that one part. While a writer is adding or replacing it, it also holds a mark. A folder is
removed only if it has the mark and a sound manifest does not name it.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from clir.storage.atomic import DRAFT, sync_folder
from clir.storage.manifest import PART_FOLDER

ARRAYS = "arrays.bin"
OWN_MANIFEST = "part.json"
SCRATCH = ".scratch"

_MARK = ".changing"


def part_folders(store: Path) -> Iterator[Path]:
    """Yields the folders of a store's parts. One that has a part's name but only other files in it is the user's."""
    try:
        paths = sorted(store.glob("*.*"))
    except FileNotFoundError:
        # A first writer that fails removes the folder that it made.
        return
    for path in paths:
        if PART_FOLDER.fullmatch(path.name) and not path.is_symlink():
            try:
                names = [file.name for file in path.iterdir()]
            except OSError:
                continue
            if not names or {ARRAYS, OWN_MANIFEST, _MARK} & set(names):
                yield path


def name_of(folder: Path) -> str:
    return folder.name.partition(".")[0]


def is_settled(folder: Path) -> bool:
    """Tells whether a folder holds data that no writer was about to add or replace."""
    # A writer may be at work. It makes the mark before the data, and removes it after.
    return (folder / ARRAYS).exists() and not is_marked(folder) and (folder / ARRAYS).exists()


def is_marked(folder: Path) -> bool:
    return (folder / _MARK).exists()


def mark(folder: Path) -> None:
    (folder / _MARK).touch()


def unmark(folder: Path) -> None:
    if is_marked(folder):
        (folder / _MARK).unlink()
        sync_folder(folder)


def remove_if_marked(folder: Path) -> None:
    """Removes a folder that is marked or empty.

    What cannot be removed now, as a mapped file on Windows cannot, keeps its mark for the next writer.
    """
    with suppress(OSError):
        if is_marked(folder):
            for file in folder.iterdir():
                if file.name in (ARRAYS, OWN_MANIFEST) or file.suffix == SCRATCH or DRAFT.fullmatch(file.name):
                    file.unlink()
            (folder / _MARK).unlink()
        folder.rmdir()
