"""Opens an index and models for searching. Every command and the Python API go through this one class."""

import logging
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import PathLike
from pathlib import Path

from clir.errors import ClirError, abridged
from clir.index.language_index import LanguageIndex, open_index
from clir.pipeline import Leg, Pipeline, query_tokens
from clir.progress import progress
from clir.results import Results
from clir.retrieval.searcher import Searcher
from clir.settings import Settings, flatten
from clir.storage import Store
from clir.text.analyser import Analyser, analyser_for
from clir.text.languages import resolve_language
from clir.text.strings import Strings
from clir.translation.models import Models
from clir.translation.result import Translation
from clir.translation.routing import Translators
from clir.translation.translator import PassThrough, Translator

log = logging.getLogger(__name__)


class Engine:
    """Searches an index, translating with a folder of models. Make one with `Engine.open`. Threads may share it."""

    def __init__(self, indexes: Mapping[str, LanguageIndex], models: Models, given: Mapping[str, object]) -> None:
        self._indexes = indexes
        self._models = models
        self._given = dict(flatten(given))
        self._settings = settings = Settings.parse(given)
        self._translators = Translators(models, indexes, settings.translation, settings.analysis.preset)
        retrieval = {self._indexed(lang): values for lang, values in settings.retrieval_by_lang.items()}
        self._searchers = {}
        for lang, index in indexes.items():
            index.analyser.check_preset(settings.analysis.preset, f"the {lang} index")
            self._searchers[lang] = Searcher(index, retrieval.get(lang, settings.retrieval))

    @classmethod
    def open(
        cls,
        index: str | PathLike[str] | None,
        models: str | PathLike[str] | None = None,
        settings: Mapping[str, object] | None = None,
    ) -> "Engine":
        """Without models it searches within one language, and without an index it only translates.

        `settings` has the keys of `--set`, as in `{"retrieval.mu": 500}`.
        """
        indexes = {} if index is None else open_index(Store(Path(index), "index"))
        return cls(indexes, Models(None if models is None else Store(Path(models), "models")), settings or {})

    def with_settings(self, settings: Mapping[str, object]) -> "Engine":
        """Another engine with these settings changed. It reuses this one's translations where they still hold."""
        other = Engine(self._indexes, self._models, self._given | dict(flatten(settings)))
        if (other._settings.translation, other._settings.analysis) == (
            self._settings.translation,
            self._settings.analysis,
        ):
            other._translators = self._translators
        return other

    @property
    def languages(self) -> tuple[str, ...]:
        """Those of the indexed documents."""
        return tuple(self._indexes)

    def translate(self, text: str, *, lang: str, to: str) -> Translation:
        query_lang, doc_lang = resolve_language(lang), self._indexed(to) if self._indexes else resolve_language(to)
        translator = self._translators.get(query_lang, doc_lang, merged=False)
        analyser = analyser_for(query_lang, translator.doc_analyser.preset)
        tokens = query_tokens(text, analyser, self._known_terms(analyser, [translator]), self._settings)
        return translator.translate(tokens).for_reading()

    def search(self, text: str, *, lang: str, k: int = 10, only: str | Iterable[str] | None = None) -> Results:
        """The best `k` documents for a query in `lang`, from every indexed language or `only` some."""
        return self._pipeline(lang, only).search(text, _at_least_one("k", k))

    def run(
        self,
        topics: Mapping[str, str],
        *,
        lang: str,
        k: int = 1000,
        only: str | Iterable[str] | None = None,
        threads: int = 1,
    ) -> dict[str, Results]:
        """The results of each topic, by its id. They do not depend on the number of threads."""
        pipeline, k = self._pipeline(lang, only), _at_least_one("k", k)
        run = {}
        pool = ThreadPoolExecutor(_at_least_one("threads", threads))
        try:
            with progress("Searching", len(topics)) as advance:
                each = pool.map if threads > 1 else map
                for topic, results in zip(topics, each(partial(pipeline.search, k=k), topics.values()), strict=True):
                    run[topic] = results
                    advance(1)
        finally:
            pool.shutdown(cancel_futures=True)

        if empty := [str(topic) for topic, results in run.items() if not results]:
            log.warning("topics with no hits, since no document matches any of their words: %s", abridged(empty, 50))
        if vague := [str(topic) for topic, text in topics.items() if pipeline.analyser.has_only_stop_words(text)]:
            log.warning("topics with nothing but stop words, which were kept: %s", abridged(vague, 50))
        return run

    def _pipeline(self, lang: str, only: str | Iterable[str] | None) -> Pipeline:
        """Fails before any work is done if a language cannot be reached."""
        query_lang = resolve_language(lang)
        names = only.replace(",", " ").split() if isinstance(only, str) else only
        doc_langs = sorted(self._indexes if names is None else set(map(self._indexed, names)))
        if not doc_langs:
            raise ClirError("there is no language to search. Give an index, and at least one of its languages.")
        analyser = analyser_for(query_lang, self._indexes[doc_langs[0]].analyser.preset)

        def leg(doc_lang: str, merged: bool) -> Leg:
            index = self._indexes[doc_lang]
            index.analyser.check_preset(analyser.preset, f"the {doc_lang} index")
            return Leg(self._translators.get(query_lang, doc_lang, merged), self._searchers[doc_lang])

        feedback = self._settings.feedback
        before = feedback.method != "none" and feedback.stage != "after"
        if before and query_lang not in self._indexes:
            raise ClirError(
                f"feedback before translation needs documents in {query_lang}, and the index has none. "
                "Index some, or set feedback.stage=after."
            )
        legs = [leg(doc_lang, len(doc_langs) > 1) for doc_lang in doc_langs]
        known_terms = self._known_terms(analyser, [leg.translator for leg in legs])
        return Pipeline(analyser, known_terms, legs, leg(query_lang, False) if before else None, self._settings)

    def _known_terms(self, analyser: Analyser, translators: Iterable[Translator | PassThrough]) -> Strings | None:
        translated = any(isinstance(translator, Translator) for translator in translators)
        known = self._translators.known(analyser.lang, analyser.preset) if translated else None
        return known.vocabulary.terms if known else None

    def _indexed(self, name: str) -> str:
        lang = resolve_language(name)
        if lang not in self._indexes:
            held = ", ".join(self._indexes) or "nothing"
            raise ClirError(f"the index has {held}, but no {lang}. Add it with `clir index --lang {lang} FILE`.")
        return lang


def _at_least_one(name: str, value: int) -> int:
    if value < 1:
        raise ClirError(f"{name} cannot be {value}. Give a whole number of at least 1.")
    return min(value, 2**31)
