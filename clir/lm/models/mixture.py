"""A weighted sum of any language models, with weights fitted by EM on held-out text."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import ClassVar

import numpy as np

from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, Words
from clir.lm.interface import TrainedModel, WordLogs
from clir.lm.text import Sentences
from clir.runtime.arrays import Floats, Ints
from clir.storage.arrays import Arrays

_ITERATIONS = 100


@dataclass(frozen=True)
class Mixture:
    """It knows every member's words. A member shares what it gives the unknown word among all those that it lacks."""

    kind: ClassVar[str] = "mixture"
    members: Sequence[TrainedModel]
    weights: Floats

    @classmethod
    def fitted(cls, members: Sequence[TrainedModel], held_out: Sentences) -> "Mixture":
        even = cls(members, np.full(len(members), 1 / len(members)))
        (words, contexts) = held_out.contexts()
        # Unknown words would reward whichever member happens to expect most of them.
        known = words.ids_in(even.vocabulary.terms)[contexts.predicted] != len(even.vocabulary)
        return cls(members, fitted_weights(_relative(even._score_each(words, contexts)[0][known])[0]))

    def arrays(self) -> Arrays:
        return {"weights": self.weights}

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return reduce(Vocabulary.union, (member.vocabulary for member in self.members))

    @property
    def memory(self) -> int | None:
        each = [member.memory for member in self.members]
        return None if None in each else max(memory or 0 for memory in each)

    def score(self, words: Words, contexts: Contexts) -> WordLogs:
        logs, orders = self._score_each(words, contexts)
        relative, highest = _relative(logs)
        with np.errstate(divide="ignore"):
            return WordLogs(highest + np.log10((relative * self.weights).sum(axis=1)), orders)

    def _score_each(self, words: Words, contexts: Contexts) -> tuple[Floats, Ints]:
        """A column for each member; and the orders of the first member that has any."""
        logs = np.empty((len(contexts), len(self.members)))
        orders = np.zeros(len(contexts), np.int32)
        for at, member in enumerate(self.members):
            scores = member.score(words, contexts)
            known = member.vocabulary.terms
            logs[:, at] = scores.logs
            orders = orders if orders.any() else scores.orders
            lacking = len(self.vocabulary) - len(known)
            if lacking:
                logs[words.ids_in(known)[contexts.predicted] == len(known), at] -= np.log10(1 + lacking)
        return logs, orders


def fitted_weights(probabilities: Floats) -> Floats:
    """By EM, from a row for each token and a column for each model."""
    rows = probabilities[probabilities.any(axis=1)]
    weights = np.full(probabilities.shape[1], 1 / probabilities.shape[1])
    for _ in range(_ITERATIONS):
        # One extra token each keeps a weight above zero on a tiny text.
        tokens = weights * ((1 / (rows @ weights)) @ rows) + 1
        weights = tokens / tokens.sum()
    return weights


def _relative(logs: Floats) -> tuple[Floats, Floats]:
    """Each probability over its row's highest, since a long word's can be too small to hold; and the highest logs."""
    highest = np.maximum(logs.max(axis=1), np.finfo(np.float32).min)
    return 10 ** (logs - highest[:, None]), highest
