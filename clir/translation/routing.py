"""Puts together the translator for two languages, from the models that there are."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import pairwise, starmap
from typing import NamedTuple, cast

from clir.analysis.analyser import Analyser, analyser_for
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.pairs.models import Models
from clir.pairs.pair import Direction, Side
from clir.runtime.logs import logger_of
from clir.settings import Settings
from clir.settings.methods import TABLES, TRANSLATION_SOURCES
from clir.translation.disambiguation.choosing import Disambiguators
from clir.translation.index_view import IndexView
from clir.translation.proposing import Proposer
from clir.translation.sources.archive import ArchiveSource
from clir.translation.sources.documents import DocumentTranslation
from clir.translation.sources.own_language import OwnLanguage, RoundTrip
from clir.translation.sources.paraphrase import Paraphraser, ThenParaphrased, WithParaphrases
from clir.translation.sources.phrases import PhraseSource
from clir.translation.sources.pivot import PivotSource
from clir.translation.sources.plugin import PluginSource
from clir.translation.sources.respelling import Respelled
from clir.translation.sources.spelling import SpellingSource
from clir.translation.sources.table import TableSource
from clir.translation.translator import Translator
from clir.translation.weighted_terms import OnwardSource, Strongest, TermSource

log = logger_of(__name__)

_PARAPHRASE_PAIRS = 10


class _Breadth(NamedTuple):
    """The most that a query word gets."""

    paraphrases: int
    terms: int


_USUAL, _WIDE, _EVERY_TERM = _Breadth(40, 100), _Breadth(200, 250), _Breadth(0, 10**6)
# A table that was trained on fewer words lacks many a query word, so remoter synonyms are worth their time.
_SMALL_TABLE_WORDS = 800_000


class Translators:
    """Each part is made once, so routes that share a table also share what it has looked up."""

    def __init__(self, models: Models, indexes: Mapping[str, LanguageIndex], settings: Settings) -> None:
        self._models = models
        self._indexes = indexes
        if settings.translation.makes_sets:  # which have no weights to disambiguate with
            settings = replace(settings, translation=replace(settings.translation, rerank=False))
        self._settings, self._analysis = settings.translation, settings.analysis
        self._disambiguators = Disambiguators(indexes, settings)
        self.get = cache(self._make_translator)
        self._first_hop = cache(self._make_first_hop)
        self._last_hop = cache(self._make_last_hop)
        self._paraphraser = cache(self._make_paraphraser)
        self._note_pivot = cache(lambda lang, pivot: log.info("%s goes through %s where it has no table", lang, pivot))

    def reaches(self, query_lang: str, doc_lang: str) -> bool:
        return not self._settings.needs_tables or self._models.connects(query_lang, doc_lang)

    def untranslated(self, query_lang: str, doc_lang: str) -> Translator:
        index = self._indexes.get(doc_lang)
        analyser = index.analyser if index else analyser_for(doc_lang, self._analysis.preset, self._analysis.stemmer)
        return Translator(
            (query_lang, doc_lang), analyser.in_lang(query_lang), analyser, index.vocabulary if index else None
        )

    def _make_translator(self, query_lang: str, doc_lang: str) -> Translator:
        """Only `psq` has a use for the variants and paraphrases of a word in the documents' own language."""
        index, method = self._indexes.get(doc_lang), self._settings.method
        if method == "none":
            return self.untranslated(query_lang, doc_lang)
        if query_lang != doc_lang:
            return self._across_languages(query_lang, doc_lang, index)
        return self._within_language(index) if index and method == "psq" else self.untranslated(query_lang, doc_lang)

    def _across_languages(self, query_lang: str, doc_lang: str, index: LanguageIndex | None) -> Translator:
        settings, route, phrases = self._settings, tuple[str, ...]((query_lang, doc_lang)), None
        plugins = [chosen for chosen in settings.source if chosen != TABLES]
        if plugins and not index:
            raise ClirError(f"what {plugins[0]} gives is looked up in the documents. Give an index with {doc_lang}.")
        sources: list[TermSource] = []
        if index and plugins and not (TABLES in settings.source and self._models.connects(query_lang, doc_lang)):
            target, side, view = self._by_spelling(index), None, None
            analyser, breadth = index.analyser.in_lang(query_lang), _USUAL
        else:
            route = self._models.route(query_lang, doc_lang)
            last_hop, target, side, view = self._last_hop(route[-2], doc_lang)
            first = self._models.direction(query_lang, route[1], target.analyser)
            breadth = self._breadth(self._models.direction(route[-2], doc_lang).query)
            through: TermSource = last_hop
            if len(route) == 3:
                self._note_pivot(query_lang, route[1])
                through = PivotSource(self._first_hop(query_lang, route[1]), last_hop, target)
                if direct := self._archive_sources(query_lang, doc_lang, None, target, view):
                    through = Strongest([through, *direct])
            elif settings.rerank and first.query.phrases:
                phrases = PhraseSource(first.query.phrases, first, target)
            own, analyser = first.query, first.query.analyser
            if settings.method == "documents":
                hops = list(starmap(self._models.direction, pairwise(route)))
                through, breadth = DocumentTranslation(hops, target), _EVERY_TERM
            else:
                through = Respelled(through, analyser, own.vocabulary, own.spellings, own.term_totals)
            sources.append(through)
        for chosen in plugins:
            translate = TRANSLATION_SOURCES.make(chosen, settings)
            sources.append(PluginSource(str(chosen), translate, query_lang, cast(LanguageIndex, index), view))
        source, collection = Strongest(sources) if sources[1:] else sources[0], (view or index or target).vocabulary
        known = self._models.known(analyser) if side else None
        proposer = Proposer(source, phrases, target, collection, known, settings, breadth.terms)
        disambiguator = self._disambiguators.get(target.analyser, side)
        return Translator(route, analyser, target.analyser, collection, proposer, disambiguator, view)

    def _within_language(self, index: LanguageIndex) -> Translator:
        lang, analyser, settings, target = index.lang, index.analyser, self._settings, self._by_spelling(index)
        sources: list[TermSource] = [self._paraphrased(target, analyser, _USUAL.paraphrases)]
        if settings.paraphrase_weight and (partners := self._models.partners(lang, analyser)):
            out = self._models.direction(lang, partners[0])
            back = TableSource(Direction(out.doc, out.query), target, settings)
            paraphraser = self._paraphraser(out.doc.analyser, _USUAL.paraphrases)
            sources.append(RoundTrip(out, paraphraser, back, settings.paraphrase_weight))
        expanded, known = OwnLanguage(Strongest(sources), target), self._models.known(analyser)
        source = Respelled(expanded, analyser, index.vocabulary, index.spellings, index.postings.term_totals)
        unpruned = replace(settings, rerank=False, min_probability=None, top_k=None, cumulative=1)
        proposer = Proposer(source, None, target, index.vocabulary, known, unpruned, _USUAL.terms)
        return Translator((lang, lang), analyser, analyser, index.vocabulary, proposer)

    def _make_first_hop(self, query_lang: str, pivot: str) -> TableSource:
        direction = self._models.direction(query_lang, pivot)
        target = self._by_spelling(direction.doc)
        archive = self._archive_sources(query_lang, pivot, direction, target, None)
        return TableSource(direction, target, self._settings, archive)

    def _archive_sources(
        self, lang: str, to: str, general: Direction | None, target: SpellingSource, view: IndexView | None
    ) -> list[ArchiveSource]:
        """Returns the index's own tables, but for one that serves as the `general` pair."""
        directions = [table.direction(lang, to) for table in self._models.archive_tables(lang, to)]
        view = view if view and view.vocabulary is target.vocabulary else None
        return [ArchiveSource(direction, general, target, view) for direction in directions if direction != general]

    def _make_last_hop(self, lang: str, doc_lang: str) -> tuple[OnwardSource, SpellingSource, Side, IndexView | None]:
        settings, index = self._settings, self._indexes.get(doc_lang)
        direction = self._models.direction(lang, doc_lang, index.analyser if index else None)
        if index:
            self._models.check_against(index, lang)
        is_alike = not index or index.analyser.agrees_with(direction.doc.analyser)
        view = IndexView(index, direction.doc) if index and not is_alike else None
        # The table alone knows nothing of the collection, so it chooses among its own terms.
        alone = settings.chooses and not settings.rerank and settings.source == (TABLES,)
        target = self._by_spelling(view or index if index and not alone else direction.doc)
        count = self._breadth(direction.query).paraphrases
        archive = self._archive_sources(lang, doc_lang, direction, target, view)
        source = self._paraphrased(TableSource(direction, target, settings, archive), direction.query.analyser, count)
        if settings.paraphrase_weight and self._has_other_tables(direction.doc):
            paraphraser = self._paraphraser(direction.doc.analyser, _USUAL.paraphrases)
            source = ThenParaphrased(source, paraphraser, target, settings.paraphrase_weight)
        return source, target, direction.doc, view

    def _breadth(self, side: Side) -> _Breadth:
        """Remote synonyms that come from the small table itself are only its noise."""
        return _WIDE if self._has_other_tables(side) and side.term_totals.sum() < _SMALL_TABLE_WORDS else _USUAL

    def _has_other_tables(self, side: Side) -> bool:
        return len(self._models.partners(side.analyser.lang, side.analyser)) > 1

    def _by_spelling(self, terms: LanguageIndex | IndexView | Side) -> SpellingSource:
        if isinstance(terms, Side):
            return SpellingSource(terms.analyser, terms.vocabulary, terms.ngrams, self._settings, terms.is_offered)
        return SpellingSource(terms.analyser, terms.vocabulary, terms.ngrams, self._settings)

    def _paraphrased(self, source: OnwardSource, analyser: Analyser, count: int) -> OnwardSource:
        if (weight := self._settings.paraphrase_weight) and self._models.partners(analyser.lang, analyser):
            return WithParaphrases(source, self._paraphraser(analyser, count), weight)
        return source

    def _make_paraphraser(self, analyser: Analyser, count: int) -> Paraphraser:
        partners = self._models.partners(analyser.lang, analyser)[:_PARAPHRASE_PAIRS]
        return Paraphraser([self._models.direction(analyser.lang, partner) for partner in partners], count)
