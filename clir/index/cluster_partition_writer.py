"""Has the workers of a cluster make the partitions, while documents are still being read."""

import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import CorpusBuilder
from clir.analysis.provenance import analysis_metadata
from clir.analysis.strings import Strings
from clir.errors import ClirError
from clir.index.partitions import Partition, batches_of, partition_of
from clir.runtime.arrays import Longs, frozen, offsets_of
from clir.runtime.cluster import Cluster
from clir.storage.store import Draft

_BATCH_BYTES = 1 << 21


class ClusterPartitionWriter:
    """A partition's text goes to its worker as a file, so that none passes through the scheduler."""

    def __init__(self, address: str, analyser: Analyser, size: int, draft: Draft) -> None:
        self._cluster = Cluster[Partition](address)
        self._analyser, self._size, self._draft = analyser, size, draft
        self._sizes: list[Longs] = []
        self._held = self._sent = 0
        self._partitions: list[Partition] = []

    def add(self, texts: Strings) -> None:
        for batch in batches_of(texts, self._size // 4 + 1):
            if self._held and self._held + len(batch.data) > self._size:
                self._send()
            with self._path(self._sent).open("ab") as file:
                file.write(batch.data.data)
            self._sizes.append(np.diff(batch.offsets))
            self._held += len(batch.data)

    def finish(self) -> list[Partition]:
        self._send()
        self._keep(self._cluster.rest())
        return self._partitions

    def close(self) -> None:
        self._cluster.close()

    def _path(self, number: int) -> Path:
        return self._draft.scratch(f"texts-{number}").resolve()

    def _send(self) -> None:
        path, offsets, analyser = self._path(self._sent), offsets_of(np.concatenate(self._sizes)), self._analyser
        self._sizes, self._held, self._sent = [], 0, self._sent + 1
        self._keep(self._cluster.submit(_build, path, offsets, analyser, analysis_metadata([analyser])))

    def _keep(self, partitions: Iterable[Partition]) -> None:
        for partition in partitions:
            self._path(len(self._partitions)).unlink()
            self._partitions.append(partition)


def _build(path: Path, offsets: Longs, analyser: Analyser, analysis: Mapping[str, Any]) -> Partition:
    if analysis_metadata([analyser]) != analysis:
        raise ClirError(
            f"a worker has another stemmer or word segmenter for {analyser.lang}. Install the same versions on all."
        )
    builder = CorpusBuilder(analyser, joins=True)
    for batch in batches_of(Strings(frozen(np.fromfile(path, np.uint8)), offsets), _BATCH_BYTES):
        builder.add(batch)
    # A worker that was taken for dead may still be writing, so each try has a file of its own.
    return partition_of(builder, analyser).moved_to(path.with_stem(f"partition-{secrets.token_hex(8)}"))
