"""Adds to each hit's score what a cross-encoder makes of its best passage (Dai and Callan, 2019)."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from clir.analysis.analyser import analyser_for
from clir.dense.cross_encoder import load_cross_encoder
from clir.dense.encoder import without_shouting
from clir.dense.passages import PassageSplitter
from clir.runtime.cache import BatchCache
from clir.runtime.model_names import located
from clir.search.hits import Hit, JudgedPassage
from clir.settings import RerankSettings, ResourceSettings

_PASSAGE_TOKENS = 256
_CACHED_DOCUMENTS = 2000
# Scores by words spread as the root of the query's length, so the weight follows it. But a lone keyword gives the
# model next to nothing to read, and it is no surer of a long request than of a question.
_FIRST_WORD = 0.05
_MOST_WORDS = 7


class BestPassages:
    def __init__(self, settings: RerankSettings, resources: ResourceSettings) -> None:
        self._settings = settings
        self._model = load_cross_encoder(located(settings.model), resources)
        size = min(_PASSAGE_TOKENS, self._model.window // 2)
        splitter = PassageSplitter(self._model.count_tokens, size, size * 5 // 4)
        self._passages = BatchCache(partial(_passages_of, splitter), _CACHED_DOCUMENTS)

    def __call__(self, query: str, lang: str, hits: Sequence[Hit]) -> tuple[list[float], list[JudgedPassage]]:
        """Returns the new scores, and the passage that gave each."""
        query = without_shouting(query)
        chosen = list(map(self._worth_reading, hits))
        logits = iter(self._model.scores([(query, passage) for passages in chosen for passage in passages]))
        best = [max((next(logits), passage) for passage in passages) for passages in chosen]
        log_probabilities = (-np.logaddexp(0, [-logit for logit, _ in best])).tolist()
        word_count = len(analyser_for(lang).without_stop_words(query))
        word_count = min(max(word_count, 1), _MOST_WORDS)
        weight = self._settings.weight * math.sqrt(word_count - 1 + _FIRST_WORD)
        scores = [hit.score + weight * log for hit, log in zip(hits, log_probabilities, strict=True)]
        judged = [JudgedPassage(text, math.exp(log)) for (_, text), log in zip(best, log_probabilities, strict=True)]
        return scores, judged

    def _worth_reading(self, hit: Hit) -> list[str]:
        """Returns the opening and the passages whose matches add most. With room for one, it is the best of all."""
        (passages,) = self._passages([(hit.text, hit.lang)])
        most = self._settings.passages
        if len(passages) <= most:
            return passages
        if most == 1:
            return [max(passages, key=hit._about.worth_of)]
        opening, *others = passages
        return [opening, *sorted(others, key=hit._about.worth_of, reverse=True)][:most]


def _passages_of(splitter: PassageSplitter, documents: list[tuple[str, str]]) -> list[list[str]]:
    """Returns the passages of some documents, each of which is a text and its language."""
    by_document = []
    for text, lang in documents:
        (passages,) = splitter.split([without_shouting(text)], lang)
        by_document.append([passage.text for passage in passages])
    return by_document
