"""A hit. Its text, explanation and snippet are worked out from the stored document when they are first looked at."""

import math
from collections.abc import Callable
from dataclasses import InitVar, dataclass
from functools import cached_property
from typing import Any, NamedTuple

from clir.dense.vectors import StoredVectors
from clir.errors import ClirError
from clir.retrieval.explanation import Parts, WordScore
from clir.retrieval.searcher import Retrieved
from clir.retrieval.snippet import Snippet, snippet_of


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


class Evidence(NamedTuple):
    """What the stages found out about one hit."""

    retrieved: Retrieved  # for its query alone
    position: int
    merged_score: float
    score: float
    passage: JudgedPassage | None
    folded: tuple[tuple[str, str], ...]


class Details:
    """Pickling works them all out, and leaves the evidence behind."""

    def __init__(self, evidence: Callable[[], Evidence]) -> None:
        self._evidence = evidence

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("text", "fields", "explanation", "snippet", "folded")}

    @cached_property
    def folded(self) -> tuple[tuple[str, str], ...]:
        return self._evidence().folded

    @cached_property
    def text(self) -> str:
        retrieved, position, *_ = self._evidence()
        return retrieved.scorer.index.text(retrieved.docs.item(position))

    @cached_property
    def fields(self) -> dict[str, Any]:
        retrieved, position, *_ = self._evidence()
        return retrieved.scorer.index.fields(retrieved.docs.item(position))

    @cached_property
    def explanation(self) -> Explanation:
        retrieved, position, merged_score, score, passage, _ = self._evidence()
        dense = retrieved.dense
        gain, similarity = (dense.gains.item(position), dense.similarities.item(position)) if dense else (0.0, math.nan)
        shifts = merged_score - retrieved.scores.item(position), score - merged_score
        words = self._parts.by_word()
        return Explanation(words, gain, None if math.isnan(similarity) else similarity, *shifts, passage)

    def worth_of(self, part: str) -> float:
        """What the best match of each query word in this part of the text adds to the score."""
        terms = {token.term for token in self._evidence().retrieved.scorer.index.analyser.tokens(part)}
        each = ((match.score for match in word.matches if match.term in terms) for word in self.explanation.words)
        return sum(max(scores, default=0) for scores in each)

    @cached_property
    def snippet(self) -> Snippet:
        (retrieved, position, *_), near = self._evidence(), 0
        term_scores = self._parts.telling_terms()
        if not term_scores and retrieved.dense:
            passages = StoredVectors(retrieved.scorer.index.part).take(retrieved.docs[position : position + 1])
            near = passages.starts.item((passages.vectors @ retrieved.dense.vectors[0]).argmax())
        return snippet_of(retrieved.scorer.index, retrieved.docs.item(position), self._parts.text, term_scores, near)

    @cached_property
    def _parts(self) -> Parts:
        return Parts(*self._evidence()[:2])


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
        """The whole document."""
        return self._about.text

    @property
    def title(self) -> str:
        """The document's, or "" if it has none."""
        return str(self._about.fields.get("title", ""))

    @property
    def fields(self) -> dict[str, Any]:
        """Its title, its path or URL, its date, and whatever else it was given with."""
        return dict(self._about.fields)

    @property
    def folded(self) -> tuple[tuple[str, str], ...]:
        """The language and the id of each translation that `merge.fold_translations` has folded into it."""
        return self._about.folded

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
        if not isinstance(details := vars(self)["_details"], Details):
            raise ClirError(f"the hit {self.id} was not found by a search. Look its text up with Engine.document.")
        return details
