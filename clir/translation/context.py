"""The language model of the reranker: n-grams, word frequencies and triggers, mixed."""

from collections.abc import Sequence

import numpy as np

from clir.index.postings import Postings
from clir.kernels import Floats, Longs
from clir.lm.model import NgramModel
from clir.lm.trigger import trigger_probabilities
from clir.settings import TranslationSettings
from clir.translation.candidates import Candidate

# Stands in for the n-gram model where none was trained, so that no word is impossible.
_WITHOUT_NGRAMS = 1e-7


class ContextModel:
    """p(word | the words before it), among the candidates of one query, which are named by their place."""

    def __init__(
        self, candidates: Sequence[Candidate], lm: NgramModel | None, texts: Postings, settings: TranslationSettings
    ) -> None:
        self._lm = lm
        self._settings = settings
        model_terms = np.array([candidate.model_term for candidate in candidates], np.int32)
        self._lm_words = np.where(model_terms >= 0, model_terms, lm.trie.marks.unknown if lm else -1)
        terms = np.array([candidate.collection_term for candidate in candidates], np.int32)
        self._frequencies = texts.term_probabilities(terms)
        # A word that the collection lacks says nothing about the others.
        self._triggers = np.where(
            self._frequencies[:, None] > 0, trigger_probabilities(texts, terms), self._frequencies
        )

    def score(self, paths: Longs) -> Floats:
        """For each row, the probability of its last word. A query is no sentence, so it has no start or end mark."""
        settings, words = self._settings, paths[:, -1]
        ngram = self._lm.score(self._lm_words[paths[:, -self._lm.trie.order :]]) if self._lm else _WITHOUT_NGRAMS
        order_free = self._frequencies[words]
        if paths.shape[1] > 1:
            triggered = self._triggers[paths[:, :-1], words[:, None]].mean(axis=1)
            order_free = settings.trigger_weight * triggered + (1 - settings.trigger_weight) * order_free
        return settings.ngram_weight * ngram + (1 - settings.ngram_weight) * order_free
