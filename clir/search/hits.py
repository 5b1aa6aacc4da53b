"""A hit. Its text, explanation and snippet are worked out from the stored document when they are first looked at."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import InitVar, dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np

from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.retrieval.coverage import Held
from clir.retrieval.explanation import WordScore, word_scores
from clir.retrieval.highlighting import Snippet
from clir.retrieval.retrieved import Retrieved
from clir.runtime.arrays import Flags, Longs
from clir.translation.provenance import source_names

_MOST_SECTIONS = 10


@dataclass(frozen=True)
class JudgedPassage:
    text: str
    probability: float  # that it is relevant


@dataclass(frozen=True)
class Explanation:
    """A hit's score is the sum of the words' scores, `dense`, `merge` and `rerank`.

    Attributes:
        words: What each query word adds, and which of the document's words it matched.
        dense: The weighted `similarity`.
        similarity: That of the embeddings, or None if the document's were not looked at.
        merge: What merging added, which is zero when one language is searched.
        rerank: What the reranker of hits added.
        passage: The `text` that a cross-encoder found best, with its `probability` of being relevant; or None.
    """

    words: tuple[WordScore, ...]
    dense: float
    similarity: float | None
    merge: float
    rerank: float = 0.0
    passage: JudgedPassage | None = None


class Edition(tuple[str, str]):
    """The language and the id of a document that was folded into a hit.

    Attributes:
        is_section: Whether it is another section of the hit's own file, and not a copy or a translation.
    """

    is_section: bool
    _read_fields: Callable[[], dict[str, Any]]

    def __new__(cls, lang: str, doc_id: str, is_section: bool, read_fields: Callable[[], dict[str, Any]]) -> Self:
        edition = super().__new__(cls, (lang, doc_id))
        edition.is_section = is_section
        edition._read_fields = read_fields
        return edition

    def __reduce__(self) -> tuple[object, ...]:
        return Edition, (*self, self.is_section, partial(dict, self.fields))

    @property
    def lang(self) -> str:
        return self[0]

    @property
    def id(self) -> str:
        return self[1]

    @property
    def fields(self) -> dict[str, Any]:
        """Its title, its path and so on, as a hit has them."""
        return self._read_fields()


@dataclass(frozen=True)
class Folded:
    """The documents of each hit's work, in columns. The hit's own comes first, and then the best of the others."""

    hits: Mapping[tuple[int, int], int]  # the number of each hit, by its lane and its position there
    offsets: Longs
    lanes: Longs
    docs: Longs
    editions: Longs
    is_retrieved: Flags

    def into(self, lane: int, position: int, indexes: Sequence[LanguageIndex]) -> tuple[Edition, ...]:
        """Returns the best document of each other edition, and then the best other sections of the hit's own."""
        hit = self.hits[lane, position]
        rows = slice(self.offsets[hit], self.offsets[hit + 1])
        columns = self.lanes[rows], self.docs[rows], self.editions[rows], self.is_retrieved[rows]
        (_, shown_doc, shown_edition, _), *others = np.column_stack(columns).tolist()
        shown_link = indexes[lane].links[shown_doc] if indexes[lane].is_part[shown_doc] else None
        editions: dict[int, tuple[LanguageIndex, int]] = {}
        sections = []
        for other_lane, doc, edition, is_retrieved in others:
            index = indexes[other_lane]
            is_part = index.is_part[doc]
            if edition != shown_edition:
                # A document is named by its main language, if that was searched.
                named_index, named_doc = editions.setdefault(edition, (index, doc))
                if not is_part and named_index.is_part[named_doc]:
                    editions[edition] = index, doc
            elif is_retrieved and not is_part and (shown_link is None or index.links[doc] != shown_link):
                sections.append((index, doc))
        return (
            *(edition_of(index, doc, is_section=False) for index, doc in editions.values()),
            *(edition_of(index, doc, is_section=True) for index, doc in sections[:_MOST_SECTIONS]),
        )


def edition_of(index: LanguageIndex, doc: int, is_section: bool) -> Edition:
    return Edition(index.lang, index.ids[doc], is_section, partial(index.fields, doc))


class Evidence(NamedTuple):
    """Holds what the stages found out about one hit."""

    retrieved: Retrieved
    lane: int
    position: int
    merged_score: float
    score: float
    passage: JudgedPassage | None
    find_folded: Callable[[], tuple[Edition, ...]]
    plugin_names: Sequence[str]
    find_snippet: Callable[[], Snippet]
    find_held: Callable[[], Held]

    @property
    def language_index(self) -> LanguageIndex:
        return self.retrieved.language(self.lane).index

    @property
    def doc(self) -> int:
        return self.retrieved.doc(self.lane, self.position)


class Details:
    """Works out each detail of a hit when it is asked for. Pickling works them all out, and drops the evidence."""

    def __init__(self, find_evidence: Callable[[], Evidence]) -> None:
        self._find_evidence = find_evidence

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("text", "fields", "explanation", "snippet", "folded", "held")}

    @cached_property
    def folded(self) -> tuple[Edition, ...]:
        return self._evidence.find_folded()

    @cached_property
    def text(self) -> str:
        evidence = self._evidence
        return evidence.language_index.text(evidence.doc)

    @cached_property
    def fields(self) -> dict[str, Any]:
        evidence = self._evidence
        return evidence.language_index.fields(evidence.doc)

    @cached_property
    def explanation(self) -> Explanation:
        evidence = self._evidence
        retrieved = evidence.retrieved
        hit = retrieved.hits.offsets.item(evidence.lane) + evidence.position
        similarity = retrieved.dense.similarities.item(hit) if retrieved.dense else math.nan
        return Explanation(
            words=word_scores(retrieved, evidence.lane, evidence.position, source_names(evidence.plugin_names)),
            dense=retrieved.dense.gains.item(hit) if retrieved.dense else 0.0,
            similarity=None if math.isnan(similarity) else similarity,
            merge=evidence.merged_score - retrieved.hits.scores.item(hit),
            rerank=evidence.score - evidence.merged_score,
            passage=evidence.passage,
        )

    def worth_of(self, part: str) -> float:
        """Returns what the best match of each query word in this part of the text adds to the score."""
        terms = {token.term for token in self._evidence.language_index.analyser.tokens(part)}
        worth = 0.0
        for word in self.explanation.words:
            worth += max((match.score for match in word.matches if match.term in terms), default=0)
        return worth

    @cached_property
    def snippet(self) -> Snippet:
        return self._evidence.find_snippet()

    @cached_property
    def held(self) -> Held:
        return self._evidence.find_held()

    @cached_property
    def _evidence(self) -> Evidence:
        return self._find_evidence()


@dataclass(frozen=True)
class Hit:
    """A document that a search found. One that you build yourself has no text, fields, snippet or explanation.

    Attributes:
        id: The document's id.
        lang: Its language, or "" if that is not known.
        score: Higher is better.
        rank: Its place, from 1.

    Example:
        >>> hit = engine.search("river bank flood", lang="en", only="de")[0]
        >>> hit.rank, hit.id, hit.text[:21]
        (1, 'de-01', 'Nach drei Tagen Regen')
    """

    id: str
    lang: str
    score: float
    rank: int
    # No field, so that `asdict` leaves it out. With a default, `replace` keeps it.
    _details: InitVar[Details | None] = None

    def __post_init__(self, _details: Details | None) -> None:
        vars(self)["_details"] = _details

    @property
    def text(self) -> str:
        """The whole text of the document."""
        return self._about.text

    @property
    def title(self) -> str:
        """The document's title, or "" if it has none."""
        return str(self._about.fields.get("title", ""))

    @property
    def fields(self) -> dict[str, Any]:
        """Its title, its path or URL, its date, and whatever else it was given with."""
        return dict(self._about.fields)

    @property
    def folded(self) -> tuple[Edition, ...]:
        """Its copies and translations, and then up to ten more sections of its file that match."""
        return self._about.folded

    @property
    def coverage(self) -> float:
        """How much of the query it holds, from 0 to 1. Rare words count most, and from 0.5 it is a good match."""
        return self._about.held.coverage

    @property
    def missing(self) -> tuple[str, ...]:
        """The query's words that it lacks, or has only by a guess or a faint translation."""
        return self._about.held.missing

    @property
    def explanation(self) -> Explanation:
        """The parts of the score."""
        return self._about.explanation

    @property
    def snippet(self) -> Snippet:
        """The `text` that shows best why it was found, and the spans of its `matches`."""
        return self._about.snippet

    @property
    def _about(self) -> Details:
        details = vars(self)["_details"]
        if not isinstance(details, Details):
            raise ClirError(f"the hit {self.id} was not found by a search. Look its text up with Engine.document.")
        return details
