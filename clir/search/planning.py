"""Plans the pipeline for a query's language and some languages of documents."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial

from clir.analysis.analyser import Analyser
from clir.analysis.compounds import Compounds
from clir.analysis.normalise import fold
from clir.analysis.provenance import check_label
from clir.dense.choosing import query_encoder
from clir.dense.encoder import EmbeddingRecipe, Encoder
from clir.dense.similarity import similarity_for
from clir.errors import ClirError, abridged
from clir.formats.bitext.sides import Pair
from clir.formats.glossary import read_glossary
from clir.formats.reading.options import ReadOptions
from clir.formats.sentences import read_stop_words
from clir.index.language_index import LanguageIndex, indexed_language
from clir.merge.merger import Merger
from clir.pairs.models import Models
from clir.retrieval.hybrid import Fusion
from clir.retrieval.scoring import Scoring
from clir.retrieval.searcher import Searcher
from clir.runtime.logs import logger_of
from clir.search.intake import QueryIntake
from clir.search.outside import Outside, OutsideSource
from clir.search.pipeline import Pipeline
from clir.search.query_analysis import QueryAnalyser
from clir.search.reranking import Reranker
from clir.search.terminology import Terminology
from clir.settings import Settings
from clir.translation.machine import machine_translator
from clir.translation.routes import Route
from clir.translation.translator import Translators

log = logger_of(__name__)

# A server is asked for any choice of languages, and for queries in several.
_CACHED_PIPELINES = 256


class Planner:
    """Pipelines share each part that they have in common.

    Wherever it is an argument, `translated` names the languages for which the queries bring their own translations.
    """

    def __init__(
        self, indexes: Mapping[str, LanguageIndex], models: Models, translators: Translators, settings: Settings
    ) -> None:
        self._indexes = indexes
        self._models = models
        self._translators = translators
        self._routes = translators.routes
        self._settings = settings
        by_lang = settings.retrieval_by_lang
        self._retrieval = {indexed_language(lang, indexes): values for lang, values in by_lang.items()}
        self._encoders: dict[EmbeddingRecipe, Encoder] = {}
        self.pipeline = lru_cache(_CACHED_PIPELINES)(self._make_pipeline)
        self.reached = cache(self._find_reached)
        self.needed = cache(self._find_needed)
        self._scoring = cache(self._make_scoring)
        self._fusion = cache(self._make_fusion)
        self._encoder = cache(self._make_encoder)
        self._compounds = cache(self._make_compounds)
        self._stop_words = cache(self._read_stop_words)
        self._machine = cache(partial(machine_translator, settings=settings, models=models))
        self._warn_once = cache(self._warn_of_no_table)

    def query_analyser(self, analyser: Analyser, routes: Iterable[Route]) -> QueryAnalyser:
        """Adds to an analyser what the queries need that take these routes."""
        settings = self._settings.translation
        lang = analyser.lang
        expanded = {route.langs[-1] for route in routes if route.is_expanded}
        known = self._models.known(analyser) if expanded - {lang} else None
        compounds = None
        if expanded and settings.method == "psq" and settings.variant_weight and analyser.is_standard:
            compounds = self._compounds(analyser, lang in expanded)
        plain_terms = None
        holder = known or (self._indexes[lang] if lang in expanded else None)
        if holder and analyser.rules.multiword and analyser.rules.multiword.space:
            plain_terms = holder.spellings.keys
        known_terms = known.vocabulary.terms if known else None
        return QueryAnalyser(analyser, known_terms, plain_terms, compounds, self._stop_words(lang), self._settings)

    def _find_needed(self, lang: str, translated: frozenset[str]) -> list[str]:
        """Returns the index's languages, but for any out of reach that has only parts of other languages' documents."""
        return [
            doc_lang
            for doc_lang, index in self._indexes.items()
            if index.part_count < index.doc_count or self.is_reached(lang, doc_lang, translated)
        ]

    def _find_reached(self, lang: str, translated: frozenset[str]) -> list[str]:
        reached = [doc_lang for doc_lang in self._indexes if self.is_reached(lang, doc_lang, translated)]
        others = [doc_lang for doc_lang in self.needed(lang, translated) if doc_lang not in reached]
        if reached and others:
            self._warn_of_no_table(lang, others, "not searched")
        return reached

    def is_reached(self, lang: str, doc_lang: str, translated: frozenset[str]) -> bool:
        if lang == doc_lang or self._routes.reaches(lang, doc_lang) or self._settings.dense.needs_vectors:
            return True
        return self._settings.translation.outside_weight == 1 and self._has_outside(lang, doc_lang, translated)

    def _has_outside(self, lang: str, doc_lang: str, translated: frozenset[str]) -> bool:
        if not self._settings.translation.outside_weight or self._settings.dense.method_in_use == "alone":
            return False
        return doc_lang in translated or self._machine(lang, doc_lang) is not None

    def _make_pipeline(self, lang: str, doc_langs: tuple[str, ...], translated: frozenset[str]) -> Pipeline:
        settings = self._settings
        feeds_back_first = settings.feedback.before_translation and settings.dense.method_in_use != "alone"
        if feeds_back_first and lang not in self._indexes:
            raise ClirError(
                f"feedback before translation needs documents in {lang}, and the index has none. "
                "Index some, or set feedback.stage=after."
            )
        encoder = self._encoder((*doc_langs, lang) if feeds_back_first else doc_langs)
        missing = [doc_lang for doc_lang in doc_langs if not self.is_reached(lang, doc_lang, translated)]
        if len(missing) > 1:
            raise self._models.no_table(lang, *missing)

        routes = {doc_lang: self._route(lang, doc_lang, translated) for doc_lang in doc_langs}
        intake = self._intake(lang, routes)
        searched = [route or self._routes.untranslated(lang, doc_lang) for doc_lang, route in routes.items()]
        reranks = settings.rerank.method != "none"
        pipeline = Pipeline(
            intake=intake,
            translator=self._translators.along(searched),
            outside=self._outside(lang, doc_langs, translated),
            searcher=self._searcher(searched, encoder),
            home=None,
            encoder=encoder,
            merger=Merger(settings.merge),
            reranker=Reranker(settings.rerank, settings.resources) if reranks else None,
            settings=settings,
        )
        return replace(pipeline, home=self._home(pipeline)) if feeds_back_first else pipeline

    def _route(self, lang: str, doc_lang: str, translated: frozenset[str]) -> Route | None:
        """Returns None if the query's own words are not searched for in that language."""
        first_index = next(iter(self._indexes.values()))
        check_label(self._indexes[doc_lang].analyser.label, first_index.analyser.label, f"the {doc_lang} index")
        method = self._settings.dense.method_in_use
        has_outside = self._has_outside(lang, doc_lang, translated)
        if method == "alone" or (has_outside and self._settings.translation.outside_weight == 1):
            return None
        if method == "hybrid" and not self._routes.reaches(lang, doc_lang):
            if not has_outside:
                self._warn_once(lang, (doc_lang,), "searched by embeddings alone")
            return None
        return self._routes.between(lang, doc_lang)

    def _intake(self, lang: str, routes: Mapping[str, Route | None]) -> QueryIntake:
        used = [route for route in routes.values() if route]
        # Those that agree on words may differ on numbers, where an index knows better than a table. So it comes first.
        analysers = [route.analyser for route in sorted(used, key=lambda route: route.langs[-1] != lang)]
        otherwise = self._indexes[next(iter(routes))].analyser.in_lang(lang)
        commonest = max(analysers or [otherwise], key=lambda analyser: sum(map(analyser.agrees_with, analysers)))
        shared = self.query_analyser(commonest, used)
        by_lang = {doc_lang: self._analyser_of(route, shared) if route else None for doc_lang, route in routes.items()}
        glossary = cache(partial(Terminology.of, self._glossary_entries(lang, list(routes))))
        return QueryIntake(shared, by_lang, glossary, self._indexes, list(routes))

    def _analyser_of(self, route: Route, shared: QueryAnalyser) -> QueryAnalyser:
        return shared if route.analyser.agrees_with(shared.analyser) else self.query_analyser(route.analyser, [route])

    def _home(self, pipeline: Pipeline) -> Pipeline:
        route = self._routes.between(pipeline.lang, pipeline.lang)
        analysers = {pipeline.lang: self._analyser_of(route, pipeline.intake.analyser)}
        return replace(
            pipeline,
            intake=replace(pipeline.intake, analysers=analysers),
            translator=self._translators.along([route]),
            outside=None,
            searcher=self._searcher([route], pipeline.encoder),
        )

    def _glossary_entries(self, lang: str, doc_langs: Sequence[str]) -> dict[str, list[Pair]]:
        others = [doc_lang for doc_lang in doc_langs if doc_lang != lang]
        how = ReadOptions.of(self._settings)
        glossaries = [read_glossary(source, lang, others, how) for source in self._settings.translation.glossaries]
        return {other: [pair for glossary in glossaries for pair in glossary[other]] for other in others}

    def _outside(self, lang: str, doc_langs: Sequence[str], translated: frozenset[str]) -> Outside | None:
        sources: list[OutsideSource | None] = []
        routes = []
        for doc_lang in doc_langs:
            if not self._has_outside(lang, doc_lang, translated):
                sources.append(None)
                routes.append(self._routes.untranslated(doc_lang, doc_lang))
                continue
            route = self._routes.between(doc_lang, doc_lang)
            # A user's stop words are those of the query's language.
            analyser = replace(self.query_analyser(route.analyser, [route]), stop_words=None)
            machine = None if doc_lang in translated else self._machine(lang, doc_lang)
            sources.append(OutsideSource(doc_lang, analyser, machine))
            routes.append(route)
        if not any(sources):
            return None
        return Outside(sources, self._translators.along(routes), self._settings.translation.outside_weight)

    def _searcher(self, routes: Sequence[Route], encoder: Encoder | None) -> Searcher:
        makes_sets = self._settings.translation.makes_sets
        languages = [self._scoring(route.langs[-1], makes_sets and route.context is not None) for route in routes]
        fusions = [self._fusion(route.langs[-1], encoder) for route in routes] if encoder else []
        return Searcher(languages, self._settings.merge.pooled_share, fusions)

    def _make_scoring(self, lang: str, has_sets: bool) -> Scoring:
        return Scoring(self._indexes[lang], self._retrieval.get(lang, self._settings.retrieval), has_sets)

    def _make_fusion(self, lang: str, encoder: Encoder) -> Fusion:
        dense = self._settings.dense
        return Fusion(similarity_for(self._indexes[lang], encoder, dense), dense)

    def _make_encoder(self, langs: tuple[str, ...]) -> Encoder | None:
        """Returns the queries' encoder, if they need one.

        Encoders with one recipe are shared, and so are their fusions, each of which holds a language's vectors in
        memory.
        """
        encoder = query_encoder(self._settings, [self._indexes[lang] for lang in langs])
        return encoder and self._encoders.setdefault(encoder.recipe, encoder)

    def _make_compounds(self, analyser: Analyser, is_searched: bool) -> Compounds:
        """Returns what splits the queries' compounds.

        A part may be known from training, or from the documents in the query's language if they are searched.
        """
        known = self._models.known(analyser)
        texts = [(known.vocabulary.terms, known.term_totals)] if known else []
        if is_searched:
            index = self._indexes[analyser.lang]
            texts.append((index.vocabulary.terms, index.postings.term_totals))
        return Compounds(analyser, texts)

    def _read_stop_words(self, lang: str) -> frozenset[str] | None:
        setting = self._settings.analysis.stop_words
        if setting is None:
            return None
        words = read_stop_words(setting, ReadOptions.of(self._settings, lang)) if isinstance(setting, str) else setting
        return frozenset(fold(word, lang) for word in words)

    def _warn_of_no_table(self, lang: str, others: Sequence[str], outcome: str) -> None:
        missing = f"no table translates {lang} into {abridged(others)}"
        log.warning("%s, so those documents are %s. %s", missing, outcome, self._models.remedy(lang, others))
