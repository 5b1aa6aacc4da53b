"""Puts indexes, models and settings together into pipelines. `Engine` is its public face."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.compounds import Compounds
from clir.analysis.languages import resolve_language
from clir.analysis.normalise import fold
from clir.analysis.provenance import check_label
from clir.dense.choosing import query_encoder
from clir.dense.encoder import EmbeddingRecipe, Encoder
from clir.dense.similarity import similarity_for
from clir.errors import ClirError, abridged
from clir.formats.bitext.sides import Pair
from clir.formats.glossary import read_glossary
from clir.formats.packed_models import models_folder
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source, check_readable
from clir.formats.sentences import read_stop_words
from clir.index.language_index import LanguageIndex, indexed_language, open_index
from clir.merge.merger import Merger
from clir.pairs.archive_tables import is_table
from clir.pairs.models import FolderNames, Models
from clir.retrieval.hybrid import Fusion
from clir.retrieval.searcher import Searcher
from clir.runtime.arguments import as_texts
from clir.runtime.logs import logger_of, quietly
from clir.search.filtering import selections
from clir.search.folding import TranslationGroups
from clir.search.outside import Outside
from clir.search.pipeline import Pipeline
from clir.search.query import Query, with_clauses
from clir.search.query_analysis import QueryAnalyser
from clir.search.query_language import QueryLanguages
from clir.search.reranking import Reranker
from clir.search.route import Route
from clir.search.suggestion.spelling import Corrector
from clir.search.terminology import Terminology
from clir.settings import Settings, flatten
from clir.storage.store import Part, Store, is_language
from clir.translation.gloss import Glosser
from clir.translation.machine import machine_translator
from clir.translation.routing import Translators
from clir.translation.translated_query import TranslatedQuery
from clir.translation.translator import Translator

log = logger_of(__name__)

Languages = str | Iterable[str] | None

# A server is asked for any choice of languages, and for queries in several.
_CACHED_FILTERS, _CACHED_PIPELINES, _CACHED_CORRECTORS = 16, 256, 4


class Folders(NamedTuple):
    indexes: tuple[Path, ...]
    models: tuple[Path, ...]


class Assembly:
    def __init__(
        self, folders: Folders, of_index: Mapping[str, Part], pairs: Mapping[str, Part], given: Mapping[str, object],
        names: FolderNames, like: "Assembly | None" = None,
    ) -> None:  # fmt: skip
        """It shares what one `like` it, but for its settings or its state, has read and translated, if still valid."""
        self.folders, self.given = folders, {key: value for key, value in flatten(given) if value is not None}
        self.settings = settings = Settings.parse(given)

        def shares(*names: str) -> bool:
            return like is not None and attrgetter(*names)(like.settings) == attrgetter(*names)(settings)

        old_indexes: Mapping[str, LanguageIndex] = {}
        old_models: Models | None = None
        if like and shares("analysis.preset", "analysis.stemmer"):
            old_indexes, old_models = like.indexes, like.models
        self.indexes: Mapping[str, LanguageIndex] = {
            lang: old
            if (old := old_indexes.get(lang)) and old.part.checksums == part.checksums
            else LanguageIndex(lang, part, settings.analysis)
            for lang, part in sorted(of_index.items())
            if is_language(lang)
        }
        self._of_index = of_index
        tables = {name: part for name, part in of_index.items() if is_table(name)}
        self.models: Models = Models(names, pairs, settings.analysis, self.indexes, tables)
        if like and old_models and like.has_parts(of_index, pairs):
            self.models = old_models
        elif old_models:
            self.models.reuse(old_models)
        check_readable(settings.translation.glossaries)
        if settings.analysis.preset or settings.analysis.stemmer:
            list(map(self.analyser, self.indexes))  # refuses one that does not match
        translates_alike = self.models is old_models and shares("translation", "resources")
        self._translators: Translators = (
            like._translators if like and translates_alike else Translators(self.models, self.indexes, settings)
        )
        self._retrieval = {self.indexed(lang): values for lang, values in settings.retrieval_by_lang.items()}
        self._encoders: dict[EmbeddingRecipe, Encoder] = {}
        self._pipeline, self._searcher = lru_cache(_CACHED_PIPELINES)(self._make_pipeline), cache(self._make_searcher)
        self._compounds, self._encoder = cache(self._make_compounds), cache(self._make_encoder)
        self._stop_words, self.glosser = cache(self._read_stop_words), cache(partial(Glosser, self.models))
        self._corrector = lru_cache(_CACHED_CORRECTORS)(self._make_corrector)
        self._machine = cache(partial(machine_translator, settings=settings, models=self.models))
        self._groups = cache(partial(TranslationGroups, self.models))
        self._warn_of_no_table, self._reached = cache(self._warn_of_missing), cache(self._find_reached)
        self.selections = lru_cache(_CACHED_FILTERS)(partial(selections, self.indexes))
        self.detector = QueryLanguages(self.indexes, self.models, self.analyser)

    @classmethod
    def open(cls, indexes: tuple[Path, ...], models: Sequence[Source], given: Mapping[str, object]) -> "Assembly":
        folders = Folders(indexes, tuple(map(models_folder, models)))
        names = FolderNames(*(str(each[0]) if each else None for each in (indexes, models)))
        absolute = Folders(*(tuple(map(Path.absolute, each)) for each in folders))
        return cls(absolute, *_opened(folders), given, names)

    def refreshed(self) -> "Assembly":
        """One of its folders as they are now, which is itself if they have not changed."""
        with quietly():
            indexes, pairs = _opened(self.folders)
        if self.has_parts(indexes, pairs):
            return self
        return Assembly(self.folders, indexes, pairs, self.given, self.models.names, self)

    def has_parts(self, of_index: Mapping[str, Part], pairs: Mapping[str, Part]) -> bool:
        return (_state(of_index), _state(pairs)) == (_state(self._of_index), _state(self.models.parts))

    def has_outdated_documents(self) -> bool:
        """Tells whether its index has been changed or removed. One with a damaged manifest has not: no writer can."""
        checksums: dict[str, str] = {}
        for folder in self.folders.indexes:
            try:
                entries = Store(folder, "index").manifest().parts
            except ClirError:
                return False
            checksums |= {name: entry["checksum"] for name, entry in entries.items()}
        return any(checksums.get(lang) != index.part.checksums[-1] for lang, index in self.indexes.items())

    def under(self, given: Mapping[str, object]) -> "Assembly":
        """One with these settings in place of its own."""
        return Assembly(self.folders, self._of_index, self.models.parts, given, self.models.names, self)

    def indexed(self, name: str) -> str:
        return indexed_language(name, self.indexes)

    def analyser(self, lang: str) -> Analyser:
        """As the index has it, or else the models, or else the settings."""
        if self.indexes:
            return (self.indexes.get(lang) or next(iter(self.indexes.values()))).analyser.in_lang(lang)
        if partners := self.models.partners(lang):
            return self.models.direction(lang, partners[0]).query.analyser
        return analyser_for(lang, self.settings.analysis.preset, self.settings.analysis.stemmer)

    def translate(self, query: Query, lang: str, to: str) -> TranslatedQuery:
        query = with_clauses(query)[0] if self.settings.query.syntax else query
        settings = self.settings.translation
        looked_up = "translation.model" if settings.translators else "a glossary" if settings.glossaries else None
        if looked_up and not self.indexes:
            raise ClirError(f"what {looked_up} gives is looked up in the documents. Give an index.")
        if query.pins or query.bans or query.translations or looked_up:
            return self.pipeline(lang, [to], query.translations).translate(query)[0]
        query_lang, doc_lang = resolve_language(lang), self.indexed(to) if self.indexes else resolve_language(to)
        translator = self._translators.get(query_lang, doc_lang)
        analyser = self._query_analyser(translator.query_analyser, [translator])
        return translator.translate([analyser.tokens(query.words)])[1][0]

    def resolved(self, query: Query) -> Query:
        """With the languages of its translations as the index names them."""
        if not query.translations:
            return query
        return replace(query, translations={self.indexed(name): each for name, each in query.translations.items()})

    def pipeline(self, lang: str, only: Languages, given: Iterable[str] = ()) -> Pipeline:
        """Fails before any work is done if a language cannot be reached. Translations are `given` for some."""
        names = only.replace(",", " ").split() if isinstance(only, str) else only
        doc_langs = sorted(self.indexes if names is None else set(map(self.indexed, as_texts("only", names))))
        if not doc_langs:
            raise ClirError("there is no language to search. Give an index, and at least one of its languages.")
        return self._pipeline(resolve_language(lang), tuple(doc_langs), frozenset(given))

    def reachable(self, lang: str, given: Iterable[str] = ()) -> list[str] | None:
        """The languages that a query can be searched in, with a warning of the others. None if that is all, or none."""
        reached = self._reached(resolve_language(lang), frozenset(given))
        return reached if 0 < len(reached) < len(self.indexes) else None

    def corrector(self, lang: str, only: Languages) -> Corrector:
        return self._corrector(self.pipeline(lang, self.reachable(lang) if only is None else only))

    def _is_reached(self, lang: str, doc_lang: str, is_given: bool) -> bool:
        if lang == doc_lang or self._translators.reaches(lang, doc_lang) or self.settings.dense.needs_vectors:
            return True
        return bool((outside := self._outside(lang, doc_lang, is_given)) and outside.weight == 1)

    def _find_reached(self, lang: str, given: frozenset[str]) -> list[str]:
        reached = [doc_lang for doc_lang in self.indexes if self._is_reached(lang, doc_lang, doc_lang in given)]
        if reached and (others := [other for other in self.indexes if other not in reached]):
            self._warn_of_missing(lang, others, "not searched")
        return reached

    def _warn_of_missing(self, lang: str, others: Sequence[str], outcome: str) -> None:
        missing = f"no table translates {lang} into {abridged(others)}"
        log.warning("%s, so those documents are %s. %s", missing, outcome, self.models.remedy(lang, others))

    def _make_corrector(self, pipeline: Pipeline) -> Corrector:
        return Corrector(pipeline, self.models.known(pipeline.analyser.analyser))

    def _make_pipeline(self, query_lang: str, doc_langs: Sequence[str], given: frozenset[str]) -> Pipeline:
        settings, analyser = self.settings, self.indexes[doc_langs[0]].analyser.in_lang(query_lang)
        before = settings.feedback.before_translation and settings.dense.method_in_use != "alone"
        if before and query_lang not in self.indexes:
            raise ClirError(
                f"feedback before translation needs documents in {query_lang}, and the index has none. "
                "Index some, or set feedback.stage=after."
            )
        encoder = self._encoder((*doc_langs, *[query_lang] * before))

        def route(lang: str) -> Route:
            index, method = self.indexes[lang], settings.dense.method_in_use
            check_label(index.analyser.label, analyser.label, f"the {lang} index")
            searcher = self._searcher(lang, encoder)
            outside = None if method == "alone" else self._outside(query_lang, lang, lang in given)
            is_enough = method == "alone" or bool(outside and outside.weight == 1)
            if is_enough or (method == "hybrid" and not self._translators.reaches(query_lang, lang)):
                if not (is_enough or outside):
                    self._warn_of_no_table(query_lang, (lang,), "searched by embeddings alone")
                return Route(self._translators.untranslated(query_lang, lang), searcher, False, outside)
            makes_sets = settings.translation.makes_sets and lang != query_lang
            return Route(self._translators.get(query_lang, lang), searcher, True, outside, makes_sets=makes_sets)

        def reading(route: Route, shared: QueryAnalyser) -> Route:
            own = route.translator.query_analyser
            if not route.has_words or own.agrees_with(shared.analyser):
                return route
            return replace(route, analyser=self._query_analyser(own, [route.translator]))

        missing = [lang for lang in doc_langs if not self._is_reached(query_lang, lang, lang in given)]
        if missing[1:]:
            raise self.models.no_table(query_lang, *missing)
        routes = list(map(route, doc_langs))
        translators = [each.translator for each in routes if each.has_words]
        # The commonest. Those that agree on words may differ on numbers, where an index knows better than a table.
        used = [each.query_analyser for each in sorted(translators, key=lambda each: each.route[-1] != query_lang)]
        commonest = max(used or [analyser], key=lambda one: sum(map(one.agrees_with, used)))
        shared = self._query_analyser(commonest, translators)
        glossary = cache(partial(Terminology.of, self._glossary_entries(query_lang, doc_langs)))
        return Pipeline(
            shared,
            glossary,
            [reading(each, shared) for each in routes],
            reading(route(query_lang), shared) if before else None,
            encoder,
            Merger(settings.merge),
            self._groups() if settings.merge.fold_translations and routes[1:] else None,
            None if settings.rerank.method == "none" else Reranker(settings.rerank, settings.resources),
            self.indexes,
            settings,
        )

    def _glossary_entries(self, query_lang: str, doc_langs: Sequence[str]) -> dict[str, list[Pair]]:
        others, how = [lang for lang in doc_langs if lang != query_lang], ReadOptions.of(self.settings)
        each = [read_glossary(source, query_lang, others, how) for source in self.settings.translation.glossaries]
        return {lang: [pair for own in each for pair in own[lang]] for lang in others}

    def _outside(self, query_lang: str, lang: str, is_given: bool) -> Outside | None:
        weight = self.settings.translation.outside_weight
        machine = None if is_given else self._machine(query_lang, lang)
        if not (weight and (is_given or machine)):
            return None
        within = self._translators.get(lang, lang)
        # A user's stop words are those of the query's language.
        analyser = replace(self._query_analyser(within.query_analyser, [within]), stop_words=None)
        return Outside(analyser, within, weight, machine)

    def _make_encoder(self, langs: tuple[str, ...]) -> Encoder | None:
        """Like ones are shared, and so are their searchers, each of which holds a language's vectors in memory."""
        encoder = query_encoder(self.settings, [self.indexes[lang] for lang in langs])
        return encoder and self._encoders.setdefault(encoder.recipe, encoder)

    def _make_searcher(self, lang: str, encoder: Encoder | None) -> Searcher:
        index, dense = self.indexes[lang], self.settings.dense
        fusion = Fusion(similarity_for(index, encoder, dense), dense) if encoder else None
        return Searcher(index, self._retrieval.get(lang, self.settings.retrieval), fusion)

    def _query_analyser(self, analyser: Analyser, translators: Iterable[Translator]) -> QueryAnalyser:
        expanded, settings = {each.route[-1] for each in translators if each.proposer}, self.settings.translation
        known = self.models.known(analyser) if expanded - {analyser.lang} else None
        splits = expanded and settings.method == "psq" and settings.variant_weight and analyser.is_standard
        compounds = self._compounds(analyser, analyser.lang in expanded) if splits else None
        terms = known.vocabulary.terms if known else None
        holder = known or (self.indexes[analyser.lang] if analyser.lang in expanded else None)
        plain = (
            holder.spellings.keys if holder and analyser.rules.multiword and analyser.rules.multiword.space else None
        )
        return QueryAnalyser(analyser, terms, plain, compounds, self._stop_words(analyser.lang), self.settings)

    def _make_compounds(self, analyser: Analyser, is_searched: bool) -> Compounds:
        """A part may be known from training, or from the documents in the query's language if they are searched."""
        known = self.models.known(analyser)
        texts = [(known.vocabulary.terms, known.term_totals)] if known else []
        if is_searched:
            index = self.indexes[analyser.lang]
            texts.append((index.vocabulary.terms, index.postings.term_totals))
        return Compounds(analyser, texts)

    def _read_stop_words(self, lang: str) -> frozenset[str] | None:
        if (given := self.settings.analysis.stop_words) is None:
            return None
        words = read_stop_words(given, ReadOptions.of(self.settings, lang)) if isinstance(given, str) else given
        return frozenset(fold(word, lang) for word in words)


def _opened(folders: Folders) -> tuple[dict[str, Part], dict[str, Part]]:
    """Returns the languages and the tables of the indexes, and the pairs of the models."""
    stores = [Store(folder, "index") for folder in folders.indexes]
    indexes = _joined(open_index(store) | store.open(is_table) for store in stores)
    return indexes, _joined(Store(folder, "models").open() for folder in folders.models)


def _state(parts: Mapping[str, Part]) -> dict[str, tuple[str, ...]]:
    return {name: part.checksums for name, part in parts.items()}


def _joined(stores: Iterable[Mapping[str, Part]]) -> dict[str, Part]:
    parts: dict[str, Part] = {}
    for name, part in (named for store in stores for named in store.items()):
        if parts.setdefault(name, part) is not part:
            raise ClirError(f"there is {parts[name].origin}, and {part.origin} too. Give only one of those folders.")
    return parts
