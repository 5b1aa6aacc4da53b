"""Release 0.2.0 kept the documents that translate each other in the models, as digests of their texts."""

from collections.abc import Mapping, Sequence

import numpy as np

from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Longs
from clir.storage.store import Part


def mined_entries(indexes: Sequence[LanguageIndex], pairs: Mapping[str, Part]) -> Longs:
    """Returns a row for each two such documents, which are numbered in one run through all the indexes."""
    digests: list[tuple[int, ...]] = []
    for name, part in pairs.items():
        sides = [part.arrays.get(f"{lang}.documents", np.empty(0)).tolist() for lang in name.split("-")]
        digests += zip(*sides, strict=True)
    entries: dict[int, int] = {}
    if digests:
        documents = ((index, doc) for index in indexes for doc in range(index.doc_count))
        entries = {index.digest(doc): entry for entry, (index, doc) in enumerate(documents)}
    rows = [(entries[first], entries[second]) for first, second in digests if first in entries and second in entries]
    return np.array(rows, np.int64).reshape(-1, 2)
