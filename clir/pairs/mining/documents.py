"""Finds the documents that may translate each other: those that are each other's nearest in the other language."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, vstack

from clir.index.language_index import LanguageIndex
from clir.pairs.mining.sentences import sentences_in
from clir.pairs.mining.space import SharedSpace
from clir.runtime.arrays import Flags, Ints, owners_of

# These two bound the work for each document, however large the index is.
_TERMS_OF_A_DOCUMENT = 100
_DOCUMENTS_OF_A_TERM = 200
_DOCUMENTS_AT_ONCE = 2000


class Prose(NamedTuple):
    sentences: list[str]
    is_in_lang: list[bool]  # false for a sentence that was left in another language


TextPair = tuple[Callable[[], Prose], Callable[[], Prose]]


class Counterparts(NamedTuple):
    """Holds the editions that are known to translate each other, and flags their documents in each language."""

    texts: Sequence[TextPair]
    is_paired: Sequence[Flags]


def text_pairs(indexes: tuple[LanguageIndex, LanguageIndex], space: SharedSpace, known: Counterparts) -> list[TextPair]:
    """Returns the known pairs, and then those of other documents, which may be too short or partial to be editions."""
    first = _vectors(indexes[0], 0, space)
    second = _vectors(indexes[1], 1, space)
    forward = _nearest(first, second)
    backward = _nearest(second, first)
    is_mutual = (forward >= 0) & (backward[forward] == np.arange(len(forward)))
    is_known = known.is_paired[0] | known.is_paired[1][forward]
    pairs = list(known.texts)
    for doc in np.flatnonzero(is_mutual & ~is_known).tolist():
        pairs.append((partial(_prose, indexes[0], doc), partial(_prose, indexes[1], forward.item(doc))))
    return pairs


def _prose(index: LanguageIndex, doc: int) -> Prose:
    sentences = sentences_in(index.analysed_text(doc), index.lang)
    return Prose(sentences, [True] * len(sentences))


def _vectors(index: LanguageIndex, side: int, space: SharedSpace) -> csr_array:
    docs = np.arange(index.doc_count, dtype=np.int32)
    pieces = (space.vectors(index.corpus_of(docs[piece]), side) for piece in index.pieces_of(docs))
    return csr_array(vstack([_heaviest(piece, _TERMS_OF_A_DOCUMENT) for piece in pieces]))


def _nearest(vectors: csr_array, others: csr_array) -> Ints:
    """Returns for each row the other with the highest product, or -1 if none shares a term with it."""
    postings = _heaviest(csr_array(others.T), _DOCUMENTS_OF_A_TERM)
    nearest = []
    for start in range(0, vectors.shape[0], _DOCUMENTS_AT_ONCE):
        products = vectors[start : start + _DOCUMENTS_AT_ONCE] @ postings
        nearest.append(np.where(np.diff(products.indptr) > 0, products.argmax(axis=1), -1))
    return np.concatenate(nearest).astype(np.int32)


def _heaviest(matrix: csr_array, count: int) -> csr_array:
    """Keeps only the `count` highest values of each row."""
    rows = owners_of(matrix.indptr)
    order = np.lexsort((-matrix.data, rows))
    ranks = np.arange(len(rows)) - matrix.indptr[rows]
    kept = order[ranks < count]
    return csr_array((matrix.data[kept], (rows[kept], matrix.indices[kept])), matrix.shape)
