"""Indexes as many documents as fit in memory, with a vocabulary of their own."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clir.analysis.analyser import Analyser
from clir.analysis.corpus import CorpusBuilder
from clir.analysis.multiword import has_multiword_terms, with_multiword_terms
from clir.analysis.strings import Strings
from clir.index.inverted import Inverted
from clir.runtime.arrays import cuts_of, frozen
from clir.storage.arrays import Arrays, ArrayWriter, arrays_of, nest, read_range

# Python, Numba and the libraries.
_FIXED_MEGABYTES = 300
# The memory that indexing takes for each byte of text. Each multi-word term is a Python string for a while.
_COST = 10
_COST_WITH_MULTIWORD = 120


@dataclass(frozen=True)
class Partition:
    """Its arrays are in memory or, if it has a `path`, in that file as `layouts` says."""

    arrays: Arrays
    path: Path | None = None
    layouts: Mapping[str, Mapping[str, Any]] | None = None

    def read(self, name: str, start: int = 0, stop: int | None = None) -> NDArray[Any]:
        if self.path and self.layouts:
            return frozen(read_range(self.path, self.layouts[name], start, stop))
        return frozen(self.arrays[name][start:stop])

    def strings(self, name: str) -> Strings:
        return Strings(self.read(f"{name}.data"), self.read(f"{name}.offsets"))

    def moved_to(self, path: Path) -> "Partition":
        with path.open("wb") as file:
            writer = ArrayWriter(file)
            writer.add(self.arrays)
        return Partition({}, path, writer.layouts)


def partition_bytes(analyser: Analyser, memory_mb: int) -> int:
    """How much text can be indexed at once."""
    return (memory_mb - _FIXED_MEGABYTES) * 10**6 // (_COST_WITH_MULTIWORD if has_multiword_terms(analyser) else _COST)


def batches_of(texts: Strings, size: int) -> Iterator[Strings]:
    for first, last in pairwise(cuts_of(texts.offsets, size)):
        offsets = texts.offsets[first : last + 1]
        yield Strings(texts.data[offsets[0] : offsets[-1]], frozen(offsets - offsets[0]))


def partition_of(builder: CorpusBuilder, analyser: Analyser) -> Partition:
    corpus, vocabulary, forms = builder.finish_with_forms()
    corpus, joined = with_multiword_terms(corpus, vocabulary, analyser)
    return Partition(
        {
            **nest("terms", joined.terms.arrays()),
            **forms.renumbered(vocabulary, joined).arrays(),
            **nest("postings", arrays_of(Inverted.of(corpus))),
            "tokens": corpus.tokens,
            "token_counts": np.diff(corpus.offsets),
            "marks": np.concatenate(builder.marks),
        }
    )
