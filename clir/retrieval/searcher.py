"""Ranks the documents of one language."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.index.language_index import LanguageIndex
from clir.kernels import Bytes, Floats, Ints, kernel
from clir.retrieval.models import MODELS
from clir.retrieval.query import QueryWord, WordStatistics
from clir.retrieval.top import top_docs
from clir.settings import RetrievalSettings


@dataclass(frozen=True)
class Retrieved:
    """The best documents that hold any query word, in order. `background` is the collection's own score."""

    docs: Ints
    scores: Floats
    background: float


class Searcher:
    def __init__(self, index: LanguageIndex, settings: RetrievalSettings) -> None:
        self.index = index
        self.model = MODELS[settings.model](index.postings.doc_lengths, settings)
        self._general_weight = settings.general_weight

    def statistics(self, word: QueryWord) -> WordStatistics:
        return WordStatistics.of(word, self.index.postings, self._general_weight)

    def search(self, query: Sequence[QueryWord], statistics: Sequence[WordStatistics], k: int) -> Retrieved:
        postings = self.index.postings
        scores = len(query) * self.model.length_scores
        matched = np.zeros(postings.doc_count, np.uint8)
        background = 0.0
        for word, of_word in zip(query, statistics, strict=True):
            background += self.model.background(of_word)
            docs, counts = postings.weighted_counts(word.terms, word.weights)
            _accumulate(docs, self.model.gains(of_word, docs, counts), scores, matched)
        scores += background
        best = top_docs(np.flatnonzero(matched).astype(np.int32), scores, self.index.id_ranks, k)
        return Retrieved(best, scores[best], background)


@kernel
def _accumulate(docs: Ints, gains: Floats, scores: Floats, matched: Bytes) -> None:
    for at, doc in enumerate(docs):
        scores[doc] += gains[at]
        matched[doc] = 1
