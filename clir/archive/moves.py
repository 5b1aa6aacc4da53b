"""Recognises a source that has moved, by the content of its files."""

import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from clir.archive.catalogue import Catalogue, KeysByPlace
from clir.archive.disk import Disk
from clir.formats.documents.folders import stamp_of
from clir.index.sources import FileNote, Source
from clir.runtime.logs import logger_of

log = logger_of(__name__)


def follow_moves(catalogue: Catalogue, locations: Iterable[Path], disk: Disk) -> None:
    """Where a new source has most of the files of a missing one, it takes over their documents, and the rules.

    It takes over the other files too only if the folder itself was renamed. Otherwise they may be on a disk that is
    away, and those of the same names may be other files.
    """
    keys = KeysByPlace(catalogue.notes)
    new = [location for location in locations if location not in catalogue.sources and not keys.within(location)]
    # A folder may have any new name. A lone file keeps its own, which spares comparing each with all the others.
    missing = defaultdict[str, list[Path]](list)
    for path, source in sorted(catalogue.sources.items()) if new else ():
        if not os.path.exists(path):
            missing["" if source.is_folder else path.name].append(path)
    for location in filter(os.path.exists, new):
        for old in missing["" if location.is_dir() else location.name]:
            files = [key for key in keys.within(old) if key in catalogue.notes]
            same = [key for key in files if _has_come(catalogue.notes[key], old, location, disk)]
            if old in catalogue.sources and 2 * len(same) > len(files):
                log.info("%s is taken for %s, which is no longer there", location, old)
                is_renamed = catalogue.sources[old].inode in (0, location.stat().st_ino)
                _move(catalogue, old, location, files if is_renamed else same, is_renamed or same == files)
                break


def _has_come(note: FileNote, old: Path, new: Path, disk: Disk) -> bool:
    path = _rebased(note.path, old, new)
    if not os.path.isfile(path):
        return False
    if note.digest:
        return disk.digest(path) == note.digest
    # A note without a digest still has the size and the time to the nanosecond, which a move keeps.
    return note.stamp[:2] == stamp_of(path)[:2]


def _move(catalogue: Catalogue, old: Path, new: Path, keys: list[str], is_whole: bool) -> None:
    for key in keys:
        note = catalogue.notes.pop(key)
        path = _rebased(note.path, old, new)
        moved = replace(note, location=str(path), stamp=[], mount="", former_keys=[key, *note.former_keys])
        catalogue.notes[path.as_uri()] = moved
    within = [path for path in catalogue.sources if path.is_relative_to(old)] if new.is_dir() else [old]
    for path in within:
        catalogue.sources[_rebased(path, old, new)] = _with_patterns_rebased(catalogue.sources[path], old, new)
        if is_whole:
            del catalogue.sources[path]
    for name, deletion in list(catalogue.deletions.items()):
        if Path(deletion.location).is_relative_to(old):
            path = _rebased(Path(deletion.location), old, new)
            moved_name = name if is_whole else f"{name} {path.as_uri()}"
            catalogue.deletions[moved_name] = replace(deletion, file=path.as_uri(), location=str(path))


def _with_patterns_rebased(source: Source, old: Path, new: Path) -> Source:
    def rebased(patterns: list[str]) -> list[str]:
        return [str(_rebased(Path(text), old, new)) if Path(text).is_relative_to(old) else text for text in patterns]

    return replace(source, include=rebased(source.include), exclude=rebased(source.exclude))


def _rebased(path: Path, old: Path, new: Path) -> Path:
    return new / path.relative_to(old)
