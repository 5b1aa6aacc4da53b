"""A query, with whatever its author says about how to weigh and translate it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real

from clir.errors import ClirError
from clir.runtime.arguments import as_text, as_texts

# A text, or words and phrases with their weights.
Wording = str | Mapping[str, float]

# Ranking estimates scores in 32 bits.
_HEAVIEST_WORD = 1e6


@dataclass(frozen=True)
class Query:
    """A query that is more than plain text. `Engine` takes one wherever it takes the text of a query.

    A translation in `pins` or `bans` is written `de:Ufer`. Plain `Ufer` holds in each other language searched whose
    documents have that word. A word that the query lacks is ignored, so many queries can share the same pins.

    Attributes:
        words: The text; or words and phrases, each with how many times it counts.
        translations: By document language, what to search for there in place of `words`, in either of their forms.
            Such a language needs no table, unless `translation.outside_weight` mixes the two. Pins and bans apply
            only to what the tables give.
        pins: For some words or phrases, the only translations to search with: one, a list, or a mapping to weights
            up to 1. They overrule a glossary.
        bans: For some words or phrases, the translations to leave out: one or a list.
        candidates: The ids of the only documents to rank. Each is scored, even if no word matches.

    Example:
        >>> query = clir.Query({"river": 2, "bank": 1}, pins={"bank": "de:Ufer"}, translations={"es": "orilla del río"})
        >>> engine.search(query, lang="en", only=["de", "es"], k=2).langs
        ['es', 'de']
    """

    words: Wording
    translations: Mapping[str, Wording] = field(default_factory=dict, kw_only=True)
    pins: Mapping[str, str | Sequence[str] | Mapping[str, float]] = field(default_factory=dict, kw_only=True)
    bans: Mapping[str, str | Sequence[str]] = field(default_factory=dict, kw_only=True)
    candidates: Sequence[str] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        if self.candidates is not None:
            object.__setattr__(self, "candidates", tuple(dict.fromkeys(as_texts("candidates", self.candidates))))
        if not isinstance(self.words, str):
            _check_weights("the query", self.words, _HEAVIEST_WORD)
        if self.translations or self.pins or self.bans:
            _items("pins", self.pins)
            for lang, wording in _items("translations", self.translations):
                if not isinstance(wording, str):
                    _check_weights(f"the {lang} translation", wording, _HEAVIEST_WORD)
            for word, pinned in self.pins.items():
                _check_weights(f"the pins of {word}", weighted(pinned), 1, may_be_zero=False)
            for _, banned in _items("bans", self.bans):
                as_texts("a ban", banned)

    @property
    def text(self) -> str:
        """The words as plain text, without their weights."""
        return self.words if isinstance(self.words, str) else " ".join(word for word in self.words if self.words[word])


def as_query(query: object) -> Query:
    return query if isinstance(query, Query) else Query(as_text("the query", query))


def weighted(translations: str | Sequence[str] | Mapping[str, float]) -> Mapping[str, float]:
    return translations if isinstance(translations, Mapping) else dict.fromkeys(as_texts("a pin", translations), 1.0)


def _items(name: str, mapping: object) -> list[tuple[str, object]]:
    if not isinstance(mapping, Mapping):
        raise ClirError(f"{name} cannot be {mapping!r:.60}. Give a mapping.")
    return [(as_text(f"a key of {name}", key), value) for key, value in mapping.items()]


def _check_weights(name: str, weights: object, most: float, may_be_zero: bool = True) -> None:
    for word, weight in _items(name, weights):
        is_valid = isinstance(weight, Real) and (1e-6 <= float(weight) <= most or (may_be_zero and weight == 0))
        if not is_valid:
            span = f"a number from 0.000001 to {most:,.0f}"
            if may_be_zero:
                span = f"0, or {span}"
            raise ClirError(f"in {name}, the weight of {word!r} cannot be {weight!r:.60}. Give {span}.")
