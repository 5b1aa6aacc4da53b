"""Where training keeps its large arrays: in memory if they fit the budget, and otherwise in files."""

import math
import mmap
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Array
from clir.runtime.logs import logger_of
from clir.runtime.memory import trim
from clir.storage.atomic import naming

log = logger_of(__name__)

_BLOCK = 1 << 20


class Spill:
    """Keeps arrays in temporary files in `folder`, or in memory if it has none.

    `spare_bytes` is what the budget leaves beside the text, and is below 0 if the text itself does not fit.
    """

    def __init__(self, spare_bytes: float = math.inf, folder: Path | None = None) -> None:
        self._spare_bytes = spare_bytes
        self._folder = folder
        self._maps: list[mmap.mmap] = []

    def for_bytes(self, size: int) -> "Spill":
        """Returns the place to keep a table of this size, which is memory if it fits."""
        if size <= max(self._spare_bytes, _BLOCK):
            return Spill()
        log.info("the table takes %s MB, so it is spilled to disk (resources.memory_mb)", f"{size / 1e6:,.0f}")
        return self

    def array(self, size: int, dtype: DTypeLike) -> NDArray[Any]:
        if not self._folder:
            return np.empty(size, dtype)
        # Written out, since a full disk would otherwise show itself as a crash in a kernel.
        block_count = size * np.dtype(dtype).itemsize // _BLOCK + 1
        blocks = (bytes(_BLOCK) for _ in range(block_count))
        return np.frombuffer(self._mapped(blocks), dtype, size)

    def keep(self, text: Array) -> Array:
        """Returns an array that is as long as the text, or a copy of it in a file if the text does not fit."""
        if self._spare_bytes >= 0 or not len(text):
            return text
        kept = np.frombuffer(self._mapped([np.ascontiguousarray(text).data]), text.dtype)
        self.release()
        return kept  # type: ignore[return-value]

    def keep_text(self, text: Corpus) -> Corpus:
        return replace(text, tokens=self.keep(text.tokens))

    def release(self) -> None:
        """Hands the pages of its files back to the system, which keeps their content, and freed memory too."""
        if hasattr(mmap, "MADV_DONTNEED"):
            for mapped in self._maps:
                mapped.madvise(mmap.MADV_DONTNEED)
        if self._maps:
            trim()

    def _mapped(self, blocks: Iterable[bytes | memoryview]) -> mmap.mmap:
        assert self._folder
        with naming(self._folder), TemporaryFile(dir=self._folder) as file:
            file.writelines(blocks)
            file.flush()
            self._maps.append(mmap.mmap(file.fileno(), 0))
        return self._maps[-1]
