"""Continues a sentence from a language model, with its likeliest words or with sampled ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np

from clir.analysis.strings import Strings
from clir.errors import ClirError
from clir.lm.contexts import Contexts, ContextWords
from clir.lm.interface import TrainedModel
from clir.runtime.arguments import at_least_one
from clir.runtime.arrays import Floats


@dataclass(frozen=True)
class Sampling:
    """Says how a next word is drawn. The settings apply in this order. A temperature of 0 takes the likeliest word."""

    temperature: float = 1.0
    top_k: int | None = None
    top_p: float = 1.0

    def __post_init__(self) -> None:
        if not (isinstance(self.temperature, Real) and 0 <= float(self.temperature) < np.inf):
            raise ClirError(f"the temperature cannot be {self.temperature}. Give a number of at least 0.")
        if not 0 < self.top_p <= 1:
            raise ClirError(f"top-p cannot be {self.top_p:g}. Give a number above 0, up to 1.")
        if self.top_k is not None:
            at_least_one("top-k", self.top_k)

    def distribution(self, logs: Floats) -> Floats:
        if not self.temperature:
            return np.array(np.arange(len(logs)) == logs.argmax(), np.float64)
        with np.errstate(over="ignore"):
            weights: Floats = 10 ** ((logs - logs.max()) / self.temperature)
        if self.top_k or self.top_p < 1:
            best = np.argsort(-logs, kind="stable")[: self.top_k]
            running = np.cumsum(weights[best])
            best = best[: np.searchsorted(running, self.top_p * running[-1]) + 1]
            weights[~np.isin(np.arange(len(logs)), best)] = 0
        return weights / float(weights.sum())


class Continuations:
    """Predicts what may follow the start of a sentence, or of a query, which has no start mark and no end."""

    def __init__(self, model: TrainedModel, terms: Sequence[str]) -> None:
        known = model.vocabulary.terms
        novel = list(dict.fromkeys(term for term in terms if known.find(term) < 0))
        self._model = model
        self._words = ContextWords(known + Strings.of(novel) if novel else known)
        self._opening = [len(known) + novel.index(term) if term in novel else known.find(term) for term in terms]

    def next_logs(self) -> Floats:
        """Returns the log probability of each of the model's terms as the next word of a query."""
        contexts = Contexts.after(self._opening, np.arange(len(self._model.vocabulary)))
        return self._model.score(self._words, contexts).logs

    def sentences(self, sampling: Sampling, seed: int, longest: int) -> Iterator[list[str]]:
        """Yields the further words of one sentence after another. The unknown word is never one of them."""
        if not isinstance(seed, Integral) or seed < 0:
            raise ClirError(f"the seed cannot be {seed}. Give a whole number of at least 0.")
        marks = self._words.marks
        vocabulary = self._model.vocabulary
        random = np.random.default_rng(seed)
        choices = np.append(np.arange(len(vocabulary)), marks.end)
        while True:
            added: list[int] = []
            while len(added) < longest:
                contexts = Contexts.after([marks.start, *self._opening, *added], choices)
                logs = self._model.score(self._words, contexts).logs
                if not logs.max() > -np.inf:
                    # Under maximum likelihood, the unknown word may be all that can follow.
                    break
                word = int(random.choice(choices, p=sampling.distribution(logs)))
                if word == marks.end:
                    break
                added.append(word)
            yield [vocabulary.words[word] for word in added]
