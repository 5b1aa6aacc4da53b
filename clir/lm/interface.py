"""What every language model offers, so that any can disambiguate a query or be compared."""

from dataclasses import dataclass
from typing import ClassVar, Protocol

from clir.analysis.vocabulary import Vocabulary
from clir.lm.contexts import Contexts, ContextWords
from clir.runtime.arrays import Floats, Ints
from clir.storage.arrays import Arrays


@dataclass(frozen=True)
class WordLogs:
    logs: Floats  # of the probabilities, to base 10
    orders: Ints  # of the longest n-gram that matched; 0 if none did


class Predictor(Protocol):
    """A predictor scores words, which is enough to disambiguate a query and to be measured."""

    @property
    def vocabulary(self) -> Vocabulary | None:
        """Returns the words that the model knows. Any other is the unknown word.

        A model with None spells words from pieces, and gives the order 0 to those that it cannot spell.
        """

    def score(self, words: ContextWords, contexts: Contexts) -> WordLogs: ...


class TrainedModel(Predictor, Protocol):
    """A trained model is one that clir trains and stores, and that can be mixed with others."""

    kind: ClassVar[str]

    @property
    def vocabulary(self) -> Vocabulary: ...

    @property
    def memory(self) -> int | None:
        """Returns how many words of a history can matter, or None if there is no limit."""

    def arrays(self) -> Arrays: ...
