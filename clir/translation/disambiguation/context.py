"""The model of context: a trained language model, mixed with the collection's word frequencies and triggers."""

import numpy as np

from clir.index.postings import Collected
from clir.lm.collection_triggers import Triggers
from clir.lm.query_scorer import QueryScorer
from clir.runtime.arrays import Floats, Longs, offsets_of
from clir.settings import TranslationSettings
from clir.translation.candidates import Slot

# Stands in for the language model where none was trained, so that no word is impossible.
_WITHOUT_MODEL = 1e-7


class ContextModel:
    """p(word | the words before it), among some candidates, which are named by their places.

    `bounds` divide the candidates into those of separate queries.
    """

    def __init__(
        self, candidates: Slot, lm: QueryScorer | None, texts: Collected, settings: TranslationSettings,
        bounds: Longs | None = None,
    ) -> None:  # fmt: skip
        self._lm = lm.among(candidates.words, candidates.terms) if lm else None
        self._settings = settings
        self._units = candidates.units() if any(candidates.in_phrase) else None
        terms = np.array(candidates.collection_terms, np.int32)
        # The other methods stake all on this model's choice, and would lose by the shortcut.
        most_texts = settings.trigger_limit if settings.method == "psq" else texts.doc_count
        self._triggers = Triggers(texts, terms, offsets_of([len(terms)]) if bounds is None else bounds, most_texts)

    def score(self, paths: Longs, column: int = -1) -> Floats:
        """For each row, the probability of one word. A query is no sentence, so it has no start or end mark."""
        settings, words, before = self._settings, paths[:, column], paths.T[:column]
        trained = self._lm(paths, column) if self._lm else _WITHOUT_MODEL
        order_free = self._triggers.frequencies[words]
        if len(before):
            triggered = sum(self._triggers.between(earlier, words) for earlier in before) / len(before)
            order_free = settings.trigger_weight * triggered + (1 - settings.trigger_weight) * order_free
        mixed: Floats = settings.lm_weight * trained + (1 - settings.lm_weight) * order_free
        if len(before) and self._units is not None:
            # A compound stands for both words of its phrase, so it is said only once.
            mixed[self._units[words] == self._units[before[-1]]] = 1
        return mixed
