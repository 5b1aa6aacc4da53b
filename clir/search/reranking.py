"""Gives the best merged hits new scores, with the reranker that the settings name."""

from collections.abc import Sequence

import numpy as np

from clir.runtime.arrays import as_scores
from clir.search.best_passages import BestPassages
from clir.search.found import FoundHits
from clir.search.hits import Hit
from clir.settings import RerankSettings, ResourceSettings
from clir.settings.methods import RERANKERS


def unchanged(query: str, lang: str, hits: Sequence[Hit]) -> list[float]:
    return [hit.score for hit in hits]


class Reranker:
    def __init__(self, settings: RerankSettings, resources: ResourceSettings) -> None:
        self.depth = settings.depth
        self._name = f"the reranker {settings.method}"
        self._score = RERANKERS.make(settings.method, settings, resources=resources)

    def rerank(self, query: str, lang: str, found: FoundHits, k: int) -> FoundHits:
        """The hits past `depth` keep their order, and their distance below the last that was reranked."""
        count = min(len(found), self.depth)
        if not count:
            return found
        old = np.array(found.scores)
        given = self._score(query, lang, [found.hit(at) for at in range(count)])
        scores, passages = given if isinstance(self._score, BestPassages) else (given, ())
        new = as_scores(self._name, scores, count)
        return found.rescored(np.append(new, old[count:] + (new.min() - old[count - 1])), passages, k)
