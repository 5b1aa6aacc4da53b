"""Keeps an engine up to date with its folders. A new state is tried before any request gets it."""

import gc
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import lru_cache
from threading import Event, Thread

from clir.engine import Engine
from clir.index.restriction import Grants, NothingToRead, Restriction
from clir.runtime.logs import logger_of, quietly
from clir.runtime.memory import trim
from clir.server.audiences import EVERYTHING
from clir.server.refusals import Unavailable

log = logger_of(__name__)

_SECONDS_BETWEEN_LOOKS = 1.0
_CACHED_VARIANTS = 4
# Readers who are in several groups need an engine for each mixture.
_CACHED_MIXTURES = 16

ChosenSettings = tuple[tuple[str, str], ...]


class _View:
    """Holds the engine of some readers in one state of the index, with its variants."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.under = lru_cache(_CACHED_VARIANTS)(self._make_variant)
        # This reads what every search needs, and at the start compiles it.
        results = engine.search(_opening_of(engine), lang=engine.detect(""))
        _ = results.total, results.translations, [(hit.snippet, hit.explanation) for hit in results]

    def _make_variant(self, settings: ChosenSettings) -> Engine:
        return self.engine.with_settings(dict(settings)) if settings else self.engine


class _State:
    """Holds one state of the index, as each kind of reader sees it. The `usual` ones are made ready at once."""

    def __init__(self, whole: Engine, usual: Collection[Grants], previous: "_State | None") -> None:
        self.whole = whole
        self._usual: dict[Grants, _View | None] = {}
        for grants in usual:
            self._usual[grants] = self._make_view(grants, previous._usual[grants] if previous else None)
        self._mixtures = lru_cache(_CACHED_MIXTURES)(self._make_view)

    def view(self, grants: Grants) -> _View | None:
        """Returns None for readers who may see no document."""
        return self._usual[grants] if grants in self._usual else self._mixtures(grants)

    def _make_view(self, grants: Grants, earlier: _View | None = None) -> _View | None:
        if grants == EVERYTHING:
            return _View(self.whole)
        previous = earlier.engine._assembly if earlier else None
        try:
            return _View(Engine(self.whole._assembly.within(Restriction((grants,)), previous)))
        except NothingToRead:
            return None


class LiveEngine:
    """Every route gets its engine from here, so what a reader may not see is in no engine that answers that reader."""

    def __init__(self, engine: Engine, usual: Collection[Grants]) -> None:
        self._watched = engine
        self._usual = usual
        self._has_changed = False
        self._has_garbage = False
        self._is_outdated = False
        self.fault: str | None = None
        self._state = _State(engine.with_settings({}), usual, None)

    def engine_for(self, grants: Grants, settings: ChosenSettings = ()) -> Engine:
        """Returns an engine that stays as it is, so that all of an answer is of one state."""
        view = None if self._is_outdated else self._state.view(grants)
        if not view:
            raise Unavailable("the index is empty, or cannot be opened. Try again later.")
        return view.under(settings)

    @contextmanager
    def following(self) -> Iterator[None]:
        def follow() -> None:
            while not stopped.wait(_SECONDS_BETWEEN_LOOKS):
                self._look()

        stopped = Event()
        thread = Thread(target=follow, name="refresh")
        thread.start()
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
                    self._state = _State(self._watched.with_settings({}), self._usual, self._state)
                self._has_changed = False
                self._has_garbage = True
                log.info("the index or the models have changed, and are now served")
        except Exception as error:
            # The earlier state may have documents that have been deleted since.
            self._is_outdated = self._state.whole._assembly.has_outdated_documents()
            if str(error) != self.fault:
                served = "nothing is served" if self._is_outdated else "the earlier index and models are served"
                log.warning("%s Meanwhile %s.", error, served)
            self.fault = str(error)
        else:
            self.fault = None
            self._is_outdated = False


def _opening_of(engine: Engine) -> str:
    """Returns some words that the index has."""
    return next((document.text[:100] for lang in engine.languages for document in engine.index(lang)), "")
