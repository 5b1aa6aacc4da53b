"""Opens indexes and models together under some settings. `Engine` is its public face."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, lru_cache, partial
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.languages import resolve_language
from clir.archive.catalogue import Catalogue
from clir.editions.works import Works
from clir.errors import ClirError
from clir.formats.packed_models import models_folder
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source, check_readable
from clir.index.language_index import LanguageIndex, indexed_language, open_index
from clir.index.links import languages_with
from clir.index.restriction import Restriction
from clir.legacy.mined_documents import mined_entries
from clir.pairs.archive_tables import is_table
from clir.pairs.models import FolderNames, Models
from clir.runtime.arguments import as_texts
from clir.runtime.logs import logger_of, quietly
from clir.search.filtering import selections
from clir.search.other_readings import OtherReading
from clir.search.pipeline import Pipeline
from clir.search.planning import Planner
from clir.search.query import Query
from clir.search.query_language import QueryLanguages
from clir.search.relations import Relations
from clir.search.rendering import Renderer
from clir.search.suggestion.completion import MOST_OFFERED, from_documents, from_training
from clir.search.suggestion.leading import lead_to_hits
from clir.search.suggestion.spelling import Corrector
from clir.search.syntax import interpreted
from clir.settings import Settings, flatten
from clir.storage.manifest import CATALOGUE, EDITIONS
from clir.storage.store import Part, Store, is_language
from clir.translation.lattice import Lattice
from clir.translation.result import Translation
from clir.translation.routes import Routes
from clir.translation.translator import Translators

if TYPE_CHECKING:
    from clir.archive.originals import Originals

log = logger_of(__name__)

Languages = str | Iterable[str] | None

_CACHED_FILTERS = 16
_CACHED_CORRECTORS = 4


class Folders(NamedTuple):
    indexes: tuple[Path, ...]
    models: tuple[Path, ...]


class Assembly:
    """Holds one state of the indexes and the models, under one set of settings."""

    def __init__(
        self,
        folders: Folders,
        index_parts: Mapping[str, Part],
        pairs: Mapping[str, Part],
        overrides: Mapping[str, object],
        names: FolderNames,
        restriction: Restriction,
        previous: "Assembly | None" = None,
    ) -> None:
        """Reuses the open indexes, models and caches of `previous` where they are still valid."""
        self.folders = folders
        # The settings that the caller gave, by their dotted keys.
        self.given = {key: value for key, value in flatten(overrides) if value is not None}
        self.settings = Settings.parse(overrides)
        self.restriction = restriction
        self._index_parts = index_parts
        if previous and not self._shares_settings(previous, "analysis.preset", "analysis.stemmer"):
            previous = None
        # Only what decides whether a file may be given out reads these. All else reads `indexes`.
        self._whole_indexes: Mapping[str, LanguageIndex] = self._open_indexes(previous)
        self.indexes: Mapping[str, LanguageIndex] = self._restricted_indexes(previous)
        self.models: Models = self._open_models(pairs, names, previous)
        check_readable(self.settings.translation.glossaries)
        if self.settings.analysis.preset or self.settings.analysis.stemmer:
            for lang in self.indexes:
                self.analyser(lang)  # refuses one that does not match
        self._translators: Translators = self._open_translators(previous)
        self._planner = Planner(self.indexes, self.models, self._translators, self.settings)
        self._corrector = lru_cache(_CACHED_CORRECTORS)(self._make_corrector)
        self.selections = lru_cache(_CACHED_FILTERS)(partial(selections, self.indexes))
        self._catalogues: dict[tuple[str, ...], Catalogue] = previous._catalogues if previous else {}
        self.detector = QueryLanguages(self.indexes, self.models, self.analyser)

    @classmethod
    def open(
        cls,
        indexes: tuple[Path, ...],
        models: Sequence[Source],
        overrides: Mapping[str, object],
        restriction: Restriction = Restriction(),
    ) -> "Assembly":
        folders = Folders(indexes, tuple(map(models_folder, models)))
        names = FolderNames(_first_name(indexes), _first_name(models))
        absolute = Folders(tuple(map(Path.absolute, folders.indexes)), tuple(map(Path.absolute, folders.models)))
        index_parts, pairs = _opened(folders)
        return cls(absolute, index_parts, pairs, overrides, names, restriction)

    def refreshed(self) -> "Assembly":
        """Returns an assembly of its folders as they are now, which is itself if they have not changed."""
        with quietly():
            index_parts, pairs = _opened(self.folders)
        if self.has_parts(index_parts, pairs):
            return self
        return Assembly(self.folders, index_parts, pairs, self.given, self.models.names, self.restriction, self)

    def has_parts(self, index_parts: Mapping[str, Part], pairs: Mapping[str, Part]) -> bool:
        return _state(index_parts) == _state(self._index_parts) and _state(pairs) == _state(self.models.parts)

    def has_outdated_documents(self) -> bool:
        """Tells whether its index has been changed or removed.

        An index with a damaged manifest counts as unchanged, since no writer can change it.
        """
        checksums: dict[str, str] = {}
        for folder in self.folders.indexes:
            try:
                entries = Store(folder, "index").manifest().parts
            except ClirError:
                return False
            checksums |= {name: entry["checksum"] for name, entry in entries.items()}
        return any(checksums.get(lang) != index.part.checksums[-1] for lang, index in self.indexes.items())

    def under(self, overrides: Mapping[str, object]) -> "Assembly":
        """Returns an assembly with these settings in place of its own."""
        return Assembly(
            self.folders, self._index_parts, self.models.parts, overrides, self.models.names, self.restriction, self
        )

    def within(self, restriction: Restriction, previous: "Assembly | None" = None) -> "Assembly":
        """Returns an assembly with this restriction in place of its own.

        `previous` is one that had the same restriction, in an earlier state of the index.
        """
        names = self.models.names
        return Assembly(
            self.folders, self._index_parts, self.models.parts, self.given, names, restriction, previous or self
        )

    def indexed(self, name: str) -> str:
        return indexed_language(name, self.indexes)

    def analyser(self, lang: str) -> Analyser:
        """Returns the language's analyser as the index has it, or else the models, or else the settings."""
        if self.indexes:
            index = self.indexes.get(lang) or next(iter(self.indexes.values()))
            return index.analyser.in_lang(lang)
        partners = self.models.partners(lang)
        if partners:
            return self.models.direction(lang, partners[0]).query.analyser
        return analyser_for(lang, self.settings.analysis.preset, self.settings.analysis.stemmer)

    def translate(self, query: Query, lang: str, to: str) -> Translation:
        if self.settings.query.syntax:
            query = interpreted(query, self.indexes).query
        settings = self.settings.translation
        if not self.indexes and (settings.translators or settings.glossaries):
            looked_up = "translation.model" if settings.translators else "a glossary"
            raise ClirError(f"what {looked_up} gives is looked up in the documents. Give an index.")
        if query.pins or query.bans or query.translations or settings.translators or settings.glossaries:
            (translation,) = self.pipeline(lang, [to], query.translations).translate(query).values()
            return translation
        doc_lang = self.indexed(to) if self.indexes else resolve_language(to)
        route = self._translators.routes.between(resolve_language(lang), doc_lang)
        tokens = self._planner.query_analyser(route.analyser, [route]).tokens(query.words)
        _, candidates = self._translators.along([route]).translate(Lattice.of_lanes([tokens], 1))
        return candidates.translation(0)

    def resolved(self, query: Query) -> Query:
        """Returns the query with the languages of its translations named as the index names them."""
        if not query.translations:
            return query
        return replace(
            query, translations={self.indexed(name): wording for name, wording in query.translations.items()}
        )

    def pipeline(self, lang: str, only: Languages, translated_langs: Iterable[str] = ()) -> Pipeline:
        """Returns the pipeline for queries in `lang`. It fails before any work is done if a language is out of reach.

        `translated_langs` are those for which the queries bring their own translations.
        """
        names = only.replace(",", " ").split() if isinstance(only, str) else only
        lang = resolve_language(lang)
        if names is None:
            doc_langs = self._planner.needed(lang, frozenset(translated_langs))
        else:
            doc_langs = sorted(set(map(self.indexed, as_texts("only", names))))
        if not doc_langs:
            raise ClirError("there is no language to search. Give an index, and at least one of its languages.")
        return self._planner.pipeline(lang, tuple(doc_langs), frozenset(translated_langs))

    def reachable(self, lang: str, translated_langs: Iterable[str] = ()) -> list[str] | None:
        """Returns the languages that a query reaches and warns of the others, or None if it reaches all or none."""
        reached = self._planner.reached(resolve_language(lang), frozenset(translated_langs))
        return reached if 0 < len(reached) < len(self.indexes) else None

    def reaches(self, lang: str, doc_lang: str) -> bool:
        return self._planner.is_reached(lang, doc_lang, frozenset())

    def other_readings(self, pipeline: Pipeline, odds: Mapping[str, float]) -> list[OtherReading]:
        """Returns the ways to read a query as each of some other languages, in the documents that those reach."""
        readings = []
        for lang, lang_odds in odds.items():
            reached = [doc_lang for doc_lang in pipeline.intake.searched if self.reaches(lang, doc_lang)]
            if reached:
                other = self.pipeline(lang, reached)
                # A weight is a probability that has been tempered, and so are these.
                readings.append(OtherReading(other.intake, other.translator, math.sqrt(lang_odds)))
        return readings

    def complete(self, text: str, lang: str | None, expected: Sequence[str]) -> list[str]:
        """Returns the words that may finish a query: those of the documents, and then those of the training text.

        Without a `lang`, the training text is asked only if the documents have nothing in any language.
        """
        indexes = [index for index in self.indexes.values() if lang in (None, index.lang)]
        words = from_documents(text, indexes)
        if lang is None:
            lang = next(iter(expected), "en")
            if words or lang in self.indexes:
                return words
        known = self.models.known(self.analyser(lang))
        reached = [doc_lang for doc_lang in self.indexes if self.reaches(lang, doc_lang)]
        if not known or len(words) == MOST_OFFERED or (self.indexes and not reached):
            return words
        # With no index, there is nothing to hold a word back.
        leads = partial(lead_to_hits, self.pipeline(lang, reached)) if reached else partial(map, bool)
        offered = {word.casefold() for word in words}
        others = [word for word in from_training(text, known, leads) if word.casefold() not in offered]
        return [*words, *others][:MOST_OFFERED]

    def corrector(self, lang: str, only: Languages) -> Corrector:
        return self._corrector(self.pipeline(lang, self.reachable(lang) if only is None else only))

    @cached_property
    def works(self) -> Works | None:
        """The works of the index, or None if each of its documents is one."""
        parts = [
            part for name, part in self._index_parts.items() if name.startswith(EDITIONS) and part.metadata["folds"]
        ]
        works = Works(self.indexes, parts) if parts else None
        if self.settings.merge.fold_translations:
            pairs = mined_entries(list(self.indexes.values()), self.models.parts)
            if len(pairs):
                works = works or Works(self.indexes, parts)
                works.join(pairs)
            if not works:
                command = self.models.names.command("--mine")
                log.warning("nothing is folded, since no translated documents have been found. Try `%s`.", command)
        return works

    @cached_property
    def renderer(self) -> Renderer:
        return Renderer(self.models, self.indexes, self.analyser, self.settings)

    @cached_property
    def relations(self) -> Relations:
        return Relations(self.indexes, self.works, self._catalogue)

    @cached_property
    def originals(self) -> "Originals":
        # It imports the readers of every kind of file, which a search should not wait for.
        from clir.archive.originals import Originals

        return Originals(self._catalogue, self.indexes, self._whole_indexes, ReadOptions.of(self.settings))

    def locate(self, doc_id: str, lang: str | None) -> tuple[LanguageIndex, int]:
        """Returns the index that has a document, and its number there."""
        langs = [self.indexed(lang)] if lang else languages_with(self.indexes, doc_id)
        if len(langs) > 1:
            raise ClirError(f"the id {doc_id} is in {', '.join(langs)}. Choose one with lang.")
        doc = self.indexes[langs[0]].find(doc_id) if langs else -1
        if doc < 0:
            subject = f"no {langs[0]} document" if langs else "no document"
            raise ClirError(f"{subject} has the id {doc_id}. Give one that Engine.index(lang).ids has.")
        return self.indexes[langs[0]], doc

    @property
    def _catalogue(self) -> Catalogue:
        """The catalogue of the index. It is large, so the assemblies that come from one another share the latest."""
        parts = [part for name, part in self._index_parts.items() if name.startswith(CATALOGUE)]
        checksums = tuple(part.arrays.checksum for part in parts)
        catalogue = self._catalogues.get(checksums)
        if not catalogue:
            catalogue = Catalogue.stored_in(parts)
            self._catalogues.clear()
            self._catalogues[checksums] = catalogue
        return catalogue

    def _make_corrector(self, pipeline: Pipeline) -> Corrector:
        return Corrector(pipeline, self.models.known(pipeline.intake.analyser.analyser))

    def _shares_settings(self, previous: "Assembly", *names: str) -> bool:
        return bool(attrgetter(*names)(previous.settings) == attrgetter(*names)(self.settings))

    def _open_indexes(self, previous: "Assembly | None") -> dict[str, LanguageIndex]:
        indexes = {}
        for lang, part in sorted(self._index_parts.items()):
            if not is_language(lang):
                continue
            old = previous._whole_indexes.get(lang) if previous else None
            if old and old.part.checksums == part.checksums:
                indexes[lang] = old
            else:
                indexes[lang] = LanguageIndex(lang, part, self.settings.analysis)
        return indexes

    def _restricted_indexes(self, previous: "Assembly | None") -> Mapping[str, LanguageIndex]:
        if not self.restriction.layers:
            return self._whole_indexes
        reusable = previous.indexes if previous and previous.restriction == self.restriction else {}
        return self.restriction.applied_to(self._whole_indexes, reusable)

    def _open_models(self, pairs: Mapping[str, Part], names: FolderNames, previous: "Assembly | None") -> Models:
        if previous and previous.has_parts(self._index_parts, pairs) and previous.restriction == self.restriction:
            return previous.models
        tables = {name: part for name, part in self._index_parts.items() if is_table(name)}
        models = Models(names, pairs, self.settings.analysis, self.indexes, tables)
        if previous:
            models.reuse(previous.models)
        return models

    def _open_translators(self, previous: "Assembly | None") -> Translators:
        if previous and previous.models is self.models and self._shares_settings(previous, "translation", "resources"):
            return previous._translators
        return Translators(Routes(self.models, self.indexes, self.settings))


def _first_name(folders: Sequence[Source]) -> str | None:
    return str(folders[0]) if folders else None


def _opened(folders: Folders) -> tuple[dict[str, Part], dict[str, Part]]:
    """Returns the languages, tables, editions and catalogues of the indexes, and the pairs of the models."""
    stores = [Store(folder, "index") for folder in folders.indexes]
    # These are opened first. A newer catalogue could vouch for a file that holds more than the documents do.
    catalogues: dict[str, Part] = {}
    for number, store in enumerate(stores):
        with suppress(ClirError):  # a search does without
            catalogues |= {f"{name}-{number}": part for name, part in store.open(CATALOGUE).items()}
    index_parts = _joined(open_index(store) | store.open(is_table) for store in stores) | catalogues
    for number, store in enumerate(stores):
        index_parts |= {f"{name}-{number}": part for name, part in store.open(EDITIONS).items()}
    return index_parts, _joined(Store(folder, "models").open() for folder in folders.models)


def _state(parts: Mapping[str, Part]) -> dict[str, tuple[str, ...]]:
    return {name: part.checksums for name, part in parts.items()}


def _joined(stores: Iterable[Mapping[str, Part]]) -> dict[str, Part]:
    parts: dict[str, Part] = {}
    for store in stores:
        for name, part in store.items():
            first = parts.setdefault(name, part)
            if first is not part:
                raise ClirError(f"there is {first.origin}, and {part.origin} too. Give only one of those folders.")
    return parts
