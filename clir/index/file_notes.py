"""What an index notes of each file that it has documents from, and what that shows to have changed on disk."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from clir.errors import ClirError
from clir.formats.documents import DocumentReader
from clir.formats.documents.folders import FoundFile, Listing
from clir.index.language_index import LanguageIndex
from clir.runtime.logs import logger_of

log = logger_of(__name__)


class FileNote(NamedTuple):
    """Each language that has some of the file's documents holds a copy."""

    root: str  # the folder that was given; empty if the file was given itself
    inside: str
    mount: str  # the folder, within the root, at which the file's disk was mounted, if any
    stamp: list[int]
    langs: list[str]
    is_lang_given: bool

    @classmethod
    def of(cls, found: FoundFile, stamp: list[int], langs: list[str], is_lang_given: bool) -> "FileNote":
        root = str(found.root) if found.inside else ""
        return cls(
            root,
            found.inside,
            root and _mount_of(found.root, (found.root / found.inside).parent),
            stamp,
            langs,
            is_lang_given,
        )


def notes_of(indexes: Iterable[LanguageIndex]) -> dict[str, FileNote]:
    """By the files' keys. A file that one of its languages no longer knows in that state gets no stamp."""
    copies: dict[str, dict[str, Any]] = {}
    for index in indexes:
        for key, note in index.files.items():
            copies.setdefault(key, {})[index.lang] = note
    notes = {}
    for key, by_lang in copies.items():
        note = FileNote(*(first := next(iter(by_lang.values()))))
        is_whole = sorted(by_lang) == note.langs and all(copy == first for copy in by_lang.values())
        notes[key] = note if is_whole else note._replace(stamp=[], langs=sorted(by_lang))
    return notes


@dataclass
class Survey:
    """How some folders and files differ from what an index has of them."""

    notes: Mapping[str, FileNote]
    reader: DocumentReader
    langs: list[str]  # those that the documents are said to be among, if any
    fresh: list[tuple[Path, list[FoundFile]]] = field(default_factory=list)  # new or changed, by the path given
    stale: set[str] = field(default_factory=set)  # the keys of those that are changed or gone
    unchanged: int = 0

    def add(self, path: Path) -> None:
        whole = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
        roots = {Path(note.root) for note in self.notes.values() if note.root}
        # Part of a folder that was indexed keeps the ids that it has there.
        root = min(
            (root for root in roots if whole.is_relative_to(root)), key=lambda root: len(root.parts), default=None
        )
        listing = self.reader.listing(path, root)
        known = {key: note for key, note in self.notes.items() if _is_within(key, whole.as_uri())}
        if listing.is_empty and known:
            raise ClirError(
                f"{path} has no files, and the index has documents from {len(known):,} in it. Is it mounted? "
                "If they are meant to go, use `clir delete`, or remove the index."
            )
        if listing.is_empty and not listing.unreadable:
            raise ClirError(f"{path} holds no files to read. Check the path.")
        if path.is_dir() and not known:
            self.stale |= self._moved(listing, [root for root in roots if not root.exists()], path)
        found = {file.key: file for file in listing.files}
        fresh = [file for key, file in found.items() if not self._is_unchanged(file, known.get(key))]
        self.fresh.append((path, fresh))
        self.unchanged += len(found) - len(fresh)
        self.stale |= {file.key for file in fresh} & known.keys()
        self.stale |= {key for key in known.keys() - found.keys() if self._is_gone(key, listing, path)}

    def _is_unchanged(self, file: FoundFile, note: FileNote | None) -> bool:
        try:
            return note is not None and note.stamp == file.stamp() and set(note.langs) <= set(self.langs or note.langs)
        except OSError:
            return False

    def _is_gone(self, key: str, listing: Listing, path: Path) -> bool:
        """Excluding a file removes it, but leaving it out of those included only leaves it alone."""
        note, globs = self.notes[key], self.reader.globs
        name = note.inside or key.rpartition("/")[2]
        if globs.excludes(name):
            return True
        if not globs.includes(name) or any(_is_within(key, _key_of(folder)) for folder, _ in listing.unreadable):
            return False
        if note.mount and Path(note.mount).is_dir() and not os.path.ismount(note.mount):
            raise ClirError(
                f"{note.mount} was a mounted disk, and now is not, so files of {path} are missing. Mount it or, if "
                "they are meant to go, leave them out with --exclude."
            )
        return True

    def _moved(self, listing: Listing, missing: list[Path], path: Path) -> set[str]:
        """The files of a folder that is no longer where it was, if most of them are here."""
        here = {file.inside for file in listing.files}
        for root in missing:
            own = {key: note.inside for key, note in self.notes.items() if note.root == str(root)}
            if 2 * len(here.intersection(own.values())) > len(own):
                log.info("%s is taken for %s, which is no longer there", path, root)
                return set(own)
        return set()


def _key_of(folder: FoundFile) -> str:
    return (folder.root / folder.inside).as_uri()


def _is_within(key: str, other: str) -> bool:
    return key == other or key.startswith(f"{other.rstrip('/')}/")


def _mount_of(root: Path, folder: Path) -> str:
    return str(folder) if os.path.ismount(folder) else "" if folder == root else _mount_of(root, folder.parent)
