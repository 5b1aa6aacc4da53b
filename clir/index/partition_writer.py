"""Makes partitions of documents on a second thread, while the first is still reading them."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, Protocol

from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.index.partitions import Partitioner
from clir.index.pieces import Piece
from clir.runtime.logs import logger_of
from clir.runtime.threads import in_order

log = logger_of(__name__)

_MOST_WAITING = 4
# What is kept of each document until the end: its id, its place in a file, and some offsets.
_DOCUMENT_BYTES = 130
_LEAST_SHARE = 0.25


class PartitionWriter(Protocol):
    def add(self, texts: Strings) -> None: ...

    def finish(self) -> list[Piece]: ...

    def map(self, work: Callable[[Any], Piece], items: Iterable[Any]) -> Iterable[Piece]:
        """Does further work where the partitions were made."""

    def start(self, work: Callable[[], Piece]) -> Callable[[], Piece]:
        """Does some work meanwhile. Returns the function that waits for its result."""

    def close(self) -> None:
        """Stops any work that is left."""


class LocalPartitionWriter:
    """A partition and the documents' ids together take about `size` bytes."""

    def __init__(self, analyser: Analyser, size: int, beside: Path) -> None:
        self._partitioner, self._least = Partitioner(analyser, size, beside), int(_LEAST_SHARE * size)
        self._thread, self._waiting = ThreadPoolExecutor(1), deque[Future[None]]()
        self._background = ThreadPoolExecutor(1)

    def add(self, texts: Strings) -> None:
        self._waiting.append(self._thread.submit(self._take, texts))
        if len(self._waiting) > _MOST_WAITING:
            self._waiting.popleft().result()

    def finish(self) -> list[Piece]:
        while self._waiting:
            self._waiting.popleft().result()
        return self._partitioner.finish()

    def map(self, work: Callable[[Any], Piece], items: Iterable[Any]) -> Iterable[Piece]:
        return in_order(work, items)

    def start(self, work: Callable[[], Piece]) -> Callable[[], Piece]:
        return self._background.submit(work).result

    def close(self) -> None:
        for pool in self._thread, self._background:
            pool.shutdown(cancel_futures=True)

    def _take(self, texts: Strings) -> None:
        before, left = self._partitioner.size, self._partitioner.size - _DOCUMENT_BYTES * len(texts)
        if left <= self._least < before and self._least > _DOCUMENT_BYTES:
            log.warning(
                "the ids have nearly filled resources.memory_mb, and each further million documents will take %d MB "
                "more. Raise it by that much, which also makes indexing quicker.",
                _DOCUMENT_BYTES,
            )
        self._partitioner.size = max(left, self._least)
        self._partitioner.add(texts)
