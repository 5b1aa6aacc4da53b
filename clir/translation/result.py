"""A query's translation into one language, as people and programs are shown it."""

from collections.abc import Callable, Mapping
from dataclasses import InitVar, dataclass
from functools import cached_property, partial

from clir.runtime.notebook import html_table

_MOST_SHOWN = 3
_FAINTEST_SHOWN = 0.05


@dataclass(frozen=True, slots=True)
class Alternative:
    """A word to search for. Its weight is the table's p(query word | this word) times the context's factor."""

    word: str
    table: float
    factor: float
    is_absent: bool = False  # from the documents, as an unknown word that stands for itself may be
    source: str = "table"  # what proposed it

    @property
    def weight(self) -> float:
        return self.table * self.factor

    @property
    def written_weight(self) -> str:
        return format(self.weight, ".2f" if self.weight >= 0.005 else ".1g")


@dataclass(frozen=True)
class TranslatedWord:
    word: str
    alternatives: tuple[Alternative, ...]  # the heaviest first

    def strongest(self, matched: Mapping[str, Alternative] | None = None) -> list[Alternative]:
        """Returns the few that are worth showing in one line, and then any that have `matched`."""
        least = _FAINTEST_SHOWN * max((option.weight for option in self.alternatives), default=0)
        shown = [option for option in self.alternatives if option.weight >= least][:_MOST_SHOWN]
        known = {option.word.casefold() for option in shown}
        others = [option for word, option in (matched or {}).items() if word.casefold() not in known]
        return shown + others[:_MOST_SHOWN]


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
    _read: InitVar[Callable[[], tuple[Reading, ...]] | None] = None

    def __post_init__(self, _read: Callable[[], tuple[Reading, ...]] | None) -> None:
        vars(self)["_read"] = _read

    def __reduce__(self) -> tuple[object, ...]:
        return Translation, (self.lang, self.route, self.words, self._reader and partial(tuple, self.readings))

    def _repr_html_(self) -> str:
        rows = []
        for word in self.words:
            for place, option in enumerate(word.alternatives):
                rows.append(["" if place else word.word, option.word, option.source, option.written_weight])
        return html_table([self.route[0], " → ".join(self.route[1:]), "source", "weight"], rows, 3)

    @property
    def is_translated(self) -> bool:
        """Tells whether other words than the query's own are searched for."""
        return self._reader is not None

    @cached_property
    def readings(self) -> tuple[Reading, ...]:
        """The best whole translations come first. They are found when they are asked for, since `psq` needs none."""
        return self._reader() if self._reader else ()

    @property
    def _reader(self) -> Callable[[], tuple[Reading, ...]] | None:
        return vars(self)["_read"]  # type: ignore[no-any-return]
