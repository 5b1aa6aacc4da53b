"""Turns what is given to `clir index` into a change for each language."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from clir.errors import ClirError
from clir.formats.documents import DocumentReader, InputDocument
from clir.formats.given import GivenDocuments, documents_from, is_source
from clir.formats.ids import escaped
from clir.formats.reading.sources import on_disk
from clir.index.changes import Change, IfPresent, SupplementFor, Tally, apply_changes
from clir.index.file_notes import FileNote, Survey, notes_of
from clir.index.language_index import LanguageIndex
from clir.index.sorting import sort_by_language
from clir.index.spool import Spool
from clir.runtime.logs import logger_of
from clir.settings import Settings
from clir.storage.store import Store

log = logger_of(__name__)

# Held by a writer that looks at every language. No language has this code.
_WHOLE_INDEX = "archive"


@dataclass(frozen=True)
class Adding:
    store: Store
    reader: DocumentReader
    langs: Sequence[str]  # that of all the documents; or those to detect among; or none, to detect among all
    if_present: IfPresent
    prefix_ids: bool
    settings: Settings
    supplement_for: SupplementFor

    def carry_out(self, given: GivenDocuments) -> list[tuple[Tally, LanguageIndex | None]]:
        if self.if_present == "sync":
            return self._sync(_paths(given))
        documents = documents_from(given, self.reader)
        if len(self.langs) > 1 or not self.langs:
            with self.store.holding(_WHOLE_INDEX):
                return self._sorted(documents, None)

        def note_of(key: str) -> FileNote:
            return FileNote.of(*self.reader.files[key], list(self.langs), True)

        change = Change(self.langs[0], documents, self.if_present, self.prefix_ids, note_of=note_of)
        return apply_changes(self.store, [change], self.settings, self.supplement_for)

    def _sync(self, paths: Sequence[Path]) -> list[tuple[Tally, LanguageIndex | None]]:
        with self.store.holding(_WHOLE_INDEX), closing(self.reader):
            indexes = (LanguageIndex(*named) for named in self.store.open().items())
            survey = Survey(notes_of(indexes), self.reader, list(self.langs))
            for path in paths:
                survey.add(path)
            if survey.unchanged:
                log.info("files that have not changed: %s", f"{survey.unchanged:,}")
            return self._sorted(self._fresh(survey), survey)

    def _fresh(self, survey: Survey) -> Iterator[InputDocument]:
        for path, files in survey.fresh:
            # One path that is given may lie within another.
            yield from self.reader.read_files([file for file in files if file.key not in self.reader.files], path)

    def _sorted(
        self, documents: Iterable[InputDocument], survey: Survey | None
    ) -> list[tuple[Tally, LanguageIndex | None]]:
        notes = survey.notes if survey else {}

        def lang_of(key: str) -> str | None:
            """A language that was once given for a file holds until another is."""
            if self.langs:
                return None if self.langs[1:] else self.langs[0]
            return note.langs[0] if (note := notes.get(key)) and note.is_lang_given else None

        def note_of(key: str) -> FileNote:
            langs = sorted(lang for lang, keys in files.items() if key in keys)
            return FileNote.of(*self.reader.files[key], langs, bool(lang_of(key)))

        held = {lang: entry["facts"]["documents"] for lang, entry in self.store.manifest().parts.items()}
        with closing(Spool(self.store.folder)) as spool:
            files = sort_by_language(
                documents, spool, held, lambda d: [lang] if (lang := lang_of(d.file)) else self.langs
            )
            stale = survey.stale - self.reader.unopened if survey else set()
            langs = {*files, *(lang for key in stale for lang in notes[key].langs)}
            if not (langs or (survey and held)):
                raise ClirError("there are no documents to index. Give at least one that can be read.")
            how = self.if_present, self.prefix_ids, (), stale, note_of, self._other_id
            changes = [Change(lang, spool.documents(lang), *how) for lang in langs]
            return apply_changes(self.store, changes, self.settings, self.supplement_for)

    def _other_id(self, document: InputDocument) -> str | None:
        """Two folders may have files of one name, and two tables rows of one number."""
        if document.file and self.if_present != "append" and (found := self.reader.files[document.file][0]).inside:
            return f"{document.id}@{escaped(f'{found.root.name}/{found.inside}')}"
        return None


def _paths(given: object) -> list[Path]:
    paths = []
    for source in given if isinstance(given, list | tuple) else [given]:
        if not (is_source(source) and (path := on_disk(source))):
            raise ClirError(f"sync follows folders and files on disk, and {source!r:.60} is neither. Use update.")
        paths.append(path)
    return paths
