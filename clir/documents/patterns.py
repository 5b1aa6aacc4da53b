"""The patterns of `--include` and `--exclude`, and the files that they match.

A relative pattern matches a name anywhere in its folder, or a path from the top of the folder. An absolute pattern
matches one place. Either also matches all that lies beneath, and neither minds case. A file is excluded wherever it
is reached from: by its own path, through a link, or as a copy inside a zip.
"""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import lru_cache
from pathlib import Path, PurePath, PurePosixPath

Parts = tuple[str, ...]

_PACKING = re.compile(r"\.(zip|tgz|tar(\.\w+)?)$", re.IGNORECASE)


@dataclass(frozen=True)
class Patterns:
    """Both kinds are listed under the folder or the file that they were given for."""

    include: Mapping[Path, Sequence[str]] = field(default_factory=dict)
    exclude: Mapping[Path, Sequence[str]] = field(default_factory=dict)
    _has_no_links: dict[Path, bool] = field(default_factory=dict)

    def including(self, location: Path) -> list[str] | None:
        """Returns the patterns that include a file, or None if no pattern has a say in it."""
        patterns = list(_over(location, self.include))
        if not patterns:
            return None
        return [pattern for folder, pattern in patterns if _matches(pattern, folder, location)]

    def excluding(self, location: Path, member: str = "") -> list[str]:
        """Returns the patterns that exclude a file or a folder, or the `member` with this path inside a file."""
        if not self.exclude:
            return []
        real = self._real(location)
        matching = []
        for path in {location, real}:
            whole = path / member.lstrip("/") if member else path
            for folder, pattern in _over(path, self.exclude):
                if _matches(pattern, folder, whole) or _matches_copy(pattern, folder, path, member):
                    matching.append(pattern)
        for folder, pattern in _over(location, self.exclude) if real != location else ():
            if not real.is_relative_to(folder) and _matches_link_target(pattern, folder, real):
                matching.append(pattern)
        return matching

    def excluding_in(self, location: Path) -> list[str]:
        """Returns all the patterns that could exclude a member of this file."""
        return sorted({pattern for _, pattern in _over(location, self.exclude)})

    def _real(self, location: Path) -> Path:
        """Resolves any links. That is slow, so it is done once for all the files of a folder."""
        folder = lineage(location)[-2:][0]
        if folder not in self._has_no_links:
            self._has_no_links[folder] = os.path.realpath(folder) == str(folder)
        if self._has_no_links[folder] and not os.path.islink(location):
            return location
        return Path(os.path.realpath(location))


def lineage(path: Path) -> tuple[Path, ...]:
    """Returns the folders around an absolute path from the outermost, and then itself."""
    folder = os.path.dirname(path)
    return (*_lineage_of_folder(folder), path) if folder != str(path) else (path,)


@lru_cache(1000)
def _lineage_of_folder(folder: str) -> tuple[Path, ...]:
    return lineage(Path(folder))


def spellings_of(pattern: str, source: Path, top: Path) -> list[str]:
    """Returns the patterns to store for one that was typed, which mean the same from any working folder.

    `source` is a folder or a file that was given, and `top` the folder that holds all those given with it.
    """
    expanded = os.path.expanduser(pattern)
    path = Path(expanded)
    is_relative = not path.is_absolute() and ".." not in path.parts
    spellings = [path.as_posix()] if is_relative else []
    for start in Path.cwd(), source:
        # The last name may be a link, and then both it and its target are meant.
        named = Path(os.path.realpath((start / path).parent), path.name)
        target = Path(os.path.realpath(start / path))
        if start == source and (not is_relative or target == source / path):
            continue
        for place in named, target:
            is_inside = top in place.parents or start == source
            if not is_relative or (is_inside and place != source / path):
                spellings.append(str(place))
    # A shell turns `archive/*` into several sources, of which a pattern may name some.
    if is_relative and source != top and _matches(spellings[0], top, source):
        spellings.append(str(source))
    return list(dict.fromkeys(spellings))


def _over(path: Path, patterns: Mapping[Path, Sequence[str]]) -> Iterator[tuple[Path, str]]:
    if patterns:
        for folder in lineage(path):
            yield from ((folder, pattern) for pattern in patterns.get(folder, ()))


def _matches(pattern: str, folder: Path, path: Path) -> bool:
    parts = path.parts[len(folder.parts) :]
    if not os.path.isabs(pattern):
        return _matches_any(pattern, [*parts, *_beginnings(parts)])
    if not PurePath(pattern).is_relative_to(folder):
        return _matches_any(pattern, _beginnings(path.parts))
    # The folder's own name may have brackets, which are no pattern.
    return PurePath(pattern) == folder or _matches_any(_from(folder, pattern), _beginnings(parts))


def _matches_copy(pattern: str, folder: Path, file: Path, member: str) -> bool:
    """Tells whether a pattern matches a member of a zip, as a copy of what is in `folder`.

    A zip may have any folders on top of those that it copies, or be named for the one that it was made of.
    """
    if not member:
        return False
    parts = _PACKING.sub("", file.name), *PurePosixPath(member).parts
    return _matches_any(_from(folder, pattern), _stretches(parts))


def _matches_link_target(pattern: str, folder: Path, target: Path) -> bool:
    if PurePath(pattern).is_absolute():
        return _matches_any(pattern, _beginnings(target.parts))
    shared = next((parent for parent in folder.parents if target.is_relative_to(parent)), Path(target.anchor))
    return _matches_any(pattern, _stretches(target.relative_to(shared).parts))


def _from(folder: Path, pattern: str) -> str:
    path = PurePath(pattern)
    return path.relative_to(folder).as_posix() if path.is_relative_to(folder) else pattern


def _beginnings(parts: Parts) -> list[str]:
    return ["/".join(parts[:end]).replace("//", "/") for end in range(1, len(parts) + 1)]


def _stretches(parts: Parts) -> list[str]:
    return [stretch for start in range(len(parts)) for stretch in _beginnings(parts[start:])]


def _matches_any(pattern: str, names: Iterable[str]) -> bool:
    """Tells whether a pattern matches any of the names.

    A name such as `hr [old]` matches itself, though it reads as a pattern too.
    """
    globs = _globs(pattern)
    return any(name == glob or fnmatchcase(name, glob) for name in map(_folded, names) for glob in globs)


@lru_cache(1000)
def _globs(pattern: str) -> frozenset[str]:
    glob = _folded(pattern)
    return frozenset({glob, glob.replace("**/", ""), glob.replace("[", "[[]")})


def _folded(name: str) -> str:
    """Returns a name in the form in which names are compared.

    macOS stores an accent apart from its letter, and Windows parts folders with a backslash.
    """
    return unicodedata.normalize("NFC", name.casefold()).replace("\\", "/")
