"""The public way to search: one query, or a run of topics."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from os import PathLike

from clir.assembly import Assembly
from clir.errors import abridged, at_least_one
from clir.formats.given import GivenTopics, topics_from
from clir.formats.reading.options import ReadOptions
from clir.logs import logger_of
from clir.neural.names import names_network
from clir.progress import progress
from clir.results import Results
from clir.runs import Run
from clir.settings import Settings, flatten
from clir.text.analyser import Analyser
from clir.translation.result import Translation

log = logger_of(__name__)

_BATCH_CHARACTERS = 8000
_SLOW_BATCH_CHARACTERS = 300
_BATCHES_PER_THREAD = 4


class Engine:
    """Searches an index, translating with a folder of models. Make one with `Engine.open`. Threads may share it."""

    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly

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
        return cls(Assembly.open(index, models, settings or {}))

    def with_settings(self, settings: Mapping[str, object]) -> "Engine":
        """Another engine with these settings changed. It reuses this one's translations where they still hold."""
        return Engine(self._assembly.under(self._assembly.given | dict(flatten(settings))))

    @property
    def languages(self) -> tuple[str, ...]:
        """Those of the indexed documents."""
        return tuple(self._assembly.indexes)

    def translate(self, text: str, *, lang: str, to: str) -> Translation:
        return self._assembly.translate(text, lang, to)

    def search(self, text: str, *, lang: str, k: int = 10, only: str | Iterable[str] | None = None) -> Results:
        """The best `k` documents for a query in `lang`, from every indexed language or `only` some."""
        return self._assembly.pipeline(lang, only).search([text], at_least_one("k", k))[0]

    def run(
        self,
        topics: GivenTopics,
        *,
        lang: str,
        k: int = 1000,
        only: str | Iterable[str] | None = None,
        threads: int = 1,
    ) -> Run:
        """The results of each topic, by its id. They do not depend on the number of threads."""
        pipeline, k = self._assembly.pipeline(lang, only), at_least_one("k", k)
        texts = topics_from(topics, ReadOptions.of(self._assembly.settings, lang))
        run, batches = Run(), _batches(list(texts.values()), threads, pipeline.settings)
        pool = ThreadPoolExecutor(at_least_one("threads", threads))
        try:
            with progress("Searching", len(texts)) as advance:
                each = pool.map if threads > 1 else map
                topics_left = iter(texts)
                for found in each(partial(pipeline.search, k=k), batches):
                    run.update((topic, results) for results, topic in zip(found, topics_left, strict=False))
                    advance(len(found))
        finally:
            pool.shutdown(cancel_futures=True)

        warn_of_topics(texts, [topic for topic, results in run.items() if not results], pipeline.analyser)
        return run


def warn_of_topics(texts: Mapping[str, str], empty: list[str], analyser: Analyser) -> None:
    if empty:
        log.warning("topics with no hits, since no document matches any of their words: %s", abridged(empty, 50))
    if vague := [topic for topic, text in texts.items() if analyser.has_only_stop_words(text)]:
        log.warning("topics with nothing but stop words, which were kept: %s", abridged(vague, 50))


def _batches(texts: list[str], threads: int, settings: Settings) -> Iterator[list[str]]:
    """Large enough to spread the cost of each call, and small enough to keep the threads busy and the bar moving."""
    is_slow = settings.dense.method == "rescore" or any(map(names_network, settings.translation.lm_files.values()))
    total, most = sum(map(len, texts)), _SLOW_BATCH_CHARACTERS if is_slow else _BATCH_CHARACTERS
    count = max(-(-total // most), _BATCHES_PER_THREAD * threads if threads > 1 else 1)
    size = max(-(-len(texts) // count), 1)
    return (texts[start : start + size] for start in range(0, len(texts), size))
