"""Finds the files of a folder that are to be read, and notes what tells whether one has changed."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from clir.documents.patterns import Patterns
from clir.formats.reading.hidden import MAILDIR_PARTS, is_hidden
from clir.storage.locks import LOCK
from clir.storage.manifest import MANIFEST, PART_FOLDER


@dataclass(frozen=True)
class FoundFile:
    path: Path  # as messages name it
    root: Path  # the folder that was given or, for a lone file, its own; with links resolved
    inside: str  # its path in the folder that was given; empty if it was given itself

    @cached_property
    def location(self) -> Path:
        """Its path, which is the same from any working folder."""
        return self.root / (self.inside or self.path.name)

    @cached_property
    def key(self) -> str:
        """Its location as a URI, which is in ASCII whatever the name."""
        return self.location.as_uri()

    def stamp(self) -> list[int]:
        return stamp_of(self.path)


def stamp_of(file: Path | int) -> list[int]:
    """Takes a path or an open file's number. The last item changes even if the time of a change is set back."""
    status = os.stat(file)
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def location_of(path: Path) -> Path:
    """Names a folder or a file in the same way from any working folder. A link to a file stays itself."""
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


@dataclass
class Listing:
    """Each list is in the order of the names."""

    files: list[FoundFile] = field(default_factory=list)
    not_included: list[FoundFile] = field(default_factory=list)
    links: list[FoundFile] = field(default_factory=list)  # that lead out of the folder, and were not followed
    unreadable: list[tuple[FoundFile, OSError]] = field(default_factory=list)
    matched: set[str] = field(default_factory=set)  # the patterns that matched something
    is_empty: bool = True  # whatever the patterns say


def list_files(
    path: Path, patterns: Patterns, follows_link: Callable[[Path], bool], root: Path | None = None
) -> Listing:
    """Lists the files at or under `path`. `root` is a folder around it from which to name them."""
    location = location_of(path)
    inside = "/".join(location.relative_to(root).parts) if root else ""
    walk = _Walk(patterns, follows_link, location)
    if path.is_dir():
        walk.enter(FoundFile(path, root or location, inside))
    else:
        walk.listing.is_empty = False
        file = FoundFile(path, root or location.parent, inside)
        if not walk.excludes(file):
            walk.take(file)
    return walk.listing


class _Walk:
    def __init__(self, patterns: Patterns, follows_link: Callable[[Path], bool], start: Path) -> None:
        self._patterns = patterns
        self._follows_link = follows_link
        self._seen = {start}
        self.listing = Listing()

    def enter(self, folder: FoundFile) -> None:
        try:
            names = sorted(os.listdir(folder.path))
        except OSError as error:
            self.listing.unreadable.append((folder, error))
            return
        if _is_store(names):
            return
        for name in names:
            entry = FoundFile(folder.path / name, folder.root, f"{folder.inside}/{name}".lstrip("/"))
            if not is_hidden(name) or any(os.path.isdir(entry.path / part) for part in MAILDIR_PARTS):
                self._visit(entry)

    def excludes(self, entry: FoundFile) -> bool:
        matching = self._patterns.excluding(entry.location)
        self.listing.matched.update(matching)
        return bool(matching)

    def take(self, file: FoundFile) -> None:
        matching = self._patterns.including(file.location)
        self.listing.matched.update(matching or ())
        if matching == []:
            self.listing.not_included.append(file)
        else:
            self.listing.files.append(file)

    def _visit(self, entry: FoundFile) -> None:
        is_folder = os.path.isdir(entry.path)
        self.listing.is_empty &= is_folder
        if self.excludes(entry):
            return
        target = Path(os.path.realpath(entry.path)) if is_folder or os.path.islink(entry.path) else None
        if target and not (target.is_relative_to(entry.root) or self._follows_link(entry.location)):
            self.listing.links.append(entry)
        elif target and is_folder:
            if target not in self._seen:
                self._seen.add(target)
                self.enter(entry)
        # A broken link is reported when it is opened. A pipe or a device would wait for ever.
        elif os.path.isfile(entry.path) or not os.path.exists(entry.path):
            self.take(entry)


def _is_store(names: list[str]) -> bool:
    """Tells by the names in a folder whether it is one of clir's own.

    An index or models may lie inside the archive. On Windows, and in some copies, they have no lock files.
    """
    has_parts = MANIFEST in names and any(map(PART_FOLDER.fullmatch, names))
    return has_parts or any(name.startswith(LOCK) for name in names)
