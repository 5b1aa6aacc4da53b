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
        """Returns `docs` and then the others of the `count` nearest `allowed` ones, with the similarity of each."""
        stored = self._stored
        settings = self._settings
        wanted = self._has_words if allowed is None else self._has_words & allowed
        if stored.metadata["passages"] <= settings.exact_passages:
            similarities = _similarities(self._all, stored.offsets, query, stored.lengths, stored.hubness, settings)
            nearest_docs = _highest(np.where(wanted, similarities, -np.inf), count)
            docs = _followed_by(docs, nearest_docs, wanted)
            return docs, similarities[docs]
        passages = None if allowed is None else wanted.repeat(np.diff(stored.offsets))
        nearest = self._inverted_file.nearest(query, count * _PASSAGES_FOR_EACH_DOCUMENT, settings.probes, passages)
        nearest_docs = np.unique(np.searchsorted(stored.offsets, nearest, "right") - 1)
        docs = _followed_by(docs, nearest_docs, wanted)
        return docs, self.of(query, docs)

    def of(self, query: Singles, docs: Ints) -> Floats:
        stored = self._stored
        passages, offsets = stored.passages_of(docs)
        vectors = stored.halves[passages].astype(np.float32)
        return _similarities(vectors, offsets, query, stored.lengths[docs], stored.hubness[passages], self._settings)

    @cached_property
    def _has_words(self) -> Flags:
        return self._index.postings.doc_lengths > 0

    @cached_property
    def _all(self) -> Singles:
        return self._stored.halves[:].astype(np.float32)

    @cached_property
    def _inverted_file(self) -> InvertedFile:
        centroids, lists = self._stored.lists or cluster(self._stored.halves)
        return InvertedFile(self._stored.halves, centroids, lists)


class FreshSimilarity:
    """Embeds documents when they are asked for, and caches the latest."""

    def __init__(self, index: LanguageIndex, encoder: Encoder, settings: DenseSettings) -> None:
        self._index = index
        self._encoder = encoder
        self._settings = settings
        self._vectors_of = BatchCache(self._embed, _CACHED_DOCUMENTS)

    def of(self, query: Singles, docs: Ints) -> Floats:
        by_doc = self._vectors_of(docs.tolist())
        vectors = np.concatenate(by_doc)
        offsets = offsets_of(list(map(len, by_doc)))
        lengths = lengths_of(np.add.reduceat(vectors, offsets[:-1]))
        return _similarities(vectors, offsets, query, lengths, 0, self._settings)

    def _embed(self, docs: list[int]) -> Sequence[Singles]:
        embedded = self._encoder.documents(list(map(self._index.text, docs)), self._index.lang)
        return np.split(embedded.vectors, embedded.offsets[1:-1])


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
    """Returns for each document a mixture of two cosines with the query.

    One is that of its best passage, less the passage's hubness. The other is that of the sum of its passages.
    """
    # A matrix product would wake the threads of BLAS, which then spin and take the cores from those of torch.
    cosines = np.einsum("ij,j->i", vectors, query)
    best = np.maximum.reduceat(cosines - settings.crowding_weight * hubness, offsets[:-1])
    whole = np.add.reduceat(cosines, offsets[:-1]) / lengths
    return np.asarray(best + settings.document_weight * (whole - best), np.float64)


def _followed_by(docs: Ints, others: Longs, wanted: Flags) -> Ints:
    is_added = wanted[others] & ~np.isin(others, docs)
    return np.concatenate([docs, others[is_added].astype(np.int32)])


def _highest(values: Floats, count: int) -> Longs:
    """Returns the places of the `count` highest values, with all that tie for the last place."""
    count = min(count, len(values))
    return np.flatnonzero(values >= np.partition(values, -count)[-count])
