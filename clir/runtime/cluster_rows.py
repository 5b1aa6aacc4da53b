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
    """Runs a kernel on a cluster.

    A task works on a private copy and sends back what it wrote, so one that is run twice does no harm.
    """

    def __init__(self, address: str, scratch: Callable[[str], Path]) -> None:
        self._cluster = Cluster[list[NDArray[Any]]](address)
        self._scratch = scratch
        # By the array's identity, which holding it keeps from being reused.
        self._files: dict[int, tuple[NDArray[Any], Path]] = {}

    def over_rows(self, work: Work, offsets: Longs, outputs: Sequence[Output], release: Callable[[], None]) -> None:
        """Calls `work(first, last)` for blocks of rows, as `threads.over_rows` does, and fills the `outputs`.

        Read-only arrays are sent only once. `release` is called after each large read or write.
        """
        sent = io.BytesIO()
        size = offsets.item(-1) // (_TASKS_PER_THREAD * self._cluster.threads()) + 1
        _Sender(sent, lambda array: self._file_of(array, release)).dump((work, outputs))
        cuts = set(cuts_of(offsets, size))
        for _, output_offsets in outputs:
            cuts.update(cuts_of(output_offsets, _MOST_OUTPUT))
        spans = list(pairwise(sorted(cuts)))

        tasks = ((sent.getvalue(), first, last) for first, last in spans)
        results = self._cluster.map(_on_worker, tasks)
        for (first, last), parts in zip(spans, results, strict=True):
            for (array, output_offsets), part in zip(outputs, parts, strict=True):
                array[output_offsets[first] : output_offsets[last]] = part
            release()

        # An array that can be written may have changed by the next call.
        for key, (array, path) in list(self._files.items()):
            if array.flags.writeable:
                del self._files[key]
                path.unlink()

    def close(self) -> None:
        self._cluster.close()

    def _file_of(self, array: NDArray[Any], release: Callable[[], None]) -> tuple[Path, bool]:
        if id(array) not in self._files:
            # A fresh name, since a shared file system may have cached what an old one held.
            path = self._scratch(f"array-{secrets.token_hex(8)}").resolve()
            with path.open("wb") as file:
                np.save(file, array)
            self._files[id(array)] = array, path
            release()
        _, path = self._files[id(array)]
        return path, array.flags.writeable


class _Sender(pickle.Pickler):
    def __init__(self, file: io.BytesIO, file_of: Callable[[NDArray[Any]], object]) -> None:
        super().__init__(file)
        self._file_of = file_of

    def persistent_id(self, held: object) -> object:
        return self._file_of(held) if isinstance(held, np.ndarray) else None


class _Receiver(pickle.Unpickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self._opened: dict[Path, NDArray[Any]] = {}

    def persistent_load(self, reference: tuple[Path, bool]) -> NDArray[Any]:
        path, is_writeable = reference
        if path not in self._opened:
            self._opened[path] = np.asarray(np.load(path, mmap_mode="c" if is_writeable else "r"))
        return self._opened[path]


def _on_worker(task: tuple[bytes, int, int]) -> list[NDArray[Any]]:
    sent, first, last = task
    work, outputs = _Receiver(io.BytesIO(sent)).load()
    work(first, last)
    return [array[offsets[first] : offsets[last]].copy() for array, offsets in outputs]
