"""Turns what is given to `clir index` into a change for each language, and one to the catalogue."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from clir.archive.catalogue import WHOLE_INDEX, CatalogueEdit, KeysByPlace
from clir.archive.disk import Disk
from clir.archive.holdings import Holdings, longer_ids
from clir.archive.losses import confirm_deletions, confirm_replacement, confirm_unread
from clir.archive.moves import follow_moves
from clir.archive.noting import note_of
from clir.archive.reading import ArchiveReader
from clir.archive.reconciling import Reconciler
from clir.archive.rules import ReadingRules, Rulebook, Wishes
from clir.archive.survey import Survey
from clir.archive.unrecorded import Unrecorded
from clir.documents.document import InputDocument
from clir.documents.folders import location_of
from clir.documents.given import GivenDocuments, documents_from
from clir.documents.reader import check_has_files, refusing_none
from clir.errors import ClirError, abridged
from clir.formats.given import is_source
from clir.formats.reading.sources import Source, on_disk
from clir.index.batch import Documents, singly
from clir.index.changes import Change, IfPresent, Outcomes, SupplementFor, apply_changes
from clir.index.crew import Crew
from clir.index.language_index import LanguageIndex, main_counts, open_languages, sound_languages
from clir.index.sorting import LanguageSorter, check_detectable
from clir.index.spool import Spool
from clir.runtime.logs import logger_of
from clir.settings import Settings
from clir.storage.store import Store

log = logger_of(__name__)


def index_documents(
    store: Store, supplied: GivenDocuments, mode: IfPresent, wishes: Wishes, settings: Settings, vectors: SupplementFor
) -> tuple[Outcomes, dict[str, str]]:
    """Returns what became of each language, and why each file was skipped."""
    rules = ReadingRules.of(wishes.options)
    check_detectable(rules.langs)
    # A new exclusion may delete documents of any language.
    if len(rules.langs) == 1 and mode != "sync" and not wishes.exclude:
        with closing(_Command(store, supplied, mode, wishes, settings)) as command:
            return command.into_one_language(vectors), command.reader.logbook().skipped
    with store.holding(WHOLE_INDEX), closing(_Command(store, supplied, mode, wishes, settings)) as command:
        return command.into_every_language(vectors), command.reader.logbook().skipped


class _Command:
    def __init__(
        self, store: Store, supplied: GivenDocuments, mode: IfPresent, wishes: Wishes, settings: Settings
    ) -> None:
        self._store = store
        self._supplied = supplied
        self._mode = mode
        self._settings = settings
        self._rules = ReadingRules.of(wishes.options)
        self._disk = Disk()
        self._edit = CatalogueEdit(store, may_start_again=wishes.resets)
        catalogue = self._edit.after
        self._paths = self._paths_given()
        locations = list(map(location_of, self._paths))
        self._top = _folder_of_all(locations)
        follow_moves(catalogue, locations, self._disk)
        self._notes = dict(catalogue.notes)  # as they were before any file was read
        self._is_collection = len(self._rules.langs) == 1 and mode != "sync"
        self._rulebook = Rulebook(catalogue.sources, wishes, self._is_collection and mode in ("refuse", "replace"))
        parts = open_languages(store) if mode == "sync" else sound_languages(store)
        self._holdings = Holdings({lang: LanguageIndex(lang, part) for lang, part in parts.items()}, self._notes)
        self._survey = Survey(self._rulebook, self._holdings, self._disk)
        self._reconciler = Reconciler(self._holdings, self._rulebook)
        is_archive = not self._is_collection
        self._crew = Crew(settings.resources)
        self.reader = ArchiveReader(
            self._rulebook, self._holdings, catalogue.deletions, store.folder, is_archive, self._crew
        )
        self._unrecorded = Unrecorded(self._rulebook, self._holdings, self.reader.giving, compares_text=mode == "sync")

    def close(self) -> None:
        self.reader.close()
        self._crew.close()

    def into_one_language(self, vectors: SupplementFor) -> Outcomes:
        """Writes all the documents into the one language that is named.

        The documents stream into the index, so the files are noted only when the last has been read.
        """
        (lang,) = self._rules.langs

        def documents() -> Documents:
            yield from self._unrecorded.watching(self._all_documents())
            self._report()
            self._unrecorded.confirm()
            if self._mode == "replace":
                confirm_unread(self._survey, self._holdings, self.reader, lang)
            self._note_files(lambda key: [lang] if key in self.reader.giving else [])

        change = Change(lang, documents(), self._mode, self._rules.prefix_ids)
        return apply_changes(self._store, [change], self._settings, self._edit.writing, vectors, self._crew)

    def into_every_language(self, vectors: SupplementFor) -> Outcomes:
        documents = self._fresh_documents() if self._mode == "sync" else self._all_documents()
        unrecorded = self._unrecorded
        reconciler = self._reconciler
        with closing(Spool(self._store.folder)) as spool:
            sorter = LanguageSorter(spool, main_counts(self._store), self._langs_for, reconciler.offer)
            sorter.sort(self._crew.watching(singly(unrecorded.watching(documents))))
            # An id that names its language cannot be shared.
            if not (self._prefixes_ids or any(index.prefixes_ids for index in self._holdings.indexes.values())):
                sorter.sort_parts()
            self._report()
            if not (reconciler.langs or (self._mode == "sync" and self._store.names())):
                raise ClirError("there are no documents to index. Give at least one that can be read.")
            unrecorded.confirm()
            if self._mode in ("sync", "replace"):
                self._reconcile(sorter.main_langs)
                unrecorded.forget(map(location_of, self._paths))
            else:
                self._remove_excluded()
            self._note_files(reconciler.langs_of)
            langs = reconciler.langs | set(reconciler.deleted)
            changes = [self._change_of(lang, spool, lang in sorter.main_langs) for lang in langs]
            return apply_changes(self._store, changes, self._settings, self._edit.writing, vectors, self._crew)

    def _paths_given(self) -> list[Path]:
        """Returns the folders and files on disk, unless they come from an iterator."""
        known = KeysByPlace(self._edit.after.notes)
        paths = []
        sources = self._supplied if isinstance(self._supplied, list | tuple) else [self._supplied]
        for source in sources:
            # The documents of a source that is no longer there can still be excluded.
            if is_source(source) and self._mode == "sync" and known.within(location_of(Path(source))):
                paths.append(Path(source))
            elif is_source(source) and (path := on_disk(source)):
                paths.append(path)
            elif self._mode == "sync":
                raise ClirError(f"sync follows folders and files on disk, and {source!r:.60} is neither. Use update.")
        return paths

    def _fresh_documents(self) -> Documents:
        """Yields those of the files that are new or have changed. Every path is surveyed before any file is read."""
        for path in self._paths:
            self._rulebook.register(location_of(path), self._top or location_of(path))
        fresh = []
        unchanged = 0
        for path in self._paths:
            listing = self.reader.listing(path) if path.exists() else None
            files = self._survey.add(path, listing)
            changed = [file for file in files if not self._survey.is_unchanged(file)]
            unchanged += len(files) - len(changed)
            fresh.append((changed, path))
        for key, file in self._survey.found.items():
            if key in self._notes and self._notes[key].langs:
                self.reader.privacy.take_in(file.location)
        if unchanged:
            log.info("files that have not changed: %s", f"{unchanged:,}")
        for files, path in fresh:
            yield from self.reader.read(files, path)

    def _all_documents(self) -> Documents:
        return documents_from(self._supplied, self.reader.reader_for(self._rules), self._documents_of)

    def _documents_of(self, source: Source) -> Documents:
        path = on_disk(source)
        if not path:
            return self.reader.reader_for(self._rules).read(source)
        location = location_of(path)
        self._rulebook.register(location, self._top or location)
        listing = self.reader.listing(path)
        self._survey.know(path)
        if self._rulebook.patterns.excluding(location) or not (listing.files or path.is_dir()):
            return []
        check_has_files(listing, source)
        files = self._survey.add(path, listing) if self._mode == "replace" else listing.files
        documents = self.reader.read(files, path)
        return documents if self._edit.after.deletions or not files else refusing_none(documents, source)

    def _langs_for(self, document: InputDocument) -> tuple[str, ...]:
        return self.reader.rules.get(document.file, self._rules).langs

    def _reconcile(self, main_langs: set[str]) -> None:
        readings = self.reader.logbook().readings
        for key in self._survey.gone | self._survey.excluded:
            self._reconciler.remove(key)
            del self._edit.after.notes[key]
        prefixes_ids = self._prefixes_ids  # it looks at the rules of every file
        for key in sorted(readings.keys() & self._notes.keys()):
            self._reconciler.reconcile(key, readings[key], prefixes_ids)
        if self._mode == "replace":
            if self._is_collection:
                confirm_unread(self._survey, self._holdings, self.reader, self._rules.langs[0])
            else:
                confirm_replacement(self._survey, self._reconciler, self._holdings, readings, main_langs)
            return
        confirm_deletions(self._survey, self._reconciler, self._holdings, readings)
        spared = [str(readings[key].file.path) for key in self._reconciler.spared]
        if spared:
            log.warning("files whose old documents stay until they can be read again: %s", abridged(spared, 5))

    def _remove_excluded(self) -> None:
        """This is all that a command deletes if it only adds or updates."""
        for key in self._survey.known if self._rulebook.new_patterns else ():
            if self._rulebook.patterns.excluding(self._notes[key].path):
                self._reconciler.remove(key)
                del self._edit.after.notes[key]
            elif self._notes[key].has_members:
                self._reconciler.remove_excluded_members(key)

    @property
    def _prefixes_ids(self) -> bool:
        return any(rules.prefix_ids for rules in {self._rules, *self.reader.rules.values()})

    def _change_of(self, lang: str, spool: Spool, is_main: bool) -> Change:
        deleted = self._reconciler.deleted.get(lang, [])
        if lang not in self._reconciler.langs:
            return Change(lang, deleted=deleted)
        is_given = any(rules.langs == (lang,) for rules in {self._rules, *self.reader.rules.values()})
        documents = spool.documents(lang)
        # A few parts are no reason to refuse or to replace the documents of their language.
        mode = self._mode if is_main or self._mode == "sync" else "update"
        if mode == "sync":
            documents = self._reconciler.with_their_ids(documents, lang)
        return Change(
            lang,
            documents,
            mode,
            self._prefixes_ids,
            deleted=[] if mode == "replace" else deleted,
            other_ids=self._other_ids,
            key_now=self._holdings.key_now,
            lang_is_given=is_given,
        )

    def _other_ids(self, document: InputDocument) -> Iterable[str]:
        """Returns longer ids for a document, in case its own is taken.

        Two folders may have files of one name, and two tables rows of one number.
        """
        file = self.reader.giving.get(document.file)
        if not file or self._is_collection or self._mode == "append" or not (file.inside or self._mode == "sync"):
            return []
        return longer_ids(document.id, file.location, file.inside)

    def _note_files(self, langs_of: Callable[[str], list[str]]) -> None:
        notes = self._edit.after.notes
        for key, reading in self.reader.logbook().readings.items():
            old = self._notes.get(key)
            is_spared = key in self._reconciler.spared
            if key in self.reader.giving or is_spared:
                notes[key] = note_of(reading, langs_of(key), old, is_spared, self._rulebook, self._disk)
            elif old and self._mode == "sync":
                del notes[key]
            if old and key in notes and self._mode != "sync":
                # Only a sync deletes all the documents that a file no longer has, so the next one must read it.
                notes[key] = replace(notes[key], stamp=[], former_keys=old.former_keys)

    def _report(self) -> None:
        self.reader.report()
        matched = self.reader.logbook().matched | self._survey.matched
        for pattern, spellings in self._rulebook.new_patterns.items():
            if matched.isdisjoint(spellings):
                log.warning("the pattern %s matches nothing. Check how it is spelled.", pattern)
        count = self.reader.withholding.count
        if count:
            say = log.info if self._mode == "sync" else log.warning
            say("documents left out, since they were deleted by hand: %s. See `clir delete --undo`.", f"{count:,}")


def _folder_of_all(locations: Sequence[Path]) -> Path | None:
    """Returns the one folder that was given, or else the folder that holds all that was."""
    folders = [location if len(locations) == 1 and location.is_dir() else location.parent for location in locations]
    if not folders or len({folder.anchor for folder in folders}) > 1:
        return None
    return Path(os.path.commonpath(folders))
