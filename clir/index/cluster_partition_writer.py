"""Has the workers of a cluster make the partitions, while documents are still being read."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.provenance import analysis_metadata
from clir.analysis.strings import Strings
from clir.errors import ClirError
from clir.index.partitions import Partitioner
from clir.index.pieces import Piece
from clir.runtime.arrays import Longs, cuts_of, frozen, offsets_of
from clir.runtime.cluster import Cluster
from clir.storage.store import Draft

# Of the memory for a task, the share that its text takes.
_TEXT_SHARE = 0.1


class ClusterPartitionWriter:
    """A task's text goes to its worker as a file, so that none passes through the scheduler."""

    def __init__(self, address: str, analyser: Analyser, size: int, draft: Draft) -> None:
        self._cluster = Cluster[Any](address)
        self._analyser, self._size, self._draft = analyser, size, draft
        self._sizes: list[Longs] = []
        self._held = self._sent = self._done = 0
        self._partitions: list[Piece] = []

    def add(self, texts: Strings) -> None:
        most = int(_TEXT_SHARE * self._size)
        for first, last in pairwise(cuts_of(texts.offsets, most // 4 + 1)):
            data = texts.data[texts.offsets[first] : texts.offsets[last]]
            if self._held and self._held + len(data) > most:
                self._send()
            with self._path(self._sent).open("ab") as file:
                file.write(data.data)
            self._sizes.append(np.diff(texts.offsets[first : last + 1]))
            self._held += len(data)

    def finish(self) -> list[Piece]:
        self._send()
        self._keep(self._cluster.rest())
        return self._partitions

    def map(self, work: Callable[[Any], Piece], items: Iterable[Any]) -> Iterator[Piece]:
        return self._cluster.map(work, items)

    def start(self, work: Callable[[], Piece]) -> Callable[[], Piece]:
        return self._cluster.start(work)

    def close(self) -> None:
        self._cluster.close()

    def _path(self, number: int) -> Path:
        return self._draft.scratch(f"texts-{number}").resolve()

    def _send(self) -> None:
        path, offsets, analyser = self._path(self._sent), offsets_of(np.concatenate(self._sizes)), self._analyser
        self._sizes, self._held, self._sent = [], 0, self._sent + 1
        self._keep(self._cluster.submit(_build, path, offsets, self._size, analyser, analysis_metadata([analyser])))

    def _keep(self, made: Iterable[list[Piece]]) -> None:
        for partitions in made:
            self._path(self._done).unlink()
            self._partitions += partitions
            self._done += 1


def _build(path: Path, offsets: Longs, size: int, analyser: Analyser, analysis: Mapping[str, Any]) -> list[Piece]:
    if analysis_metadata([analyser]) != analysis:
        raise ClirError(
            f"a worker has another stemmer or word segmenter for {analyser.lang}. Install the same versions on all."
        )
    partitioner = Partitioner(analyser, int((1 - _TEXT_SHARE) * size), path)
    partitioner.add(Strings(frozen(np.fromfile(path, np.uint8)), frozen(offsets)))
    return partitioner.finish(in_files=True)
