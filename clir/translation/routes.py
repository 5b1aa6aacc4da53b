"""Finds the route from a query's language into each language of documents, among the models that there are."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise, starmap
from typing import NamedTuple

from clir.analysis.analyser import Analyser, analyser_for
from clir.analysis.strings import Strings
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.pairs.models import Models
from clir.pairs.pair import Direction, Side, pair_name
from clir.runtime.logs import logger_of
from clir.settings import Settings
from clir.settings.methods import TABLES, TRANSLATION_SOURCES
from clir.translation.disambiguation.contexts import ContextModel, ContextModels
from clir.translation.hops import Hop
from clir.translation.index_view import IndexView
from clir.translation.provenance import Source
from clir.translation.sources.archive import ArchiveHop
from clir.translation.sources.as_typed import AsTyped
from clir.translation.sources.documents import TranslatedDocuments
from clir.translation.sources.own_language import OwnLanguage
from clir.translation.sources.paraphrase import Paraphrasing, RoundTrips
from clir.translation.sources.pivot import Pivot, Pivots
from clir.translation.sources.plugin import PluginWay
from clir.translation.sources.respelling import KnownWords
from clir.translation.target import PivotTerms, Target

log = logger_of(__name__)

_PARAPHRASE_PAIRS = 10
_MOST_PIVOTS = 3


class _Breadth(NamedTuple):
    """Holds the most that a query word gets."""

    paraphrases: int
    terms: int


_USUAL = _Breadth(40, 100)
_WIDE = _Breadth(150, 200)
_EVERY_TERM = 10**6
# A table that was trained on fewer words lacks many a query word, so remoter synonyms are worth their time.
_SMALL_TABLE_WORDS = 800_000


@dataclass(frozen=True, eq=False)
class Route:
    """Says how the words of one language become terms of another, or of the same."""

    langs: tuple[str, ...]  # the query's, any pivot, and the documents'
    analyser: Analyser  # of the queries
    target: Target | None  # the terms that the sources propose
    collection: Target | None  # the terms that are searched. They differ only where the table alone chooses.
    way: Hop | Pivots | OwnLanguage | TranslatedDocuments | AsTyped | None
    plugins: Sequence[PluginWay] = ()
    most_terms: int = _USUAL.terms
    known_words: KnownWords | None = None  # for respelling
    training_text: Side | None = None  # the largest in the query's language
    context: ContextModel | None = None  # for disambiguation, unless the words stay in their language

    @property
    def is_expanded(self) -> bool:
        return bool(self.plugins) or not isinstance(self.way, AsTyped | None)


class Routes:
    """Each part is made once, so routes that share a table also share its maps between vocabularies."""

    def __init__(self, models: Models, indexes: Mapping[str, LanguageIndex], settings: Settings) -> None:
        if settings.translation.makes_sets:
            # A set has no weights to disambiguate with.
            settings = replace(settings, translation=replace(settings.translation, rerank=False))
        self.settings = settings.translation
        self._analysis = settings.analysis
        self._models = models
        self._indexes = indexes
        self._contexts = ContextModels(indexes, settings)
        self.between = cache(self._find_route)
        self.untranslated = cache(self._find_untranslated)
        self._first_hop = cache(self._make_first_hop)
        self._last_hop = cache(self._make_last_hop)
        self._collection = cache(self._make_collection)
        self._round_trips = cache(self._make_round_trips)
        self._note_pivot = cache(lambda lang, pivot: log.info("%s goes through %s where it has no table", lang, pivot))

    def reaches(self, query_lang: str, doc_lang: str) -> bool:
        return not self.settings.needs_tables or self._models.connects(query_lang, doc_lang)

    def _find_untranslated(self, query_lang: str, doc_lang: str) -> Route:
        langs = query_lang, doc_lang
        index = self._indexes.get(doc_lang)
        if not index:
            return Route(
                langs, analyser_for(query_lang, self._analysis.preset, self._analysis.stemmer), None, None, None
            )
        target = Target(index)
        return Route(langs, index.analyser.in_lang(query_lang), target, target, AsTyped(target, query_lang == doc_lang))

    def _find_route(self, query_lang: str, doc_lang: str) -> Route:
        index = self._indexes.get(doc_lang)
        if query_lang != doc_lang and self.settings.method != "none":
            return self._across_languages(query_lang, doc_lang, index)
        # Only `psq` has a use for the variants and paraphrases of a word in the documents' own language.
        if index and self.settings.method == "psq":
            return self._within_language(index)
        return self.untranslated(query_lang, doc_lang)

    def _across_languages(self, query_lang: str, doc_lang: str, index: LanguageIndex | None) -> Route:
        plugins = [chosen for chosen in self.settings.source if chosen != TABLES]
        if not plugins:
            return self._by_tables(query_lang, doc_lang)
        if not index:
            raise ClirError(f"what {plugins[0]} gives is looked up in the documents. Give an index with {doc_lang}.")
        if TABLES in self.settings.source and self._models.connects(query_lang, doc_lang):
            route = self._by_tables(query_lang, doc_lang)
        else:
            context = self._contexts.of(Target(index), None)
            route = replace(self.untranslated(query_lang, doc_lang), way=None, context=context)
        view = route.target.view if route.target else None
        ways = [
            PluginWay(str(chosen), number, TRANSLATION_SOURCES.make(chosen, self.settings), query_lang, index, view)
            for number, chosen in enumerate(plugins, len(Source))
        ]
        return replace(route, plugins=ways)

    def _by_tables(self, query_lang: str, doc_lang: str) -> Route:
        langs = self._models.route(query_lang, doc_lang)
        last_hop = self._last_hop(langs[-2], doc_lang)
        target = last_hop.target
        collection = self._collection(langs[-2], doc_lang)
        side = self._models.direction(query_lang, langs[1], target.analyser).query
        context = self._contexts.of(collection, last_hop.direction.doc)
        route = Route(langs, side.analyser, target, collection, last_hop, context=context)
        if len(langs) == 3:
            self._note_pivot(query_lang, langs[1])
        if self.settings.method == "documents":
            directions = list(starmap(self._models.direction, pairwise(langs)))
            return replace(route, way=TranslatedDocuments(directions, target), most_terms=_EVERY_TERM)
        if len(langs) == 3:
            route = replace(route, way=self._pivots(self._pivot(query_lang, last_hop)))
        return replace(
            route,
            most_terms=self._breadth(last_hop.direction.query).terms,
            known_words=KnownWords(side.analyser, side.vocabulary, side.spellings, side.term_totals),
            training_text=None if self.settings.makes_sets else self._models.known(side.analyser),
        )

    def _pivots(self, strongest: Pivot) -> Pivots:
        """Adds the further pivots whose pairs have the same terms at both ends, and the archive's direct tables."""
        ends = Direction(strongest.first.direction.query, strongest.second.direction.doc)
        query_lang = ends.query.analyser.lang
        doc_lang = ends.doc.analyser.lang
        target = strongest.second.target
        ways = [strongest]
        for pivot in self._models.pivots(query_lang, doc_lang)[1:_MOST_PIVOTS]:
            onward = self._models.direction(pivot, doc_lang)
            reads_alike = self._models.direction(query_lang, pivot).query.analyser.agrees_with(ends.query.analyser)
            if reads_alike and onward.doc.analyser.agrees_with(ends.doc.analyser):
                ways.append(self._pivot(query_lang, self._plain_hop(onward, target)))
        return Pivots(ways, self._archive_hops(query_lang, doc_lang, ends, target))

    def _pivot(self, query_lang: str, second: Hop) -> Pivot:
        lang = second.direction.query.analyser.lang
        documents = self._indexes.get(lang) if self.settings.rerank else None
        return Pivot(self._first_hop(query_lang, lang), second, documents)

    def _within_language(self, index: LanguageIndex) -> Route:
        analyser = index.analyser
        target = Target(index)
        paraphrasing = self._paraphrasing(analyser, index.vocabulary.terms, _USUAL.paraphrases)
        back = None
        if paraphrasing:
            partner = self._models.partners(index.lang, analyser)[0]
            direction = self._models.direction(partner, index.lang)
            before = self._paraphrasing(direction.query.analyser, direction.query.vocabulary.terms, _USUAL.paraphrases)
            back = Hop(direction, target, before=before)
        return Route(
            (index.lang, index.lang),
            analyser,
            target,
            target,
            OwnLanguage(target, paraphrasing, back),
            known_words=KnownWords(analyser, index.vocabulary, index.spellings, index.postings.term_totals),
            training_text=self._models.known(analyser),
        )

    def _make_first_hop(self, query_lang: str, pivot: str) -> Hop:
        direction = self._models.direction(query_lang, pivot)
        tables = self._models.archive_tables(query_lang, pivot)
        sides = [table.direction(query_lang, pivot).doc for table in tables]
        learnt = [side for side in sides if side is not direction.doc]
        return self._plain_hop(direction, Target(PivotTerms(direction.doc, learnt) if learnt else direction.doc))

    def _make_last_hop(self, lang: str, doc_lang: str) -> Hop:
        collection = self._collection(lang, doc_lang)
        direction = self._models.direction(lang, doc_lang)
        # The table alone knows nothing of the collection, so it chooses among its own terms.
        is_table_alone = self.settings.chooses and not self.settings.rerank and self.settings.source == (TABLES,)
        target = Target(direction.doc) if is_table_alone else collection
        count = self._breadth(direction.query).paraphrases
        before = self._paraphrasing(direction.query.analyser, direction.query.vocabulary.terms, count)
        after = None
        if self._has_other_tables(direction.doc):
            after = self._paraphrasing(direction.doc.analyser, target.vocabulary.terms, _USUAL.paraphrases)
        return replace(self._plain_hop(direction, target), before=before, after=after)

    def _make_collection(self, lang: str, doc_lang: str) -> Target:
        """Returns the documents' terms as the table from `lang` has them, or with no index the table's own."""
        index = self._indexes.get(doc_lang)
        if not index:
            return Target(self._models.direction(lang, doc_lang).doc)
        side = self._models.direction(lang, doc_lang, index.analyser).doc
        self._models.check_against(index, lang)
        return Target(index if index.analyser.agrees_with(side.analyser) else IndexView(index, side))

    def _plain_hop(self, direction: Direction, target: Target) -> Hop:
        lang = direction.query.analyser.lang
        to = direction.doc.analyser.lang
        source = Source.TABLE if pair_name(lang, to) in self._models.parts else Source.ARCHIVE
        archives = self._archive_hops(lang, to, direction, target)
        return Hop(direction, target, source, archives, self._models.known(direction.query.analyser))

    def _archive_hops(self, lang: str, to: str, general: Direction, target: Target) -> list[ArchiveHop]:
        """Returns the index's own tables, but for one that serves as the `general` pair."""
        directions = [table.direction(lang, to) for table in self._models.archive_tables(lang, to)]
        return [ArchiveHop.of(direction, general, target) for direction in directions if direction != general]

    def _breadth(self, side: Side) -> _Breadth:
        """Returns the most that a query word gets: more if its table is small and its language has others.

        Remote synonyms that come from the small table itself are only its noise.
        """
        return _WIDE if self._has_other_tables(side) and side.token_count < _SMALL_TABLE_WORDS else _USUAL

    def _has_other_tables(self, side: Side) -> bool:
        return len(self._models.paraphrasing_partners(side.analyser)) > 1

    def _paraphrasing(self, analyser: Analyser, terms: Strings, count: int) -> Paraphrasing | None:
        if self.settings.paraphrase_weight and self._models.partners(analyser.lang, analyser):
            return Paraphrasing.into(terms, self._round_trips(analyser), count)
        return None

    def _make_round_trips(self, analyser: Analyser) -> RoundTrips:
        partners = self._models.paraphrasing_partners(analyser)[:_PARAPHRASE_PAIRS]
        return RoundTrips([self._models.direction(analyser.lang, partner) for partner in partners])
