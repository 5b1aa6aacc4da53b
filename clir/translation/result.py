"""A query's translation into one language."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Alternative:
    """A word to search for. Its weight is the table's p(query word | this word) times the context's factor."""

    word: str
    table: float
    factor: float
    is_absent: bool = False  # from the documents, as an unknown word that stands for itself may be

    @property
    def weight(self) -> float:
        return self.table * self.factor


@dataclass(frozen=True)
class TranslatedWord:
    word: str
    alternatives: tuple[Alternative, ...]  # likeliest translation first

    def strongest(self, matched: Mapping[str, float] | None = None) -> list[tuple[str, str]]:
        """The few that are worth showing in one line, with their weights written out. Any that `matched` are too."""
        heaviest = max((option.weight for option in self.alternatives), default=0)
        shown = [(option.word, option.weight) for option in self.alternatives if option.weight >= 0.05 * heaviest][:3]
        known = {word.casefold() for word, _ in shown}
        shown += [(word, weight) for word, weight in (matched or {}).items() if word.casefold() not in known][:3]
        return [(word, format(weight, ".2f" if weight >= 0.005 else ".1g")) for word, weight in shown]


@dataclass(frozen=True)
class Reading:
    """One whole translation, with the logarithms of the table's and the language model's probabilities."""

    words: tuple[str, ...]
    table: float
    lm: float

    @property
    def score(self) -> float:
        return self.table + self.lm


@dataclass(frozen=True)
class Translation:
    lang: str
    route: tuple[str, ...]  # the query's language, any pivot, and `lang`
    words: tuple[TranslatedWord, ...]
    readings: tuple[Reading, ...]  # best first; none if the query was not translated
