"""How near one language's documents are to a query: by stored vectors, or by ones that are made when needed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from clir.dense.encoder import Encoder, lengths_of
from clir.dense.ivf import InvertedFile, cluster
from clir.dense.vectors import StoredVectors
from clir.index.language_index import LanguageIndex
from clir.runtime.arrays import Flags, Floats, Ints, Longs, Singles, offsets_of
from clir.runtime.cache import BatchCache
from clir.settings import DenseSettings

# The nearest passages include several of one document.
_PASSAGES_FOR_EACH_DOCUMENT = 2
_CACHED_DOCUMENTS = 5000


@dataclass(frozen=True)
class QueryVectors:
    vectors: Singles
    weights: Floats  # of a similarity in each query's scores; zero for a query with no words


class StoredSimilarity:
    def __init__(self, index: LanguageIndex, stored: StoredVectors, settings: DenseSettings) -> None:
        self._index = index
        self._stored = stored
        self._settings = settings

    def with_nearest(self, query: Singles, docs: Ints, count: int, allowed: Flags | None) -> tuple[Ints, Floats]:
        """`docs`, then those of the `count` nearest `allowed` ones that are not among them. Also each's similarity."""
        stored = self._stored
        settings = self._settings
        wanted = self._has_words if allowed is None else self._has_words & allowed
        if stored.metadata["passages"] <= settings.exact_passages:
            every = _similarities(self._all, stored.offsets, query, stored.lengths, stored.hubness, settings)
            docs = _followed_by(docs, _highest(np.where(wanted, every, -np.inf), count), wanted)
            return docs, every[docs]
        passages = None if allowed is None else wanted.repeat(np.diff(stored.offsets))
        nearest = self._inverted_file.nearest(query, count * _PASSAGES_FOR_EACH_DOCUMENT, settings.probes, passages)
        docs = _followed_by(docs, np.unique(np.searchsorted(stored.offsets, nearest, "right") - 1), wanted)
        return docs, self.of(query, docs)

    def of(self, query: Singles, docs: Ints) -> Floats:
        stored = self._stored
        own, offsets = stored.passages_of(docs)
        vectors = stored.halves[own].astype(np.float32)
        return _similarities(vectors, offsets, query, stored.lengths[docs], stored.hubness[own], self._settings)

    @cached_property
    def _has_words(self) -> Flags:
        return self._index.postings.doc_lengths > 0

    @cached_property
    def _all(self) -> Singles:
        return self._stored.halves[:].astype(np.float32)

    @cached_property
    def _inverted_file(self) -> InvertedFile:
        return InvertedFile(self._stored.halves, *(self._stored.lists or cluster(self._stored.halves)))


class FreshSimilarity:
    """It caches the documents that it has lately embedded."""

    def __init__(self, index: LanguageIndex, encoder: Encoder, settings: DenseSettings) -> None:
        self._index = index
        self._encoder = encoder
        self._settings = settings
        self._each = BatchCache(self._embed, _CACHED_DOCUMENTS)

    def of(self, query: Singles, docs: Ints) -> Floats:
        each = self._each(docs.tolist())
        vectors = np.concatenate(each)
        offsets = offsets_of(list(map(len, each)))
        lengths = lengths_of(np.add.reduceat(vectors, offsets[:-1]))
        return _similarities(vectors, offsets, query, lengths, 0, self._settings)

    def _embed(self, docs: list[int]) -> Sequence[Singles]:
        made = self._encoder.documents(list(map(self._index.text, docs)), self._index.lang)
        return np.split(made.vectors, made.offsets[1:-1])


def similarity_for(
    index: LanguageIndex, encoder: Encoder, settings: DenseSettings
) -> StoredSimilarity | FreshSimilarity:
    if settings.needs_vectors:
        return StoredSimilarity(index, StoredVectors(index.part, index.segments), settings)
    return FreshSimilarity(index, encoder, settings)


def _similarities(
    vectors: Singles,
    offsets: Longs,
    query: Singles,
    lengths: Singles,
    hubness: Singles | float,
    settings: DenseSettings,
) -> Floats:
    """A mixture of the cosines of each document's best passage, less its hubness, and of the sum of its passages."""
    # A matrix product would wake the threads of BLAS, which then spin and take the cores from those of torch.
    cosines = np.einsum("ij,j->i", vectors, query)
    best = np.maximum.reduceat(cosines - settings.crowding_weight * hubness, offsets[:-1])
    whole = np.add.reduceat(cosines, offsets[:-1]) / lengths
    return np.asarray(best + settings.document_weight * (whole - best), np.float64)


def _followed_by(docs: Ints, others: Longs, wanted: Flags) -> Ints:
    return np.concatenate([docs, others[wanted[others] & ~np.isin(others, docs)].astype(np.int32)])


def _highest(values: Floats, count: int) -> Longs:
    """With all that tie for the last place."""
    count = min(count, len(values))
    return np.flatnonzero(values >= np.partition(values, -count)[-count])
