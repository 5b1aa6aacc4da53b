"""What the merger knows about one language's results."""

from dataclasses import dataclass

from clir.kernels import Floats


@dataclass(frozen=True)
class ScoredList:
    scores: Floats  # best first
    background: float  # what the collection's own model scores
    doc_count: int
