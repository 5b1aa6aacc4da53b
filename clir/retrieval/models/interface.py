"""What a retrieval model must say. It knows nothing of how postings are walked."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from clir.index.postings import Postings
from clir.kernels import Floats, Longs, kernel
from clir.retrieval.proximity import Proximity
from clir.retrieval.query import Statistics


@dataclass(frozen=True)
class Lengths:
    """A model tells documents apart only by length, so its tables are as small as the longest one."""

    each: Longs  # from 0 to the longest
    mean: float
    doc_count: int

    @classmethod
    def of(cls, postings: Postings) -> "Lengths":
        return cls(
            np.arange(postings.doc_lengths.max() + 1), postings.token_count / postings.doc_count, postings.doc_count
        )


@dataclass(frozen=True)
class Weighting:
    """Of each query word."""

    backgrounds: Floats
    heights: Floats
    scales: Floats


class RetrievalModel(Protocol):
    """A query word scores background + length_scores[|D|] + height · f(scale · length_factors[|D|] · c(q,D)).

    f(x) is x / (1 + x) if the model `saturates`, and otherwise log(1 + x).
    """

    length_scores: Floats
    length_factors: Floats
    saturates: bool
    robust_background: bool  # see `Statistics.of`
    proximity: Proximity | None  # rescores the top documents

    def weighting(self, words: Statistics) -> Weighting: ...


@kernel
def saturation(lift: float) -> float:
    return lift / (1 + lift)
