"""Finds the files of a folder that are to be read, and notes what tells whether one has changed."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from clir.formats.reading.unpacking import is_hidden
from clir.storage.locks import LOCK


@dataclass(frozen=True)
class FoundFile:
    path: Path  # as messages name it
    root: Path  # the folder that was given or, for a lone file, its own; with links resolved
    inside: str  # its path in the folder that was given; empty if it was given itself

    @property
    def location(self) -> Path:
        """The same from any working folder."""
        return self.root / (self.inside or self.path.name)

    @property
    def key(self) -> str:
        """In ASCII, whatever the name."""
        return self.location.as_uri()

    def stamp(self) -> list[int]:
        return stamp_of(self.path)


def stamp_of(path: Path) -> list[int]:
    """The last of these changes even if the time of a change is set back."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


@dataclass(frozen=True)
class Globs:
    """A pattern may match a file's name, its path in the folder, or a folder on that path. Case plays no part."""

    include: Sequence[str] = ()
    exclude: Sequence[str] = ()

    def includes(self, path: str) -> bool:
        return not self.include or _matches(path, self.include)

    def excludes(self, path: str) -> bool:
        return _matches(path, self.exclude)


@dataclass
class Listing:
    files: list[FoundFile] = field(default_factory=list)
    links: list[FoundFile] = field(default_factory=list)  # that lead out of the folder, and were not followed
    unreadable: list[tuple[FoundFile, OSError]] = field(default_factory=list)
    is_empty: bool = True  # whatever the globs say


def list_files(path: Path, globs: Globs, follows_links: bool, root: Path | None = None) -> Listing:
    """In the order of their names. `root` is a folder around `path` from which to name them."""
    listing = Listing()
    if not path.is_dir():
        folder = path.parent.resolve()
        found = FoundFile(path, root or folder, (folder / path.name).relative_to(root).as_posix() if root else "")
        name = found.inside or path.name
        return Listing([found] * (globs.includes(name) and not globs.excludes(name)), is_empty=False)
    top = root or path.resolve()
    seen = {path.resolve()}

    def within(folder: FoundFile) -> Iterator[FoundFile]:
        try:
            names = sorted(os.listdir(folder.path))
        except OSError as error:
            listing.unreadable.append((folder, error))
            return
        # An index or models may lie inside the archive.
        for name in () if LOCK in {name[: len(LOCK)] for name in names} else names:
            found = FoundFile(folder.path / name, top, f"{folder.inside}/{name}".lstrip("/"))
            if is_hidden(name):
                continue
            listing.is_empty &= os.path.isdir(found.path)
            if globs.excludes(found.inside):
                continue
            target = (
                Path(os.path.realpath(found.path)) if os.path.islink(found.path) or os.path.isdir(found.path) else None
            )
            if target and not (follows_links or target.is_relative_to(top)):
                listing.links.append(found)
            elif target and os.path.isdir(target):
                if target not in seen:
                    seen.add(target)
                    yield from within(found)
            # A broken link is reported when it is opened. A pipe or a device would wait for ever.
            elif globs.includes(found.inside) and (os.path.isfile(found.path) or not os.path.exists(found.path)):
                yield found

    listing.files += within(FoundFile(path, top, "/".join(path.resolve().relative_to(top).parts)))
    return listing


def _matches(path: str, patterns: Sequence[str]) -> bool:
    if not patterns:
        return False
    whole = PurePosixPath(path.casefold())
    names = [*whole.parts, str(whole), *map(str, whole.parents[:-1])]
    patterns = [pattern.casefold().removeprefix("./").rstrip("/") for pattern in patterns]
    return any(fnmatchcase(name, own) for each in patterns for own in {each, each.replace("**/", "")} for name in names)
