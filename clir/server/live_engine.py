"""Keeps an engine up to date with its folders. A new state is tried before any request gets it."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from threading import Event, Thread

from clir.engine import Engine
from clir.runtime.logs import logger_of, quietly
from clir.runtime.memory import trim
from clir.server.refusals import Unavailable

log = logger_of(__name__)

_SECONDS_BETWEEN_LOOKS = 1.0
_CACHED_VARIANTS = 4


class LiveEngine:
    def __init__(self, engine: Engine) -> None:
        self._watched, self._has_changed, self._has_garbage = engine, False, False
        self.fault: str | None = None
        self._is_outdated = False
        self._take_up()

    def under(self, settings: tuple[tuple[str, str], ...]) -> Engine:
        """Returns an engine that stays as it is, so that all of an answer is of one state."""
        if self._is_outdated:
            raise Unavailable("the index is empty, or cannot be opened. Try again later.")
        return self._variants(settings)

    @contextmanager
    def following(self) -> Iterator[None]:
        def follow() -> None:
            while not stopped.wait(_SECONDS_BETWEEN_LOOKS):
                self._look()

        stopped = Event()
        (thread := Thread(target=follow, name="refresh")).start()
        try:
            yield
        finally:
            stopped.set()
            thread.join()

    def _look(self) -> None:
        if self._has_garbage:
            # An old state refers to itself, and holds files that have been deleted.
            gc.collect()
            self._has_garbage = False
        # Each thread would keep as much as its largest request needed.
        trim()
        try:
            self._has_changed |= self._watched.refresh()
            if self._has_changed:
                with quietly():
                    self._take_up()
                self._has_changed, self._has_garbage = False, True
                log.info("the index or the models have changed, and are now served")
        except Exception as error:
            # The earlier state may have documents that have been deleted since.
            self._is_outdated = self._variants(())._assembly.has_outdated_documents()
            if str(error) != self.fault:
                served = "nothing is served" if self._is_outdated else "the earlier index and models are served"
                log.warning("%s Meanwhile %s.", error, served)
            self.fault = str(error)
        else:
            self.fault = None
            self._is_outdated = False

    def _take_up(self) -> None:
        engine = self._watched.with_settings({})
        # This reads what every search needs, and at the start compiles it.
        results = engine.search(_opening_of(engine), lang=engine.detect(""))
        _ = results.total, results.translations, [(hit.snippet, hit.explanation) for hit in results]

        @lru_cache(_CACHED_VARIANTS)
        def under(settings: tuple[tuple[str, str], ...]) -> Engine:
            return engine.with_settings(dict(settings)) if settings else engine

        self._variants = under


def _opening_of(engine: Engine) -> str:
    """Some words that the index has."""
    return next((document.text[:100] for lang in engine.languages for document in engine.index(lang)), "")
