"""What a merger is given."""

from dataclasses import dataclass

from clir.runtime.arrays import Floats


@dataclass(frozen=True)
class ScoredList:
    """One language's hits for one query. A merger gives each of them a new score.

    Attributes:
        scores: The hits' scores, best first. There may be none.
        background: What a document of average content would score: log p(query | collection), under query likelihood.
        doc_count: The number of documents in the language.
        lang: The language or, where runs are merged, the run's name.

    Example:
        >>> def by_gain(lists: list[clir.ScoredList]) -> list:
        ...     return [scored.scores - scored.background for scored in lists]
        >>> hits = engine.with_settings({"merge.method": by_gain}).search("river", lang="en")
    """

    scores: Floats
    background: float
    doc_count: int
    lang: str = ""
