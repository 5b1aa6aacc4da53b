"""A hit. Its text, explanation and snippet are worked out from the stored document when they are first looked at."""

import math
from collections.abc import Callable, Sequence
from dataclasses import InitVar, dataclass
from functools import cached_property
from typing import Any, NamedTuple

from clir.errors import ClirError
from clir.index.language_index import LanguageIndex
from clir.retrieval.explanation import WordScore, word_scores
from clir.retrieval.highlighting import Snippet
from clir.retrieval.retrieved import Retrieved
from clir.translation.provenance import source_names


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

    retrieved: Retrieved
    lane: int
    position: int
    merged_score: float
    score: float
    passage: JudgedPassage | None
    folded: tuple[tuple[str, str], ...]
    plugin_names: Sequence[str]
    find_snippet: Callable[[], Snippet]

    @property
    def language_index(self) -> LanguageIndex:
        return self.retrieved.language(self.lane).index

    @property
    def doc(self) -> int:
        return self.retrieved.doc(self.lane, self.position)


class Details:
    """Pickling works them all out, and leaves the evidence behind."""

    def __init__(self, find_evidence: Callable[[], Evidence]) -> None:
        self._find_evidence = find_evidence

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("text", "fields", "explanation", "snippet", "folded")}

    @cached_property
    def folded(self) -> tuple[tuple[str, str], ...]:
        return self._evidence.folded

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
        details = vars(self)["_details"]
        if not isinstance(details, Details):
            raise ClirError(f"the hit {self.id} was not found by a search. Look its text up with Engine.document.")
        return details
