"""Makes a catalogue for an index of format 2, where each language notes its own files and nothing else is recorded."""

import json
import os
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from clir.errors import ClirError
from clir.index.language_index import LanguageIndex, sound_languages
from clir.index.sources import FileNote, IndexedSource
from clir.storage.store import Part, Store


class _Row(NamedTuple):
    """A file, as a language of format 2 notes it."""

    root: str = ""  # the folder that was given; empty if the file was given itself
    inside: str = ""
    mount: str = ""
    stamp: Sequence[int] = ()
    langs: Sequence[str] = ()
    is_lang_given: bool = False


def sources_and_notes(store: Store) -> tuple[dict[Path, IndexedSource], dict[str, FileNote]]:
    """Makes a catalogue's sources and notes from what the languages say of their files.

    Every note lacks its recipe, so the next sync reads each file again.
    """
    parts = sound_languages(store)
    written = max((_written_at(part) for part in parts.values()), default=0)
    sources: dict[Path, IndexedSource] = {}
    notes: dict[str, FileNote] = {}
    for lang, part in parts.items():
        for key, row in _rows_of(lang, part).items():
            path = _path_of(key)
            langs = sorted({lang, *row.langs})
            notes[key] = FileNote(str(path), row.inside, list(row.stamp), langs=langs, mount=row.mount)
            if row.root:
                sources[Path(row.root)] = IndexedSource(is_folder=True, unrecorded_before=written)
            if row.is_lang_given or not row.root:
                options = {"lang": [lang]} if row.is_lang_given else {}
                sources[path] = IndexedSource(is_folder=False, options=options, unrecorded_before=written)
    _lift_languages(sources, notes)
    return sources, notes


def _lift_languages(sources: dict[Path, IndexedSource], notes: dict[str, FileNote]) -> None:
    """Moves a language that every file of a folder was given to the folder itself."""
    for folder, source in [(path, source) for path, source in sources.items() if source.is_folder]:
        files = [note.path for note in notes.values() if note.path.is_relative_to(folder)]
        options = [sources[path].options if path in sources else {} for path in files]
        if options and options[0] and options.count(options[0]) == len(options):
            sources[folder] = replace(source, options=options[0])
            for path in files:
                del sources[path]


def _written_at(part: Part) -> int:
    try:
        return part.arrays.path.stat().st_mtime_ns
    except FileNotFoundError:
        return time.time_ns()  # another writer has just replaced it


def _rows_of(lang: str, part: Part) -> dict[str, _Row]:
    """Returns a language's rows, by their files' keys.

    An index of a later format that has lost its catalogue still has its files' keys.
    """
    try:
        if "files" in part.arrays:
            return {key: _Row(*row) for key, row in json.loads(part.arrays["files"].tobytes()).items()}
        return {key: _Row() for key in LanguageIndex(lang, part).file_counts if key}
    except ClirError:
        return {}  # a damaged language must not stop another from being built


def _path_of(key: str) -> Path:
    _, host, path, *_ = urlsplit(key)
    name = unquote(f"//{host}{path}" if host else path, errors="surrogateescape")
    return Path(name if host or os.name == "posix" else name.removeprefix("/"))
