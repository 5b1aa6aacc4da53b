"""Chooses who does the work of indexing, and shares the memory out among them."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from clir.documents.document import InputDocument
from clir.index.partitions import partitions_of
from clir.runtime.cluster import Cluster
from clir.runtime.logs import logger_of
from clir.runtime.threads import core_count
from clir.runtime.workers import LocalWorkers, Workers
from clir.settings import ResourceSettings

log = logger_of(__name__)

# Python, Numba and the libraries take this much in each process.
_PROCESS_BYTES = 150_000_000
# The batches that are on their way take this much.
_BATCH_BYTES = 150_000_000
# With less for its partitions, one more process does not pay.
_LEAST_PARTITION_BYTES = 100_000_000
# This much of each document is kept until the end: its id, its place in a file, and some offsets.
_DOCUMENT_BYTES = 130
# However many documents there are, the partitions keep this share of the memory.
_LEAST_SHARE = 0.25
# After so many characters, it is plain that the workers will be needed.
_MUCH_TEXT = 3_000_000


class Crew:
    """Holds the workers of one command, who start when they are first needed."""

    def __init__(self, resources: ResourceSettings) -> None:
        self._address = resources.scheduler
        self._memory = resources.memory_mb * 10**6 - _BATCH_BYTES
        # Each task on a cluster may take all the memory that is allowed.
        fitting = 1 if self._address else self._memory // (_PROCESS_BYTES + _LEAST_PARTITION_BYTES)
        self._processes = max(min(core_count(), fitting), 1)
        self._has_warned = False

    @property
    def is_cluster(self) -> bool:
        return bool(self._address)

    @cached_property
    def workers(self) -> Workers:
        if self._address:
            return Cluster[object](self._address)
        return LocalWorkers(self._processes, partitions_of)

    def watching(self, documents: Iterable[InputDocument]) -> Iterator[InputDocument]:
        """Has the workers get ready, once so much has been read that they will be needed."""
        stream = iter(documents)
        size = 0
        for document in stream:
            yield document
            size += len(document.text)
            if size > _MUCH_TEXT:
                self.workers.expect_much()
                break
        yield from stream

    def partition_bytes(self, doc_count: int) -> int:
        """Returns the memory that one partition may take, once so many documents have been read."""
        room = self._memory - _PROCESS_BYTES * self._processes
        if self._address:
            return room
        least = int(_LEAST_SHARE * room)
        left = room - _DOCUMENT_BYTES * doc_count
        if left <= least and not self._has_warned:
            self._has_warned = True
            log.warning(
                "the ids have nearly filled resources.memory_mb, and each further million documents will take %d MB "
                "more. Raise it by that much, which also makes indexing quicker.",
                _DOCUMENT_BYTES,
            )
        return max(left, least) // self._processes

    def close(self) -> None:
        workers = vars(self).pop("workers", None)
        if workers:
            workers.close()
