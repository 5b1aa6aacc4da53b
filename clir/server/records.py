"""The shapes of the API's answers."""

from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from clir.results import Explanation

Spans = list[tuple[int, int]]
Direction = Literal["ltr", "rtl"]


class Folded(TypedDict):
    """A copy or a translation of a hit or, if it `is_section`, another matching section of the hit's file."""

    lang: str
    id: str
    is_section: bool


class Link(TypedDict):
    """Leads to another document. `title` is its section's or else its file's, and `type` is its kind of file."""

    lang: str
    id: str
    title: str
    type: str
    page: int | None


class HitDetails(TypedDict):
    """`labels` has the query word that each of the hit's `matches` stands for, and `senses` has the same by term.

    `place` is the fragment that leads to the hit in `/api/file`, or null if it has no file. `folded` follows the hit's.
    """

    labels: list[str]
    senses: dict[str, str]
    place: str | None
    folded: list[Link]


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
    details: NotRequired[HitDetails]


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
    """Counts the matches by language, by folder, and by the commonest values of the fields that tell them apart.

    `languages` are counted whatever `only` says, and `alternatives` whatever `where` says of their own field. `folders`
    has those at the top, and those in each one that a condition on `path` names or passes through.
    """

    languages: dict[str, int]
    fields: dict[str, list[FacetValue]]
    alternatives: dict[str, list[FacetValue]]
    folders: list[FacetValue]


class Source(TypedDict):
    """Says where a passage is from, as far as its document does."""

    title: NotRequired[str]
    section: NotRequired[str]
    page: NotRequired[int | str]
    path: NotRequired[str]
    url: NotRequired[str]
    date: NotRequired[str]


class Excerpt(TypedDict):
    """The part of a document that answers best. Unless it `is_whole`, the document has more."""

    id: str
    lang: str
    text: str
    is_whole: bool
    source: Source
    coverage: float
    missing: list[str]


class Context(TypedDict):
    """`total` counts the good matches. If it is 0 there are no `passages`, and `message` says so."""

    lang: str
    total: int
    unknown: list[str]
    passages: list[Excerpt]
    message: NotRequired[str]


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


class Rendered(TypedDict):
    """It has a `translation` if a model has the two languages, and otherwise a `gloss` of each telling word.

    Code, and text in the reader's own language, have neither.
    """

    translation: NotRequired[str]
    gloss: NotRequired[list[tuple[str, str]]]


class Renderings(TypedDict):
    texts: list[Rendered]


class Passage(Rendered):
    """Its `text` has the lines and the indentation of the document."""

    text: str
    matches: Spans


class Passages(Described):
    """One `part` of a document, counted from 1. `previous` and `next` are the sections beside it in its file.

    `editions` have the same text, and `other_files` are the editions in which that could not be told. `place` is as in
    a hit's details.
    """

    part: int
    parts: int
    passages: list[Passage]
    place: str | None
    previous: Link | None
    next: Link | None
    editions: list[Link]
    other_files: list[Link]


class Ticket(TypedDict):
    """It lets a browser open one file for a few minutes, where it cannot send a token."""

    ticket: str


class Language(TypedDict):
    """One with no documents has a table, and so queries may be in it."""

    code: str
    name: str
    direction: Direction
    documents: int


class Languages(TypedDict):
    languages: list[Language]


class FieldNames(TypedDict):
    fields: list[str]


class Sync(TypedDict):
    """The server's last sync, which `finished` at a time in UTC. Only who may read everything is told the rest."""

    finished: str
    error: NotRequired[str]
    added: NotRequired[int]
    updated: NotRequired[int]
    deleted: NotRequired[int]
    skipped: NotRequired[list[str]]


class Health(TypedDict):
    """It is `stale` while a changed index or changed models cannot be opened, or if the last sync failed."""

    status: Literal["ok", "stale"]
    sync: NotRequired[Sync]


class Refusal(TypedDict):
    error: str
