"""Puts together the translator for two languages, from the models that there are."""

from collections.abc import Mapping
from functools import cache

from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.index.postings import Postings
from clir.lm.files import SavedModel
from clir.lm.neural import load_network
from clir.lm.query_scorer import QueryScorer
from clir.logs import logger_of
from clir.neural.names import names_network
from clir.settings import EVERY_LANGUAGE, ResourceSettings, TranslationSettings
from clir.text.analyser import analyser_for
from clir.text.languages import resolve_language
from clir.translation.direct import Direct
from clir.translation.in_phrase import PhraseLinker
from clir.translation.links import Linker, OnwardLinker
from clir.translation.models import Models
from clir.translation.own_language import OwnLanguage, RoundTrip
from clir.translation.pair import Direction, Side
from clir.translation.paraphrase import Paraphrased, Paraphraser
from clir.translation.pivot import Pivot
from clir.translation.reranker import Reranker
from clir.translation.target import Target
from clir.translation.translator import Destination, PassThrough, Translator

log = logger_of(__name__)

_PARAPHRASE_PAIRS = 10


class Translators:
    """Each part is made once, so routes that share a table also share what it has looked up."""

    def __init__(
        self, models: Models, indexes: Mapping[str, LanguageIndex], settings: TranslationSettings, preset: str | None,
        resources: ResourceSettings = ResourceSettings(),
    ) -> None:  # fmt: skip
        self._models = models
        self._indexes = indexes
        self._settings = settings
        self._preset = preset
        self._resources = resources
        named = settings.lm_files
        self._for_every_language = named.pop(EVERY_LANGUAGE, None)
        if self._for_every_language and not names_network(self._for_every_language):
            raise ClirError(
                f"translation.lm has no language for {self._for_every_language}. Give one, as in de:news.arpa. "
                "Only a neural model, by its folder or as owner/name, can serve every language."
            )
        self._lm_files = {resolve_language(lang): file for lang, file in named.items()}
        if unused := [lang for lang in self._lm_files if indexes and lang not in indexes]:
            raise ClirError(f"translation.lm has a model for {unused[0]}, and the index has no such documents.")
        self._read_lm = cache(SavedModel.read)
        self._translator = cache(self._make_translator)
        self._first_hop = cache(self._make_first_hop)
        self._last_hop = cache(self._make_last_hop)
        self._paraphraser = cache(self._make_paraphraser)
        self._note_pivot = cache(lambda lang, pivot: log.info("%s goes through %s where it has no table", lang, pivot))

    def get(self, query_lang: str, doc_lang: str) -> Translator | PassThrough:
        """Only `psq` has a use for the variants and paraphrases of a word in the documents' own language."""
        index, method = self._indexes.get(doc_lang), self._settings.method
        preset = index.analyser.preset if index else self._preset
        if method == "none" or (query_lang == doc_lang and not (index and method == "psq")):
            return PassThrough(query_lang, analyser_for(doc_lang, preset), index)
        return self._translator(query_lang, doc_lang, preset)

    def _make_translator(self, query_lang: str, doc_lang: str, preset: str | None) -> Translator:
        if query_lang == doc_lang:
            return self._within_language(self._indexes[doc_lang])
        route, phrases = self._models.route(query_lang, doc_lang), None
        preset = preset or self._models.preset(*route[-2:])
        last_hop, destination, reranker = self._last_hop(route[-2], doc_lang, preset)
        linker: Linker = last_hop
        if len(route) == 3:
            self._note_pivot(query_lang, route[1])
            linker = Pivot(self._first_hop(query_lang, route[1], preset), last_hop, destination.target)
        elif (
            self._settings.rerank and (direction := self._models.direction(query_lang, doc_lang, preset)).query.phrases
        ):
            phrases = PhraseLinker(direction.query.phrases, direction, destination.target)
        known = self._models.known(query_lang, preset)
        return Translator(route, linker, destination, phrases, reranker, known, self._settings)

    def _within_language(self, index: LanguageIndex) -> Translator:
        lang, preset, settings = index.analyser.lang, index.analyser.preset, self._settings
        target = Target(index.analyser, index.vocabulary, index.pieces, settings)
        linkers: list[Linker] = [self._paraphrased(target, lang, preset)]
        if settings.paraphrase_weight and (partners := self._models.partners(lang, preset)):
            out, paraphraser = self._models.direction(lang, partners[0], preset), self._paraphraser(partners[0], preset)
            back = Direct(Direction(out.doc, out.query), target, settings)
            linkers.append(RoundTrip(out, paraphraser, back, settings.paraphrase_weight))
        destination, known = Destination(target, index.vocabulary), self._models.known(lang, preset)
        return Translator((lang, lang), OwnLanguage(linkers, target), destination, None, None, known, settings)

    def _make_first_hop(self, query_lang: str, pivot: str, preset: str) -> Direct:
        direction = self._models.direction(query_lang, pivot, preset)
        return Direct(direction, direction.doc.as_target(self._settings), self._settings)

    def _make_last_hop(self, lang: str, doc_lang: str, preset: str) -> tuple[OnwardLinker, Destination, Reranker]:
        settings, index = self._settings, self._indexes.get(doc_lang)
        direction = self._models.direction(lang, doc_lang, preset)
        side = direction.doc
        if index:
            self._models.check_against(index, lang)
        # The table alone knows nothing of the collection, so it chooses among its own terms.
        terms = index if index and (settings.rerank or settings.method == "psq") else side
        target = Target(terms.analyser, terms.vocabulary, terms.pieces, settings)
        return (
            self._paraphrased(Direct(direction, target, settings), lang, preset),
            Destination(target, (index or side).vocabulary),
            self._reranker(side, index.postings if index else side.sentences),
        )

    def _reranker(self, side: Side, texts: Postings) -> Reranker:
        source, settings = self._lm_files.get(side.analyser.lang, self._for_every_language), self._settings
        if source and not names_network(source):
            return Reranker(self._saved_lm(source, side), texts, settings)
        network = QueryScorer(load_network(source, self._resources), over_terms=False) if source else None
        return Reranker(QueryScorer(side.lm) if side.lm else None, texts, settings, network)

    def _saved_lm(self, source: str, side: Side) -> QueryScorer:
        lang, saved = side.analyser.lang, self._read_lm(source)
        if saved.lang not in (None, lang):
            raise ClirError(f"{source} is over the terms of {saved.lang}, not {lang}. Mend translation.lm.")
        if saved.lang:
            analyser_for(lang).check_preset(side.analyser.preset, source)
        return QueryScorer(saved.model, over_terms=bool(saved.lang))

    def _paraphrased(self, linker: OnwardLinker, lang: str, preset: str) -> OnwardLinker:
        weight = self._settings.paraphrase_weight
        return (
            Paraphrased(linker, self._paraphraser(lang, preset), weight)
            if weight and self._models.partners(lang, preset)
            else linker
        )

    def _make_paraphraser(self, lang: str, preset: str) -> Paraphraser:
        partners = self._models.partners(lang, preset)[:_PARAPHRASE_PAIRS]
        return Paraphraser([self._models.direction(lang, partner, preset) for partner in partners])
