"""A weighted sum of any language models, with weights fitted by EM on held-out text."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import ClassVar

import numpy as np

from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, ContextWords
from clir.lm.interface import TrainedModel, WordLogs
from clir.lm.text import Sentences
from clir.runtime.arrays import Floats, Ints
from clir.storage.arrays import Arrays

_ITERATIONS = 100


@dataclass(frozen=True)
class Mixture:
    """Knows the words of all its members. A member shares its probability of <unk> among the words that it lacks."""

    kind: ClassVar[str] = "mixture"
    members: Sequence[TrainedModel]
    weights: Floats

    @classmethod
    def fitted(cls, members: Sequence[TrainedModel], held_out: Sentences) -> "Mixture":
        even = cls(members, np.full(len(members), 1 / len(members)))
        words, contexts = held_out.contexts()
        # Unknown words would reward whichever member happens to expect most of them.
        known = words.ids_in(even.vocabulary.terms)[contexts.predicted] != len(even.vocabulary)
        logs, _ = even._score_each(words, contexts)
        probabilities, _ = _relative(logs[known])
        return cls(members, fitted_weights(probabilities))

    def arrays(self) -> Arrays:
        return {"weights": self.weights}

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return reduce(Vocabulary.union, (member.vocabulary for member in self.members))

    @property
    def memory(self) -> int | None:
        memories = [member.memory for member in self.members]
        if None in memories:
            return None
        return max(memory or 0 for memory in memories)

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs:
        logs, orders = self._score_each(words, contexts)
        relative, highest = _relative(logs)
        with np.errstate(divide="ignore"):
            return WordLogs(highest + np.log10((relative * self.weights).sum(axis=1)), orders)

    def _score_each(self, words: ContextWords, contexts: Contexts) -> tuple[Floats, Ints]:
        """Returns the logs with a column for each member, and the orders of the first member that has any."""
        logs = np.empty((len(contexts), len(self.members)))
        orders = np.zeros(len(contexts), np.int32)
        for at, member in enumerate(self.members):
            scores = member.score(words, contexts)
            known = member.vocabulary.terms
            logs[:, at] = scores.logs
            if not orders.any():
                orders = scores.orders
            lacking = len(self.vocabulary) - len(known)
            if lacking:
                is_unknown = words.ids_in(known)[contexts.predicted] == len(known)
                logs[is_unknown, at] -= np.log10(1 + lacking)
        return logs, orders


def fitted_weights(probabilities: Floats) -> Floats:
    """Fits the models' weights by EM. `probabilities` has a row for each token and a column for each model."""
    rows = probabilities[probabilities.any(axis=1)]
    weights = np.full(probabilities.shape[1], 1 / probabilities.shape[1])
    for _ in range(_ITERATIONS):
        # One extra token each keeps a weight above zero on a tiny text.
        tokens = weights * ((1 / (rows @ weights)) @ rows) + 1
        weights = tokens / tokens.sum()
    return weights


def _relative(logs: Floats) -> tuple[Floats, Floats]:
    """Returns each probability divided by the highest of its row, and the logs of those highest.

    A long word's probability can be too small to hold as it is.
    """
    highest = np.maximum(logs.max(axis=1), np.finfo(np.float32).min)
    return 10 ** (logs - highest[:, None]), highest
