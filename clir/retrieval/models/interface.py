"""What a retrieval model must say. It knows nothing of how postings are walked."""

from typing import Protocol

from clir.kernels import Floats, Ints
from clir.retrieval.proximity import Proximity
from clir.retrieval.query import WordStatistics


class RetrievalModel(Protocol):
    """A query word scores `background(word) + length_scores[doc]`, plus `gains` in the documents that hold it."""

    length_scores: Floats
    proximity: Proximity | None  # rescores the top documents

    def background(self, word: WordStatistics) -> float: ...

    def gains(self, word: WordStatistics, docs: Ints, counts: Floats) -> Floats: ...
