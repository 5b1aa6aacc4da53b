"""The shapes of the API's answers."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from clir.results import Explanation

Spans = list[tuple[int, int]]


class Folded(TypedDict):
    """A copy or a translation of a hit or, if it `is_section`, another matching section of the hit's file."""

    lang: str
    id: str
    is_section: bool


class Hit(TypedDict):
    """As from `clir search --json`. Each of `matches` is a start and an end in `snippet`, in Unicode code points.

    `coverage` is how much of the query it holds, from 0 to 1. A good match has 0.5. It lacks the `missing` words.
    """

    rank: int
    id: str
    lang: str
    score: float
    snippet: str
    matches: Spans
    title: str
    fields: dict[str, Any]
    coverage: float
    missing: list[str]
    folded: NotRequired[list[Folded]]
    explanation: NotRequired[Explanation]


class Alternative(TypedDict):
    """`source` is what proposed it, such as `table`, `variant` or `transliteration`."""

    word: str
    weight: float
    source: str


class TranslatedWord(TypedDict):
    """The heaviest alternative is first. It has none if the documents have no translation of it."""

    word: str
    alternatives: list[Alternative]


class Translation(TypedDict):
    """`route` has the query's language, any pivot, and the documents' language."""

    route: list[str]
    words: list[TranslatedWord]


class Translated(TypedDict):
    """`lang` is the query's language. `translations` has what is searched for, by the documents' language."""

    lang: str
    translations: dict[str, Translation]


class Found(Translated):
    """`total` counts the good matches. If it is 0, any hits are only the nearest. One work's editions are one hit.

    No document has the `unknown` words. `notes` say what the query's operators did. `has_more` is true if there are
    further hits, good or not.
    """

    total: int
    unknown: list[str]
    notes: list[str]
    hits: list[Hit]
    has_more: bool


class FacetValue(TypedDict):
    """`where` is the condition that leaves these `count` documents. A date's value is its year."""

    value: str
    count: int
    where: str


class Facets(TypedDict):
    """The matches by language, whatever `only` says, and by the commonest values of fields that tell them apart."""

    languages: dict[str, int]
    fields: dict[str, list[FacetValue]]


class Suggested(TypedDict):
    """`suggestion` is null if the query looks right."""

    lang: str
    suggestion: str | None


class Completed(TypedDict):
    """Each word may take the place of whatever follows the query's last space or comma."""

    lang: str
    words: list[str]


class Described(TypedDict):
    id: str
    lang: str
    title: str
    fields: dict[str, Any]


class Document(Described):
    text: str


class Passage(TypedDict):
    """It has a `translation` if the pair has a decoder. If not, its `gloss` has each word with its translation."""

    text: str
    matches: Spans
    translation: NotRequired[str]
    gloss: NotRequired[list[tuple[str, str]]]


class Passages(Described):
    """One `part` of a document, counted from 1."""

    part: int
    parts: int
    passages: list[Passage]


class Language(TypedDict):
    """One with no documents has a table, and so queries may be in it."""

    code: str
    name: str
    direction: Literal["ltr", "rtl"]
    documents: int


class Languages(TypedDict):
    languages: list[Language]


class Fields(TypedDict):
    fields: list[str]


class Health(TypedDict):
    """It is `stale` while a changed index or changed models cannot be opened, and the old ones are served."""

    status: Literal["ok", "stale"]


class Refusal(TypedDict):
    error: str
