"""Puts indexes, models and settings together into pipelines. `Engine` is its public face."""

from collections.abc import Iterable, Mapping
from functools import cache, partial
from operator import attrgetter
from os import PathLike
from pathlib import Path

from clir.arguments import as_texts
from clir.dense.choosing import query_encoder
from clir.dense.similarity import similarity_for
from clir.errors import ClirError
from clir.index.language_index import LanguageIndex, indexed_language, open_index
from clir.logs import logger_of
from clir.neural.encoder import Encoder, Recipe
from clir.pipeline import Leg, Pipeline
from clir.query_analysis import QueryAnalyser
from clir.retrieval.hybrid import Fusion
from clir.retrieval.searcher import Searcher
from clir.settings import Settings, flatten
from clir.storage.store import Store
from clir.text.analyser import Analyser, analyser_for
from clir.text.compounds import Compounds
from clir.text.languages import resolve_language
from clir.translation.models import Models
from clir.translation.result import Translation
from clir.translation.routing import Translators
from clir.translation.translator import PassThrough, Translator, Wordless

log = logger_of(__name__)

Folder = str | PathLike[str]
Languages = str | Iterable[str] | None

_NO_TABLE = "no table translates %s into %s, so it is searched by embeddings alone. To train one, see `clir train`."


class Assembly:
    def __init__(self, indexes: Mapping[str, LanguageIndex], models: Models, given: Mapping[str, object]) -> None:
        self.indexes = indexes
        self.models = models
        self.given = dict(flatten(given))
        self.settings = settings = Settings.parse(given)
        self._translators = Translators(
            models, indexes, settings.translation, settings.analysis.preset, settings.resources
        )
        self._retrieval = {self.indexed(lang): values for lang, values in settings.retrieval_by_lang.items()}
        for lang, index in indexes.items():
            index.analyser.check_preset(settings.analysis.preset, f"the {lang} index")
        self._searcher = cache(self._make_searcher)
        self._compounds = cache(self._make_compounds)
        self._encoder = cache(self._make_encoder)
        self._encoders: dict[Recipe, Encoder] = {}
        self._warn_of_no_table = cache(partial(log.warning, _NO_TABLE))

    @classmethod
    def open(cls, index: Folder | None, models: Folder | None, given: Mapping[str, object]) -> "Assembly":
        indexes = {} if index is None else open_index(Store(Path(index), "index"))
        return cls(indexes, Models([] if models is None else [Store(Path(models), "models")]), given)

    def under(self, given: Mapping[str, object]) -> "Assembly":
        """One with these settings in place of its own. It shares this one's translations where they still hold."""
        other = Assembly(self.indexes, self.models, given)
        shaping = attrgetter("translation", "analysis", "resources")
        if shaping(other.settings) == shaping(self.settings):
            other._translators = self._translators
        return other

    def translate(self, text: str, lang: str, to: str) -> Translation:
        query_lang, doc_lang = resolve_language(lang), self.indexed(to) if self.indexes else resolve_language(to)
        translator = self._translators.get(query_lang, doc_lang)
        analyser = analyser_for(query_lang, translator.doc_analyser.preset)
        tokens = self._query_analyser(analyser, [translator]).tokens(text)
        return translator.translate([tokens])[0].for_reading()

    def pipeline(self, lang: str, only: Languages) -> Pipeline:
        """Fails before any work is done if a language cannot be reached."""
        query_lang = resolve_language(lang)
        names = only.replace(",", " ").split() if isinstance(only, str) else only
        doc_langs = sorted(self.indexes if names is None else set(map(self.indexed, as_texts("only", names))))
        if not doc_langs:
            raise ClirError("there is no language to search. Give an index, and at least one of its languages.")
        analyser = analyser_for(query_lang, self.indexes[doc_langs[0]].analyser.preset)
        before = self.settings.feedback.before_translation and self.settings.dense.method_in_use != "alone"
        if before and query_lang not in self.indexes:
            raise ClirError(
                f"feedback before translation needs documents in {query_lang}, and the index has none. "
                "Index some, or set feedback.stage=after."
            )
        encoder = self._encoder((*doc_langs, *[query_lang] * before))

        def leg(doc_lang: str) -> Leg:
            self.indexes[doc_lang].analyser.check_preset(analyser.preset, f"the {doc_lang} index")
            return Leg(self._translator(query_lang, doc_lang), self._searcher(doc_lang, encoder))

        legs = list(map(leg, doc_langs))
        query_analyser = self._query_analyser(analyser, [leg.translator for leg in legs])
        return Pipeline(query_analyser, legs, leg(query_lang) if before else None, encoder, self.settings)

    def indexed(self, name: str) -> str:
        return indexed_language(name, self.indexes)

    def _translator(self, query_lang: str, doc_lang: str) -> Translator | PassThrough:
        method, index = self.settings.dense.method_in_use, self.indexes[doc_lang]
        may_fall_back = method == "hybrid" and self.settings.translation.method != "none"
        if may_fall_back and not self.models.connects(query_lang, doc_lang):
            self._warn_of_no_table(query_lang, doc_lang)
        elif method != "alone":
            return self._translators.get(query_lang, doc_lang)
        return Wordless(query_lang, index.analyser, index)

    def _make_encoder(self, langs: tuple[str, ...]) -> Encoder | None:
        """Like ones are shared, and so are their searchers, each of which holds a language's vectors in memory."""
        encoder = query_encoder(self.settings, [self.indexes[lang] for lang in langs])
        return encoder and self._encoders.setdefault(encoder.recipe, encoder)

    def _make_searcher(self, lang: str, encoder: Encoder | None) -> Searcher:
        index, dense = self.indexes[lang], self.settings.dense
        fusion = Fusion(similarity_for(index, encoder, dense), dense) if encoder else None
        return Searcher(index, self._retrieval.get(lang, self.settings.retrieval), fusion)

    def _query_analyser(self, analyser: Analyser, translators: Iterable[Translator | PassThrough]) -> QueryAnalyser:
        linked = {each.doc_analyser.lang for each in translators if isinstance(each, Translator)}
        known = self.models.known(analyser.lang, analyser.preset) if linked - {analyser.lang} else None
        settings = self.settings.translation
        splits = linked and settings.method == "psq" and settings.variant_weight and analyser.preset == "standard"
        compounds = self._compounds(analyser, analyser.lang in linked) if splits else None
        return QueryAnalyser(analyser, known.vocabulary.terms if known else None, compounds, self.settings)

    def _make_compounds(self, analyser: Analyser, is_searched: bool) -> Compounds:
        """A part may be known from training, or from the documents in the query's language if they are searched."""
        known = self.models.known(analyser.lang, analyser.preset)
        texts = [(known.vocabulary.terms, known.term_totals)] if known else []
        if is_searched:
            index = self.indexes[analyser.lang]
            texts.append((index.vocabulary.terms, index.postings.term_totals))
        return Compounds(analyser, texts)
