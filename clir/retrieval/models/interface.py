"""What a retrieval model is given, and the form that lets ours run fast. No model knows how postings are walked."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clir.runtime.arrays import Floats, Longs
from clir.runtime.kernels import leaf_kernel
from clir.settings import RetrievalSettings


@dataclass(frozen=True)
class Frequencies:
    """What a retrieval model scores: the counts of one query's words in some documents.

    Arrays have a row for each query word and a column for each document, or broadcast to that. A translated word's
    counts are sums over its translations, each weighted by p(query word | translation), so they need not be whole.

    Attributes:
        tf: Each word's count in each document. Many are 0.
        lengths: Each document's length in words.
        query_weights: How many times each word counts in the query.
        p_collection: p(word | collection), which is never 0.
        df: The number of documents that hold each word.
        cf: Each word's count in the whole collection.
        documents: The number of documents in the collection.
        mean_length: Their mean length.

    Example:
        >>> def tf_idf(f: clir.Frequencies):
        ...     return f.tf * np.log(f.documents / f.df)
        >>> hits = engine.with_settings({"retrieval.model": tf_idf}).search("river", lang="en")
    """

    tf: Floats
    lengths: Floats
    query_weights: Floats
    p_collection: Floats
    df: Floats
    cf: Floats
    documents: int
    mean_length: float


class Weighting(NamedTuple):
    """Holds each query word's background, height and scale, in the formula of `SeparableModel`."""

    backgrounds: Floats
    heights: Floats
    scales: Floats


class Proximity(NamedTuple):
    """Has p(q|D) / (its background part) = 1 + count_odds · c(q,D) / p(q|C) to start from, and improves on it.

    In that start, the passage is the whole document, the opening is empty and no match has a neighbour. So rescoring
    never lowers a score, and documents that are not rescored stay in their places below.
    """

    # The weight of each part of a document's model over that of the background, for each of some lengths.
    count_odds: Floats
    passage_odds: Floats
    opening_odds: Floats
    log_priors: Floats  # never below 0. The query's words share it, as a factor of their matches.
    passage_length: int
    nearby_weight: float


class SeparableModel(ABC):
    """A query word scores background + length_score + height · gain(scale · length_factor · tf).

    Only the last part depends on the count, so ranking needs to look at nothing but the word's postings.
    """

    saturates = False
    counts_documents = False  # in p(q|C): see `Statistician`

    def __init__(self, settings: RetrievalSettings) -> None:
        self.settings = settings

    @abstractmethod
    def by_length(self, lengths: Floats, mean: float) -> tuple[Floats, Floats]:
        """Returns the length score and the length factor of each of these lengths."""

    @abstractmethod
    def by_word(self, p_collection: Floats, df: Floats, documents: int | Longs) -> Weighting: ...

    def proximity(self, lengths: Floats, mean: float) -> Proximity | None:
        """Returns what rescores the top documents, for each of these lengths."""
        return None

    def __call__(self, frequencies: Frequencies) -> Floats:
        length_scores, length_factors = self.by_length(frequencies.lengths, frequencies.mean_length)
        backgrounds, heights, scales = self.by_word(frequencies.p_collection, frequencies.df, frequencies.documents)
        gains: Floats = gain.py_func(scales * length_factors * frequencies.tf, self.saturates)  # type: ignore[attr-defined]
        return backgrounds + length_scores + heights * gains


@leaf_kernel
def gain(lift: float, saturates: bool) -> float:
    return lift / (1 + lift) if saturates else np.log(1 + lift)


@leaf_kernel
def power(ratio: float, exponent: float) -> float:
    """Returns ratio ** exponent. The usual weights of a query's words have roots, which are far quicker."""
    if exponent == 1:
        return ratio
    if exponent == 0.5:
        return math.sqrt(ratio)
    if exponent == 0.25:
        return math.sqrt(math.sqrt(ratio))
    return math.pow(ratio, exponent)
