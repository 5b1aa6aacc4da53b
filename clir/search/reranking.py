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

    def rerank(self, query: str, lang: str, hits: FoundHits, k: int) -> FoundHits:
        """Returns the best `k` hits by their new scores.

        The hits past `depth` keep their order, and their distance below the last that was reranked.
        """
        count = min(len(hits), self.depth)
        if not count:
            return hits
        old = np.array(hits.scores)
        answer = self._score(query, lang, [hits.hit(at) for at in range(count)])
        scores, passages = answer if isinstance(self._score, BestPassages) else (answer, ())
        new = as_scores(self._name, scores, count)
        shift = new.min() - old[count - 1]
        return hits.rescored(np.append(new, old[count:] + shift), passages, k)
