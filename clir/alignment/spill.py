"""Where a table is kept while it is trained: in memory if it fits the budget, and otherwise in files."""

import math
import mmap
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from clir.runtime.logs import logger_of
from clir.storage.atomic import naming

log = logger_of(__name__)

_BLOCK = 1 << 20


class Spill:
    def __init__(self, spare_bytes: float = math.inf, folder: Path | None = None) -> None:
        self._spare_bytes = spare_bytes
        self._folder = folder
        self._maps: list[mmap.mmap] = []

    def for_bytes(self, size: int) -> "Spill":
        """Where to keep arrays of this size in all."""
        if size <= max(self._spare_bytes, _BLOCK):
            return Spill()
        log.info("the table takes %s MB, so it is spilled to disk (resources.memory_mb)", f"{size / 1e6:,.0f}")
        return self

    def array(self, size: int, dtype: DTypeLike) -> NDArray[Any]:
        if not self._folder:
            return np.empty(size, dtype)
        with naming(self._folder), TemporaryFile(dir=self._folder) as file:
            # Written out, since a full disk would otherwise show itself as a crash in a kernel.
            file.writelines(bytes(_BLOCK) for _ in range(size * np.dtype(dtype).itemsize // _BLOCK + 1))
            file.flush()
            self._maps.append(mmap.mmap(file.fileno(), 0))
        return np.frombuffer(self._maps[-1], dtype, size)

    def release(self) -> None:
        """Hands the pages of its files back to the system, which keeps their content."""
        for mapped in self._maps if hasattr(mmap, "MADV_DONTNEED") else ():
            mapped.madvise(mmap.MADV_DONTNEED)
