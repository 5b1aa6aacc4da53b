"""What every language model offers, so that any can disambiguate a query or be compared."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, Words
from clir.runtime.arrays import Floats, Ints
from clir.storage.arrays import Arrays


@dataclass(frozen=True)
class WordLogs:
    logs: Floats  # of the probabilities, to base 10
    orders: Ints  # of the longest n-gram that matched; 0 if none did


class Predictor(Protocol):
    """Enough to disambiguate, and to be measured."""

    @property
    def vocabulary(self) -> Vocabulary | None:
        """Any other word is unknown. A model with none spells words, and gives order 0 to those that it cannot."""

    def score(self, words: Words, contexts: Contexts) -> WordLogs: ...


class TrainedModel(Predictor, Protocol):
    """One that clir trains and stores, and that can be mixed with others."""

    kind: ClassVar[str]

    @property
    def vocabulary(self) -> Vocabulary: ...

    @property
    def memory(self) -> int | None:
        """How many words of a history can matter; None if any may."""

    def arrays(self) -> Arrays: ...
