"""Compares folders and files on disk with what an index has of them."""

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from clir.archive.catalogue import KeysByPlace
from clir.archive.disk import Disk
from clir.archive.holdings import Holdings
from clir.archive.rules import Rulebook
from clir.documents.folders import FoundFile, Listing, location_of
from clir.documents.logbook import FileReading
from clir.errors import ClirError
from clir.runtime.consent import require_yes
from clir.runtime.logs import logger_of

log = logger_of(__name__)


class Survey:
    """Sorts the files that an index knows into those that are found, gone or excluded.

    Any other could not be seen, and its documents stay as they are.
    """

    def __init__(self, rulebook: Rulebook, holdings: Holdings, disk: Disk) -> None:
        self._notes = holdings.notes
        self._keys = KeysByPlace(holdings.notes)
        self._rulebook = rulebook
        self._holdings = holdings
        self._disk = disk
        self.known: set[str] = set()  # the keys of all those in the paths surveyed
        self.found: dict[str, FoundFile] = {}  # whether they are known or new
        self.gone: set[str] = set()
        self.excluded: set[str] = set()
        self.matched: set[str] = set()  # the patterns that excluded those

    @property
    def has_new_patterns(self) -> bool:
        return bool(self._rulebook.new_patterns)

    def know(self, path: Path) -> list[str]:
        """Returns the keys of the files that the index has from a path, and counts them among those `known`."""
        keys = self._keys.within(location_of(path))
        self.known.update(keys)
        return keys

    def add(self, path: Path, listing: Listing | None) -> list[FoundFile]:
        """Returns the files of a path that no earlier path had. A path that does not exist has no listing.

        `--include` chooses only among new files, so that none which the index has goes out of date.
        """
        known = self.know(path)
        if not listing:
            self._exclude_missing(known, path)
            return []
        files = listing.files + [file for file in listing.not_included if file.key in self._notes]
        absent = set(known).difference(file.key for file in files if os.path.exists(file.path))
        self._sort_absent(absent, path, listing)
        if listing.is_empty and not listing.unreadable:
            self._confirm_emptied(known, path, listing)
        files = [file for file in files if file.key not in self.found and file.key not in absent]
        self.found.update((file.key, file) for file in files)
        return files

    def is_unchanged(self, file: FoundFile) -> bool:
        note = self._notes.get(file.key)
        if not (note and self._holdings.has_all_langs(file.key)):
            return False
        recipe = self._rulebook.recipe(file.location, note.has_members, bool(note.failures))
        try:
            return (note.stamp, note.recipe) == (file.stamp(), recipe)
        except OSError:
            return False

    def vanished(self, readings: Iterable[FileReading]) -> list[str]:
        """Returns the keys of the files that are gone, and whose content is not there under another name."""
        if not self.gone:
            return []
        new = (reading.file for reading in readings if reading.file.key not in self._notes)
        digests = {self._disk.digest(file.location) for file in new}
        digests |= {self._notes[key].digest for key in self.found if key in self._notes}
        digests.discard("")
        return sorted(key for key in self.gone if self._notes[key].digest not in digests)

    def _exclude_missing(self, keys: list[str], path: Path) -> None:
        patterns = [self._rulebook.patterns.excluding(self._notes[key].path) for key in keys]
        if not (patterns and all(patterns)):
            raise ClirError(f"{path} does not exist. Check the path, or delete its documents with --exclude '*'.")
        self.matched.update(*patterns)
        self.excluded.update(keys)
        self._rulebook.withdraw(location_of(path))

    def _confirm_emptied(self, keys: list[str], path: Path, listing: Listing) -> None:
        """Asks before the documents of a folder that is now empty are deleted, and refuses a new one that is empty.

        An empty folder is more often a disk that is not mounted than an archive that was cleared.
        """
        if (
            not keys
            and location_of(path) in self._rulebook.new_sources
            and not (listing.matched or self._is_excluded(path))
        ):
            raise ClirError(f"{path} holds no files to read. Check the path.")
        count = sum(self._holdings.count(key) for key in keys if key in self.gone)
        if count:
            plan = f"{path} has no files, so this deletes all its documents, which are {count:,}."
            require_yes(plan, "If it is a disk, mount it.")

    def _sort_absent(self, keys: set[str], path: Path, listing: Listing) -> None:
        root = self._rulebook.root_of(location_of(path)) or location_of(path)
        closed = {folder.location: error.strerror for folder, error in listing.unreadable}
        links = {link.location for link in listing.links}
        mounts = {self._notes[key].mount for key in keys} - {""}
        locations = [file.location for file in listing.files]
        mounts_in_use = {mount for mount in mounts if any(place.is_relative_to(mount) for place in locations)}
        unseen = Counter[str]()
        for key in keys:
            note = self._notes[key]
            way = [note.path, *note.path.parents]
            patterns = self._rulebook.patterns.excluding(note.path)
            if patterns:
                self.matched.update(patterns)
                self.excluded.add(key)
            elif links.intersection(way):
                if self._turns_off_links():
                    self.excluded.add(key)
                else:
                    unseen["a link on the way is not followed"] += 1
            else:
                reasons = [closed[place] for place in way if place in closed]
                reason = reasons[0] if reasons else self._disk.why_unseen(note, root, mounts_in_use)
                if reason:
                    unseen[reason] += 1
                else:
                    self.gone.add(key)
        for reason, count in unseen.items():
            log.warning(
                "files of %s that cannot be seen, and whose documents stay: %s (%s). To delete those, give --exclude.",
                path,
                f"{count:,}",
                reason,
            )

    def _is_excluded(self, path: Path) -> bool:
        return bool(self._rulebook.patterns.excluding(location_of(path)))

    def _turns_off_links(self) -> bool:
        wishes = self._rulebook.wishes
        return wishes.resets or wishes.options.get("input.follow_links") is False
