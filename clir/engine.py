"""The public way to search: one query, or a run of topics."""

import gc
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Self

from clir.arguments import as_path, as_text, at_least_one
from clir.assembly import Assembly
from clir.errors import ClirError, abridged
from clir.formats.given import GivenTopics, topics_from
from clir.formats.reading.options import ReadOptions
from clir.logs import logger_of
from clir.neural.names import names_network
from clir.pipeline import Pipeline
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
_TOPICS_LOOKED_AT = 10


@dataclass(frozen=True)
class _Origin:
    """All that it takes to open an engine again, as another process must."""

    index: Path | None
    models: Path | None
    settings: Mapping[str, object]

    @cached_property
    def _engine(self) -> "Engine":
        return Engine.open(self.index, self.models, self.settings)

    def repeater(
        self, topics: Mapping[str, str], lang: str, k: int, only: list[str], number: int
    ) -> Callable[[], Results]:
        """What searches for one of a batch of topics again. It can be pickled."""
        return partial(self.search, *next(islice(topics.items(), number, None)), lang, k, only)

    def search(self, topic: str, text: str, lang: str, k: int, only: list[str]) -> Results:
        return self._engine._assembly.pipeline(lang, only).search_topics({topic: text}, k)[topic]

    def __reduce__(self) -> tuple[object, ...]:
        return _Origin, (self.index, self.models, self.settings)


class Engine:
    """Searches an index, translating with a folder of models. Make one with `Engine.open`. Threads may share it."""

    def __init__(self, assembly: Assembly, origin: _Origin) -> None:
        self._opened: Assembly | None = assembly
        self._origin = origin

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
        index = None if index is None else as_path("index", index)
        models = None if models is None else as_path("models", models)
        assembly = Assembly.open(index, models, settings or {})
        return cls(assembly, _Origin(index and index.absolute(), models and models.absolute(), assembly.given))

    def with_settings(self, settings: Mapping[str, object]) -> "Engine":
        """Another engine with these settings changed. It reuses this one's translations where they still hold."""
        assembly = self._assembly.under(self._assembly.given | dict(flatten(settings)))
        return Engine(assembly, replace(self._origin, settings=assembly.given))

    def close(self) -> None:
        """Lets go of the files, as soon as no results and no engine from `with_settings` need them."""
        self._opened = None
        # Its caches refer back to it, so the files would stay open until some later collection.
        gc.collect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[object, ...]:
        return Engine.open, (self._origin.index, self._origin.models, self._origin.settings)

    @property
    def _assembly(self) -> Assembly:
        if self._opened is None:
            raise ClirError("this engine has been closed. Open another with Engine.open.")
        return self._opened

    @property
    def languages(self) -> tuple[str, ...]:
        """Those of the indexed documents."""
        return tuple(self._assembly.indexes)

    def translate(self, text: str, *, lang: str, to: str) -> Translation:
        return self._assembly.translate(as_text("text", text), lang, to)

    def search(self, text: str, *, lang: str, k: int = 10, only: str | Iterable[str] | None = None) -> Results:
        """The best `k` documents for a query in `lang`, from every indexed language or `only` some."""
        pipeline = self._assembly.pipeline(lang, only)
        return self._search(pipeline, {"": as_text("the query", text)}, at_least_one("k", k))[""]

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
        threads = at_least_one("threads", threads)
        run, batches = Run(), _batches(texts, threads, pipeline.settings)
        pool = ThreadPoolExecutor(threads)
        try:
            with progress("Searching", len(texts)) as advance:
                each = pool.map if threads > 1 else map
                for found in each(partial(self._search, pipeline, k=k), batches):
                    run.update(found)
                    advance(len(found))
        finally:
            pool.shutdown(cancel_futures=True)

        warn_of_topics(texts, [topic for topic, results in run.items() if not results], pipeline.analyser)
        warn_of_own_documents(texts, pipeline, run)
        return run

    def _search(self, pipeline: Pipeline, topics: Mapping[str, str], k: int) -> dict[str, Results]:
        found, langs = pipeline.search_topics(topics, k), [leg.lang for leg in pipeline.legs]
        repeater = partial(self._origin.repeater, topics, pipeline.analyser.lang, k, langs)
        for results in found.values():
            results._repeater = repeater
        return found


def warn_of_topics(texts: Mapping[str, str], empty: list[str], analyser: Analyser) -> None:
    if empty:
        log.warning("topics with no hits, since no document matches any of their words: %s", abridged(empty, 50))
    if vague := [topic for topic, text in texts.items() if analyser.has_only_stop_words(text)]:
        log.warning("topics with nothing but stop words, which were kept: %s", abridged(vague, 50))


def warn_of_own_documents(topics: Mapping[str, str], pipeline: Pipeline, run: Run | None = None) -> None:
    """As in BEIR's ArguAna, where each topic is an argument from the collection. A few topics are enough to tell."""
    # Short topics and their numbers can match a document by chance.
    sample = {topic: text for topic, text in islice(topics.items(), _TOPICS_LOOKED_AT) if len(text.split()) > 2}
    if not sample or all(leg.lang != pipeline.analyser.lang for leg in pipeline.legs):
        return
    found = run or pipeline.search_topics(sample, 2)
    hits = (hit for topic in sample for hit in found[topic][:2] if hit.id == topic)
    if own := [hit.id for hit in hits if " ".join(sample[hit.id].split()) in " ".join(hit.text.split())]:
        log.warning(
            "some topics are documents of the index too, and find themselves: %s. "
            "To leave those hits out, set merge.ignore_identical_ids=true.",
            abridged(own, 3),
        )


def _batches(topics: Mapping[str, str], threads: int, settings: Settings) -> Iterator[dict[str, str]]:
    """Large enough to spread the cost of each call, and small enough to keep the threads busy and the bar moving."""
    is_slow = settings.dense.method == "rescore" or any(map(names_network, settings.translation.lm_files.values()))
    total, most = sum(map(len, topics.values())), _SLOW_BATCH_CHARACTERS if is_slow else _BATCH_CHARACTERS
    count = max(-(-total // most), _BATCHES_PER_THREAD * threads if threads > 1 else 1)
    size, items = max(-(-len(topics) // count), 1), list(topics.items())
    return (dict(items[start : start + size]) for start in range(0, len(items), size))
