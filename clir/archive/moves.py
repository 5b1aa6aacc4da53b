"""Recognises a source that has been moved or copied, by the content of its files."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from clir.archive.catalogue import Catalogue, KeysByPlace
from clir.archive.disk import Disk
from clir.documents.folders import stamp_of
from clir.index.sources import FileNote, IndexedSource
from clir.runtime.logs import logger_of

log = logger_of(__name__)


def follow_moves(catalogue: Catalogue, locations: Sequence[Path], disk: Disk) -> None:
    """Lets the folders and files in these places take over from the sources that they were made from.

    A folder that has half of another's files gets its patterns, options and deletions, which is safe even if it is
    only a relative. Documents are another matter. They are taken over only from a source that is no longer there: all
    of them if it was renamed, and otherwise those whose files have the same content, if most have.
    """
    moves = _Moves(catalogue, disk)
    new = [location for location in locations if moves.is_new(location)]
    new_folders = list(filter(os.path.isdir, new))
    missing_files = defaultdict[str, list[Path]](list)
    for old, source in sorted(catalogue.sources.items()):
        if old not in catalogue.sources:
            continue  # it has moved with a folder around it
        if source.is_folder and _is_missing(old):
            searched = [place for place in locations if place in new_folders or place in old.parents]
            for folder in (folder for place in searched for folder in _folders_like(old, source, place)):
                if moves.follow(old, folder):
                    break
        elif source.is_folder:
            if new_folders and moves.withholds_any(old):
                for place in new_folders:
                    moves.follow(old, place)
        elif new and _is_missing(old):
            missing_files[old.name].append(old)
    # A lone file keeps its name, which spares comparing each with all the others.
    for place in filter(os.path.isfile, new):
        for old in missing_files[place.name]:
            if old in catalogue.sources and moves.follow(old, place):
                break


def _is_missing(source: Path) -> bool:
    """Tells whether a source has left its place. A folder that has moved may have left a link behind."""
    return not os.path.exists(source) or (source.is_dir() and source.resolve() != source)


def _folders_like(old: Path, source: IndexedSource, place: Path) -> Iterator[Path]:
    """Yields the place, and then each folder in it that has the name or the inode of the old one."""
    if os.path.isdir(place):
        yield place
    for parent, names, _ in os.walk(place):
        for folder in (Path(parent, name) for name in sorted(names)):
            if not os.path.islink(folder) and (folder.name == old.name or _inode_of(folder) == source.inode):
                yield folder


def _inode_of(path: Path) -> int | None:
    return path.stat().st_ino if os.path.exists(path) else None


class _Moves:
    def __init__(self, catalogue: Catalogue, disk: Disk) -> None:
        self._catalogue = catalogue
        self._disk = disk
        self._keys = KeysByPlace(catalogue.notes)

    def is_new(self, place: Path) -> bool:
        return place not in self._catalogue.sources and not self._keys.within(place)

    def withholds_any(self, folder: Path) -> bool:
        sources = self._catalogue.sources
        deletions = self._catalogue.deletions.values()
        has_patterns = any(
            (source.include or source.exclude) and path.is_relative_to(folder) for path, source in sources.items()
        )
        return has_patterns or any(Path(deletion.location).is_relative_to(folder) for deletion in deletions)

    def follow(self, old: Path, new: Path) -> bool:
        """Returns whether the new place was made from the old one."""
        if not self.is_new(new) or new.is_relative_to(old):
            return False
        notes = {key: self._catalogue.notes[key] for key in self._keys.within(old) if key in self._catalogue.notes}
        same = [key for key, note in notes.items() if self._has_same_content(note, _rebased(note.path, old, new))]
        is_most = 2 * len(same) > len(notes)
        inode = self._catalogue.sources[old].inode
        has_same_names = any(os.path.isfile(_rebased(note.path, old, new)) for note in notes.values())
        has_same_inode = _is_missing(old) and inode == _inode_of(new) and has_same_names
        if not (has_same_inode or (same and 2 * len(same) >= len(notes))):
            return False
        # A new folder may get the inode of one that was removed, but its files do not get their times.
        has_same_times = any(_has_same_time(notes[key], _rebased(notes[key].path, old, new)) for key in same)
        is_renamed = (has_same_inode and (is_most or has_same_times)) or (not inode and is_most)
        moved = []
        if _is_missing(old) and (is_renamed or is_most):
            log.info("%s is taken for %s, which is no longer there", new, old)
            moved = list(notes) if is_renamed else same
        else:
            log.info("%s is read in the same way as %s, which it is much like", new, old)
        self._move_notes(moved, old, new)
        self._copy_rules(old, new, is_whole=bool(moved) and len(moved) == len(notes))
        return True

    def _has_same_content(self, note: FileNote, path: Path) -> bool:
        if not os.path.isfile(path):
            return False
        # A note without a digest still has the size and the time to the nanosecond, which a move keeps.
        return self._disk.digest(path) == note.digest if note.digest else _has_same_time(note, path)

    def _move_notes(self, keys: list[str], old: Path, new: Path) -> None:
        for key in keys:
            note = self._catalogue.notes.pop(key)
            path = _rebased(note.path, old, new)
            moved = replace(note, location=str(path), stamp=[], mount="", former_keys=[key, *note.former_keys])
            self._catalogue.notes[path.as_uri()] = moved

    def _copy_rules(self, old: Path, new: Path, is_whole: bool) -> None:
        """Gives the new place the rules and the deletions of the old one.

        The old place keeps its rules too, unless all of its files have moved.
        """
        sources = self._catalogue.sources
        deletions = self._catalogue.deletions
        within = [path for path in sources if path.is_relative_to(old)] if new.is_dir() else [old]
        for path in within:
            sources[_rebased(path, old, new)] = _with_patterns_rebased(sources[path], old, new)
            if is_whole:
                del sources[path]
        for name, deletion in list(deletions.items()):
            if Path(deletion.location).is_relative_to(old):
                path = _rebased(Path(deletion.location), old, new)
                moved_name = name if is_whole else f"{name} {path.as_uri()}"
                deletions[moved_name] = replace(deletion, file=path.as_uri(), location=str(path))


def _has_same_time(note: FileNote, path: Path) -> bool:
    return note.stamp[:2] == stamp_of(path)[:2]


def _with_patterns_rebased(source: IndexedSource, old: Path, new: Path) -> IndexedSource:
    def rebased(patterns: list[str]) -> list[str]:
        return [str(_rebased(Path(text), old, new)) if Path(text).is_relative_to(old) else text for text in patterns]

    return replace(source, include=rebased(source.include), exclude=rebased(source.exclude))


def _rebased(path: Path, old: Path, new: Path) -> Path:
    return new / path.relative_to(old)
