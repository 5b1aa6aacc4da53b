"""The one cache of the query path: from a word and a route to the word's rows."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from threading import Lock

import numpy as np

from clir.analysis.analyser import Token
from clir.runtime.arrays import Longs, laid_end_to_end
from clir.translation.rows import Rows
from clir.translation.sources.words import Words

# These take about 35 MB when they are full, and hold some 2,000 words in ten languages, or 20,000 in one.
MOST_ROWS = 1 << 21
MOST_WORDS = 1 << 17
# Few enough for the paths of their paraphrases to stay in the processor's cache.
_WORDS_AT_ONCE = 256


class WordCache:
    """Keeps the rows of the words that have been expanded.

    When it is full it starts again. Threads may share it, and may then both expand the same word.
    """

    def __init__(self) -> None:
        self._store = _Store()
        self._lock = Lock()

    def rows(self, routes: Sequence[Hashable], words: Words, expand: Callable[[Words], Rows]) -> Rows:
        """Returns each word's rows by the route of its language. `expand` gives those of the words that are new."""
        with self._lock:
            if self._store.is_full:
                self._store = _Store()
            store = self._store
            known = [store.numbers[route] for route in routes]
        asked = list(zip(words.langs.tolist(), words.tokens, strict=True))
        # In order of their languages, so that each language's arrays are read together.
        new = sorted({(lang, token) for lang, token in asked if token not in known[lang]})
        for start in range(0, len(new), _WORDS_AT_ONCE):
            some = new[start : start + _WORDS_AT_ONCE]
            rows = expand(Words([token for _, token in some], np.array([lang for lang, _ in some])))
            with self._lock:
                for number, (lang, token) in enumerate(some, store.add(rows)):
                    known[lang][token] = number
        return store.rows_of(np.array([known[lang][token] for lang, token in asked], np.int64))


class _Store:
    """Holds the rows of numbered words end to end, with their weights in 32 bits."""

    def __init__(self) -> None:
        self.numbers: defaultdict[Hashable, dict[Token, int]] = defaultdict(dict)
        self._word_count = 0
        self._offsets = np.zeros(1, np.int64)
        self._columns: list[np.ndarray] = [
            np.empty(MOST_ROWS, dtype) for dtype in (np.int32, np.float32, np.float32, np.uint8)
        ]

    @property
    def is_full(self) -> bool:
        return self._word_count > MOST_WORDS or self._offsets.item(self._word_count) > MOST_ROWS

    def add(self, rows: Rows) -> int:
        """Returns the number of the first of their words."""
        first = self._word_count
        start = self._offsets.item(first)
        self._offsets = _written(self._offsets, first + 1, start + rows.offsets[1:])
        added: list[np.ndarray] = [rows.terms, rows.channel, rows.forward, rows.sources]
        self._columns = [_written(column, start, values) for column, values in zip(self._columns, added, strict=True)]
        self._word_count += rows.word_count
        return first

    def rows_of(self, numbers: Longs) -> Rows:
        starts = self._offsets[numbers]
        offsets, places = laid_end_to_end(starts, self._offsets[numbers + 1] - starts)
        terms, channel, forward, sources = (column.take(places) for column in self._columns)
        return Rows(offsets, terms, channel.astype(float), forward.astype(float), sources)


def _written(array: np.ndarray, start: int, values: np.ndarray) -> np.ndarray:
    """Writes values into an array, or into a longer copy of it. What is not yet written takes no memory."""
    end = start + len(values)
    if end > len(array):
        longer = np.empty(2 * end, array.dtype)
        longer[:start] = array[:start]
        array = longer
    array[start:end] = values
    return array
