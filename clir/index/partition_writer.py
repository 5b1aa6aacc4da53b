"""Makes partitions of documents on a second thread, while the first is still reading them."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Protocol

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import CorpusBuilder
from clir.analysis.strings import Strings
from clir.index.partitions import Partition, batches_of, partition_of

_MOST_WAITING = 4


class PartitionWriter(Protocol):
    def add(self, texts: Strings) -> None: ...

    def finish(self) -> list[Partition]: ...

    def close(self) -> None:
        """Stops any work that is left."""


class LocalPartitionWriter:
    """Each partition has about `size` bytes of text. If there are several, they wait in files that `scratch` names."""

    def __init__(self, analyser: Analyser, size: int, scratch: Callable[[str], Path]) -> None:
        self._analyser, self._size, self._scratch = analyser, size, scratch
        self._builder, self._held = CorpusBuilder(analyser, joins=True), 0
        self._partitions: list[Partition] = []
        self._thread, self._waiting = ThreadPoolExecutor(1), deque[Future[None]]()

    def add(self, texts: Strings) -> None:
        self._waiting.append(self._thread.submit(self._take, texts))
        if len(self._waiting) > _MOST_WAITING:
            self._waiting.popleft().result()

    def finish(self) -> list[Partition]:
        while self._waiting:
            self._waiting.popleft().result()
        if not self._partitions:
            return [partition_of(self._builder, self._analyser)]
        self._put_aside()
        return self._partitions

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)

    def _take(self, texts: Strings) -> None:
        for batch in batches_of(texts, self._size // 4 + 1):
            if self._held and self._held + len(batch.data) > self._size:
                self._put_aside()
            self._builder.add(batch)
            self._held += len(batch.data)

    def _put_aside(self) -> None:
        path = self._scratch(f"partition-{len(self._partitions)}")
        self._partitions.append(partition_of(self._builder, self._analyser).moved_to(path))
        self._builder, self._held = CorpusBuilder(self._analyser, joins=True), 0
