"""The one path from a query to a ranked list, which every command and the Python API share."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path

from clir.errors import ClirError, abridged
from clir.index.language_index import LanguageIndex, open_index
from clir.merge.lists import ScoredList
from clir.merge.merger import merge
from clir.progress import progress
from clir.results import LanguageSearch, Results
from clir.retrieval.query import WordStatistics
from clir.retrieval.searcher import Searcher
from clir.settings import Settings
from clir.storage import Store
from clir.text.analyser import analyser_for
from clir.text.languages import resolve_language
from clir.translation.pair import open_direction
from clir.translation.result import Translation
from clir.translation.translator import PassThrough, Translator

log = logging.getLogger(__name__)


class Engine:
    """Searches an index, translating with a folder of models. Make one with `Engine.open`. Threads may share it."""

    def __init__(self, indexes: Mapping[str, LanguageIndex], models: Store | None, settings: Settings) -> None:
        self._indexes = indexes
        self._models = models
        self._settings = settings
        self._translators: dict[tuple[str, str], Translator | PassThrough] = {}
        retrieval = {self._indexed(lang): values for lang, values in settings.retrieval_by_lang.items()}
        self._searchers = {
            lang: Searcher(index, retrieval.get(lang, settings.retrieval)) for lang, index in indexes.items()
        }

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
        parsed = Settings.parse(settings)
        indexes = {} if index is None else open_index(Store(Path(index), "index"), parsed.analysis.preset)
        return cls(indexes, None if models is None else Store(Path(models), "models"), parsed)

    @property
    def languages(self) -> tuple[str, ...]:
        """Those of the indexed documents."""
        return tuple(self._indexes)

    def translate(self, text: str, *, lang: str, to: str) -> Translation:
        query_lang, doc_lang = resolve_language(lang), self._indexed(to) if self._indexes else resolve_language(to)
        translator = self._translator(query_lang, doc_lang)
        analyser = analyser_for(query_lang, translator.doc_analyser.preset)
        return translator.translate(
            analyser.query_tokens(text, self._settings.translation.drop_stop_words)
        ).for_reading()

    def search(self, text: str, *, lang: str, k: int = 10, only: str | Iterable[str] | None = None) -> Results:
        """The best `k` documents for a query in `lang`, from every indexed language or `only` some."""
        query_lang = resolve_language(lang)
        return self._search(text, query_lang, self._doc_langs(query_lang, only), _at_least_one("k", k))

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
        query_lang, k = resolve_language(lang), _at_least_one("k", k)
        doc_langs = self._doc_langs(query_lang, only)
        run = {}
        pool = ThreadPoolExecutor(_at_least_one("threads", threads))
        try:
            with progress("Searching", len(topics)) as advance:
                each = pool.map if threads > 1 else map
                found = each(lambda text: self._search(text, query_lang, doc_langs, k), topics.values())
                for topic, results in zip(topics, found, strict=True):
                    run[topic] = results
                    advance(1)
        finally:
            pool.shutdown(cancel_futures=True)

        if empty := [str(topic) for topic, results in run.items() if not results]:
            log.warning("topics with no hits, since no document matches any of their words: %s", abridged(empty, 50))
        analyser = analyser_for(query_lang, self._indexes[doc_langs[0]].analyser.preset)
        if vague := [str(topic) for topic, text in topics.items() if analyser.has_only_stop_words(text)]:
            log.warning("topics with nothing but stop words, which were kept: %s", abridged(vague, 50))
        return run

    def _search(self, text: str, query_lang: str, doc_langs: Sequence[str], k: int) -> Results:
        settings = self._settings
        searchers = [self._searchers[lang] for lang in doc_langs]
        analyser = analyser_for(query_lang, searchers[0].index.analyser.preset)
        tokens = analyser.query_tokens(text, settings.translation.drop_stop_words)
        translated = [self._translator(query_lang, lang).translate(tokens) for lang in doc_langs]
        queries = [query.for_search() for query in translated]
        statistics = [list(map(s.statistics, query)) for s, query in zip(searchers, queries, strict=True)]
        if settings.merge.method == "pooled":
            collections = [searcher.index.postings for searcher in searchers]
            pooled = [WordStatistics.pooled(of_word, collections) for of_word in zip(*statistics, strict=True)]
            statistics = [pooled] * len(searchers)

        depth = k if len(searchers) == 1 else max(k, settings.merge.depth)
        searches = [
            LanguageSearch(searcher, weighed, query, of_words, searcher.search(query, of_words, depth))
            for searcher, weighed, query, of_words in zip(searchers, translated, queries, statistics, strict=True)
        ]
        lists = [ScoredList(s.retrieved.scores, s.retrieved.background, len(s.searcher.index.ids)) for s in searches]
        return Results(searches, merge(lists, settings.merge, k, lambda origin, at: searches[origin].id_at(at)))

    def _doc_langs(self, query_lang: str, only: str | Iterable[str] | None) -> list[str]:
        """The languages to search, checked to be reachable before any work is done."""
        names = only.replace(",", " ").split() if isinstance(only, str) else only
        langs = sorted(self._indexes if names is None else set(map(self._indexed, names)))
        if not langs:
            raise ClirError("there is no language to search. Give an index, and at least one of its languages.")
        for lang in langs:
            self._indexes[lang].analyser.check_preset(self._indexes[langs[0]].analyser.preset, f"the {lang} index")
            self._translator(query_lang, lang)
        return langs

    def _indexed(self, name: str) -> str:
        lang = resolve_language(name)
        if lang not in self._indexes:
            held = ", ".join(self._indexes) or "nothing"
            raise ClirError(f"the index has {held}, but no {lang}. Add it with `clir index --lang {lang} FILE`.")
        return lang

    def _translator(self, query_lang: str, doc_lang: str) -> Translator | PassThrough:
        if (query_lang, doc_lang) not in self._translators:
            index, settings = self._indexes.get(doc_lang), self._settings.translation
            preset = index.analyser.preset if index else self._settings.analysis.preset
            self._translators[query_lang, doc_lang] = (
                PassThrough(query_lang, analyser_for(doc_lang, preset), index)
                if query_lang == doc_lang or settings.method == "none"
                else Translator(open_direction(self._models, query_lang, doc_lang, preset), index, settings)
            )
        return self._translators[query_lang, doc_lang]


def _at_least_one(name: str, value: int) -> int:
    if value < 1:
        raise ClirError(f"{name} cannot be {value}. Give a whole number of at least 1.")
    return min(value, 2**31)
