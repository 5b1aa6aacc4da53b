"""Caches the results of work that is done for many things at once."""

from collections.abc import Callable, Hashable, Sequence
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")

# A word takes about 7 KB for each pair of languages. This many answer nine words in ten of new queries.
CACHED_WORDS = 5000


class BatchCache(Generic[Key, Value]):
    """Calls `work` once for all the keys whose results it lacks.

    When it is full it starts again. Threads may share it, and may then both work out the same thing.
    """

    def __init__(self, work: Callable[[list[Key]], Sequence[Value]], most: int = CACHED_WORDS) -> None:
        self._work = work
        self._most = most
        self._known: dict[Key, Value] = {}

    def __call__(self, keys: Sequence[Key]) -> list[Value]:
        if len(self._known) > self._most:
            self._known = {}
        known = self._known
        new = list(dict.fromkeys(key for key in keys if key not in known))
        if new:
            known.update(zip(new, self._work(new), strict=True))
        return [known[key] for key in keys]
