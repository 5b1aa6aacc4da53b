"""A hit, whose text, explanation and snippet are made only when they are looked at."""

import math
from collections.abc import Sequence
from dataclasses import InitVar, dataclass
from functools import cached_property
from typing import Protocol, cast

from clir.kernels import Floats, Ints
from clir.merge.lists import ScoredList
from clir.retrieval.explanation import WordScore, explain
from clir.retrieval.searcher import Retrieved, Searcher
from clir.retrieval.snippet import Snippet, make_snippet
from clir.text.analyser import Token
from clir.translation.result import Translation
from clir.translation.translator import Choices, PassThrough, Translator


@dataclass(frozen=True)
class LanguageSearch:
    """Some queries' way through one language. Each is named by its number among them."""

    searcher: Searcher
    retrieved: Retrieved
    depth: int
    translator: Translator | PassThrough
    tokens: Sequence[Sequence[Token]]
    choices: Choices | None

    @property
    def lang(self) -> str:
        return self.searcher.index.analyser.lang

    def hits(self, number: int) -> tuple[Ints, Floats]:
        return self.retrieved.hits(number, self.depth)

    def id_at(self, number: int, position: int) -> str:
        return self.searcher.index.ids[self.hits(number)[0].item(position)]

    def dense_at(self, number: int, position: int) -> tuple[float, float | None]:
        """What the similarity added to a hit's score, and the similarity."""
        if not (dense := self.retrieved.dense):
            return 0.0, None
        hit = self.retrieved.offsets.item(number) + position
        return dense.gains.item(hit), None if math.isnan(dense.similarities[hit]) else dense.similarities.item(hit)

    def nearest_passage(self, number: int, position: int) -> int:
        """Where it starts in the hit's text."""
        if not (self.searcher.fusion and self.retrieved.vectors):
            return 0
        passages = self.searcher.fusion.similarity.passages(self.hits(number)[0][position : position + 1])
        return passages.starts.item((passages.vectors @ self.retrieved.vectors.vectors[number]).argmax())

    def scored_list(self, number: int) -> ScoredList:
        return ScoredList(self.hits(number)[1], self.retrieved.backgrounds.item(number), len(self.searcher.index.ids))

    def translation(self, number: int) -> Translation:
        return self.translator.translate([self.tokens[number]], self.choices)[0].for_reading()


@dataclass(frozen=True)
class Explanation:
    """A hit's score is the sum of the words' scores, `dense` and `merge`, which is zero when one language is searched.

    `dense` is the weighted `similarity`. That is None if the document's vectors were not looked at.
    """

    words: tuple[WordScore, ...]
    dense: float
    similarity: float | None
    merge: float


class Details(Protocol):
    """What a hit has beside its id and its score."""

    @property
    def text(self) -> str: ...

    @property
    def explanation(self) -> Explanation: ...

    @property
    def snippet(self) -> Snippet: ...


@dataclass(frozen=True)
class _Copied:
    text: str
    explanation: Explanation
    snippet: Snippet


@dataclass(frozen=True)
class InIndex:
    search: LanguageSearch
    query: int
    position: int
    score: float

    @property
    def text(self) -> str:
        return self.search.searcher.index.text(self.search.hits(self.query)[0].item(self.position))

    @cached_property
    def explanation(self) -> Explanation:
        search = self.search
        scores = explain(search.searcher, search.retrieved, self.query, self.position)
        gain, similarity = search.dense_at(self.query, self.position)
        return Explanation(scores, gain, similarity, self.score - search.hits(self.query)[1].item(self.position))

    @cached_property
    def snippet(self) -> Snippet:
        term_scores = {
            match.term: match.score
            for word in self.explanation.words
            for match in word.matches
            if match.score >= 0.1 * word.matches[0].score
        }
        near = 0 if term_scores else self.search.nearest_passage(self.query, self.position)
        return make_snippet(self.text, self.search.searcher.index.analyser, term_scores, near)

    def __reduce__(self) -> tuple[object, ...]:
        return _Copied, (self.text, self.explanation, self.snippet)


@dataclass(frozen=True)
class Hit:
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
        return self._about.text

    @property
    def explanation(self) -> Explanation:
        return self._about.explanation

    @property
    def snippet(self) -> Snippet:
        return self._about.snippet

    @property
    def _about(self) -> Details:
        return cast(Details, vars(self)["_details"])
