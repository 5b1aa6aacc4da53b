"""Spreads a kernel's rows over the workers of a cluster. Its arrays reach them as files."""

import io
import pickle
import secrets
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clir.runtime.arrays import Longs, cuts_of
from clir.runtime.cluster import Cluster

Work = Callable[[int, int], None]
# An array, of which row `r` writes only the range `offsets[r] : offsets[r + 1]`, and those offsets.
Output = tuple[NDArray[Any], Longs]

_TASKS_PER_THREAD = 2
# A task's output comes back through the network, and waits in memory.
_MOST_OUTPUT = 1 << 23


class ClusterRows:
    """A task works on a private copy and sends back what it wrote, so one that is run twice does no harm."""

    def __init__(self, address: str, scratch: Callable[[str], Path]) -> None:
        self._cluster = Cluster[list[NDArray[Any]]](address)
        self._scratch = scratch
        # By the array's identity, which holding it keeps from being reused.
        self._files: dict[int, tuple[NDArray[Any], Path]] = {}

    def over_rows(self, work: Work, offsets: Longs, outputs: Sequence[Output], release: Callable[[], None]) -> None:
        """As `threads.over_rows`. Read-only arrays are sent only once. `release` follows each large read or write."""
        sent = io.BytesIO()
        size = offsets.item(-1) // (_TASKS_PER_THREAD * self._cluster.threads()) + 1
        _Sender(sent, lambda array: self._file_of(array, release)).dump((work, outputs))
        cuts = {*cuts_of(offsets, size), *(cut for _, own in outputs for cut in cuts_of(own, _MOST_OUTPUT))}
        spans = list(pairwise(sorted(cuts)))
        results = self._cluster.map(_on_worker, ((sent.getvalue(), *span) for span in spans))
        for (first, last), parts in zip(spans, results, strict=True):
            for (array, own), part in zip(outputs, parts, strict=True):
                array[own[first] : own[last]] = part
            release()
        for key in [key for key, (array, _) in self._files.items() if array.flags.writeable]:
            self._files.pop(key)[1].unlink()

    def close(self) -> None:
        self._cluster.close()

    def _file_of(self, array: NDArray[Any], release: Callable[[], None]) -> tuple[Path, bool]:
        if id(array) not in self._files:
            # A fresh name, since a shared file system may have cached what an old one held.
            with (path := self._scratch(f"array-{secrets.token_hex(8)}").resolve()).open("wb") as file:
                np.save(file, array)
            self._files[id(array)] = array, path
            release()
        return self._files[id(array)][1], array.flags.writeable


class _Sender(pickle.Pickler):
    def __init__(self, file: io.BytesIO, file_of: Callable[[NDArray[Any]], object]) -> None:
        super().__init__(file)
        self._file_of = file_of

    def persistent_id(self, held: object) -> object:
        return self._file_of(held) if isinstance(held, np.ndarray) else None


def _on_worker(task: tuple[bytes, int, int]) -> list[NDArray[Any]]:
    (sent, first, last) = task
    opened = dict[Path, NDArray[Any]]()

    class Receiver(pickle.Unpickler):
        def persistent_load(self, named: tuple[Path, bool]) -> NDArray[Any]:
            path = named[0]
            if path not in opened:
                opened[path] = np.asarray(np.load(path, mmap_mode="c" if named[1] else "r"))
            return opened[path]

    work, outputs = Receiver(io.BytesIO(sent)).load()
    work(first, last)
    return [array[offsets[first] : offsets[last]].copy() for array, offsets in outputs]
