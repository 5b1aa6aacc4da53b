"""Works out how each file is read, from the sources that it lies in and from what a command says of them."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from xxhash import xxh3_64_hexdigest

from clir.analysis.languages import resolve_language
from clir.documents.patterns import Patterns, lineage, spellings_of
from clir.formats.reading.options import ReadOptions
from clir.index.sources import FileNote, IndexedSource
from clir.settings import KEYS, LimitSettings, Settings, flatten

# Raise it when the same file comes to give other documents, so that the next sync reads every file again.
READERS_VERSION = 2


@dataclass(frozen=True)
class Wishes:
    """What one command says of how to read its sources."""

    include: Sequence[str]
    exclude: Sequence[str]
    options: Mapping[str, Any]  # as a source has them
    resets: bool  # whether to forget what earlier commands said

    @staticmethod
    def options_of(overrides: Mapping[str, object] | None, langs: Sequence[str], prefix_ids: bool) -> dict[str, Any]:
        settings = Settings.parse(overrides)
        options: dict[str, Any] = {}
        for key, value in flatten(overrides or {}):
            section = key.partition(".")[0]
            if section in ("input", "limits") and value is not None:
                options[key] = getattr(getattr(settings, section), KEYS[key].name)
        if langs:
            options["lang"] = list(langs)
        if prefix_ids:
            options["prefix_ids"] = True
        return options


@dataclass(frozen=True)
class ReadingRules:
    """How some files are read."""

    how: ReadOptions
    langs: tuple[str, ...]  # that of all their documents; or those to detect among; or none, to detect among all
    prefix_ids: bool

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "ReadingRules":
        return _parsed(json.dumps(options, sort_keys=True))


@lru_cache(100)
def _parsed(options_as_json: str) -> ReadingRules:
    settings = json.loads(options_as_json)
    names = settings.pop("lang", [])
    prefix_ids = settings.pop("prefix_ids", False)
    how = ReadOptions.of(Settings.parse(settings), *names)
    return ReadingRules(how, tuple(dict.fromkeys(map(resolve_language, names))), prefix_ids)


class Rulebook:
    """The sources of an index, as one command changes them.

    Patterns add up, so that none is dropped by accident, and hold for every command. An option takes the place of an
    earlier one. A command that `starts_afresh`, as for a test collection, has only the options that it names itself.
    """

    def __init__(self, sources: dict[Path, IndexedSource], wishes: Wishes, starts_afresh: bool) -> None:
        self.sources = sources
        self._before = dict(sources)
        self.wishes = wishes
        self._starts_afresh = starts_afresh
        self._include = {path: source.include for path, source in sources.items() if source.include}
        self._exclude = {path: source.exclude for path, source in sources.items() if source.exclude}
        self.patterns = Patterns(self._include, self._exclude)
        self.new_sources: set[Path] = set()
        self.new_patterns: dict[str, set[str]] = {}  # the stored spellings of each that was typed for the first time

    def register(self, location: Path, top: Path) -> None:
        """Notes the wishes for a folder or a file. `top` holds it, and all that were given with it."""
        wishes = self.wishes
        is_folder = location.is_dir() or (location in self.sources and self.sources[location].is_folder)
        if is_folder:
            self._overrule_within(location)
        if not (location in self.sources or self.root_of(location)):
            self.new_sources.add(location)
        old = self.sources.get(location, IndexedSource(is_folder))
        if wishes.resets:
            old = IndexedSource(is_folder, unrecorded_before=old.unrecorded_before)
        options = wishes.options if self._starts_afresh else {**old.options, **wishes.options}
        source = replace(
            old,
            is_folder=is_folder,
            include=self._added(old.include, wishes.include, location, top),
            exclude=self._added(old.exclude, wishes.exclude, location, top),
            options={key: value for key, value in options.items() if not _is_lowered_limit(key, value)},
            inode=location.stat().st_ino if location.is_dir() else old.inode,
        )
        has_own_rules = source.include or source.exclude or source.options or source.unrecorded_before
        self.put(location, source if has_own_rules or self.root_of(location) in (None, location) else None)

    def put(self, location: Path, source: IndexedSource | None) -> None:
        for table in self.sources, self._include, self._exclude:
            table.pop(location, None)
        if source:
            self.sources[location] = source
            if source.include:
                self._include[location] = source.include
            if source.exclude:
                self._exclude[location] = source.exclude

    def withdraw(self, location: Path) -> None:
        """Drops a source that has no documents left, but for the exclusions that it had, in case it comes back."""
        before = self._before.get(location)
        self.put(location, before if before and before.exclude else None)

    def around(self, location: Path) -> Iterator[tuple[Path, IndexedSource]]:
        """Yields the sources that something lies in, or is, from the outermost."""
        for path in lineage(location):
            source = self.sources.get(path)
            if source:
                yield path, source

    def root_of(self, location: Path) -> Path | None:
        """Returns the indexed folder that a location lies in, if any.

        Part of a folder that was indexed keeps the ids that it has there.
        """
        return next((path for path, source in self.around(location) if source.is_folder), None)

    def rules_for(self, location: Path) -> ReadingRules:
        options: dict[str, Any] = {}
        if not self._starts_afresh:
            for _, source in self.around(location):
                options |= source.options
        return ReadingRules.of({**options, **self.wishes.options})

    def recipe(self, location: Path, has_members: bool, has_failed: bool) -> str:
        """Returns a digest of all that a file's documents depend on, but for its bytes."""
        patterns = tuple(self.patterns.excluding_in(location)) if has_members else ()
        return _recipe(self.rules_for(location), patterns, has_failed)

    def _overrule_within(self, folder: Path) -> None:
        if not (self.wishes.resets or self.wishes.options):
            return
        within = os.path.join(folder, "")  # noqa: PTH118, since comparing strings is far quicker
        for path, source in list(self.sources.items()):
            if str(path).startswith(within):
                options = {key: value for key, value in source.options.items() if key not in self.wishes.options}
                self.put(path, None if self.wishes.resets else replace(source, options=options))

    def _added(self, stored: list[str], typed: Sequence[str], location: Path, top: Path) -> list[str]:
        patterns = list(stored)
        for pattern in typed:
            spellings = spellings_of(pattern, location, top)
            root = self.root_of(location)
            if root and root != location and "/" in pattern and (root / pattern).is_relative_to(location):
                spellings.append(str(root / pattern))
            if set(spellings).isdisjoint(stored):
                self.new_patterns.setdefault(pattern, set()).update(spellings)
            patterns += spellings
        return list(dict.fromkeys(patterns))


@lru_cache(100)
def _recipe(rules: ReadingRules, patterns: tuple[str, ...], has_failed: bool) -> str:
    options = replace(rules.how.input, skip_bad=False, follow_links=False)
    limits = asdict(rules.how.limits) if has_failed else None
    ingredients = [asdict(options), sorted(rules.langs), rules.prefix_ids, patterns, limits]
    return f"{READERS_VERSION}:{xxh3_64_hexdigest(json.dumps(ingredients).encode())}"


def is_of_older_readers(note: FileNote) -> bool:
    """Tells whether the same bytes may now give other texts than the index has of them."""
    return not note.recipe.startswith(f"{READERS_VERSION}:")


def _is_lowered_limit(key: str, value: Any) -> bool:
    """Tells whether an option is a limit that is no higher than its default.

    A raised limit is what some file needs. One that was lowered for one run must not shut files out for good.
    """
    return key.startswith("limits.") and bool(value <= getattr(LimitSettings(), KEYS[key].name))
