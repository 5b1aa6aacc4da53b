"""How well a model predicts a text: token by token, and as perplexity."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clir.analysis.analyser import Token
from clir.analysis.corpus import Corpus
from clir.analysis.strings import Strings
from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import END, Marks
from clir.lm.interface import Predictor
from clir.lm.text import Sentences
from clir.runtime.arrays import Floats, Ints, offsets_of
from clir.runtime.logs import logger_of

log = logger_of(__name__)

# ARPA files write zero as this, or lower.
_NEXT_TO_NOTHING = -99


@dataclass(frozen=True)
class Predictions:
    """Holds a model's score of each token and end mark of a text, in order."""

    logs: Floats
    orders: Ints
    unknown: NDArray[np.bool_]

    @classmethod
    def of(cls, model: Predictor, text: Sentences) -> "Predictions":
        words, contexts = text.contexts()
        scores = model.score(words, contexts)
        if model.vocabulary is None:
            return cls(scores.logs, scores.orders, scores.orders == 0)
        known = model.vocabulary.terms
        unknown = words.ids_in(known)[contexts.predicted] == Marks(len(known)).unknown
        return cls(scores.logs, scores.orders, unknown)

    @property
    def perplexity(self) -> float:
        return perplexity_of(self.logs)

    @property
    def perplexity_without_oov(self) -> float:
        return perplexity_of(self.logs[~self.unknown])

    def explain_extremes(self) -> None:
        """Warns of what makes a perplexity infinite, or absurd."""
        zeros = np.isneginf(self.logs)
        slight = self.logs <= _NEXT_TO_NOTHING
        if zeros.any():
            log.warning(
                "%s of %s tokens have probability zero, so perplexity is infinite. Train with smoothing to avoid that.",
                f"{zeros.sum():,}",
                f"{len(zeros):,}",
            )
        elif slight.any() and np.array_equal(slight, self.unknown):
            log.warning("the model has no <unk>, so unknown words get 10^-100. See perplexity_without_oov.")
        elif slight.any():
            log.warning(
                "%s tokens have a probability of 10^-99 or less. An ARPA file writes zero as that, and text without "
                "spaces needs --lang or --per-character.",
                f"{slight.sum():,}",
            )


class ScoredWord(NamedTuple):
    word: str
    log10: float
    order: int
    oov: bool


def by_sentence(model: Predictor, sentences: Sequence[Sequence[Token]]) -> Iterator[list[ScoredWord]]:
    """Yields the scores of each sentence's words, followed by that of its end mark."""
    written = [token.term for tokens in sentences for token in tokens]
    ids = {term: at for at, term in enumerate(sorted(set(written)))}
    stream = np.array([ids[term] for term in written], np.int32)
    offsets = offsets_of([len(tokens) for tokens in sentences])
    terms = Strings.of(ids)
    text = Sentences(Corpus(stream, offsets, len(terms)), Vocabulary(terms, terms))

    predictions = Predictions.of(model, text)
    scores = zip(predictions.logs.tolist(), predictions.orders.tolist(), predictions.unknown.tolist(), strict=True)
    for tokens in sentences:
        words = [token.word for token in tokens] + [END]
        sentence_scores = islice(scores, len(words))
        yield [ScoredWord(word, *score) for word, score in zip(words, sentence_scores, strict=True)]


def perplexity_of(logs: Floats, units: int | None = None) -> float:
    """Returns the perplexity of some logarithms to base 10, which may be infinite.

    It is for each token, unless `units` gives another number to divide by, such as that of the characters.
    """
    exponent = -float(logs.sum()) / (units or len(logs))
    return math.inf if exponent > 308 else 10**exponent
