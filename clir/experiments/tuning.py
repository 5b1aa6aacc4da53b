"""Fits the retrieval model's weights to judged topics, one weight at a time."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache

from clir.engine import Engine
from clir.errors import ClirError
from clir.evaluation.topics import align_topics
from clir.formats.qrels import Qrels
from clir.logs import quietly
from clir.progress import progress
from clir.scoring import evaluate
from clir.settings import Settings, flatten

_MU = (10, 30, 100, 300, 1000, 3000)
_LAMBDA = (0.1, 0.3, 0.5, 0.7, 0.9)
_INTERPOLATED: dict[str, Sequence[float]] = {
    "retrieval.lambda": _LAMBDA,
    "retrieval.mu": (0, *_MU),
    "retrieval.passage_weight": (0, 0.05, 0.15, 0.3, 0.6),
    "retrieval.passage_length": (10, 20, 50, 150),
    "retrieval.nearby_weight": (0, 0.5, 1.5, 4),
}
GRIDS: dict[str, dict[str, Sequence[float]]] = {
    "positional": {
        **_INTERPOLATED,
        "retrieval.opening_weight": (0, 0.1, 0.3, 0.6),
        "retrieval.length_weight": (0, 0.2, 0.5),
    },
    "interpolated": _INTERPOLATED,
    "dirichlet": {"retrieval.mu": _MU},
    "jelinek-mercer": {"retrieval.lambda": _LAMBDA},
    "bm25": {"retrieval.k1": (0.3, 0.6, 0.9, 1.2, 2), "retrieval.b": (0.1, 0.4, 0.75, 1)},
}
_FUSION: dict[str, Sequence[float]] = {"dense.weight": (3, 6, 9, 14, 25, 50)}
_SIMILARITY: dict[str, Sequence[float]] = {"dense.document_weight": (0, 0.3, 0.6, 1)}
_FEWEST_TOPICS = 6
_ROUNDS = 2


@dataclass(frozen=True)
class Change:
    topics: int
    before: float
    after: float


@dataclass(frozen=True)
class Tuned:
    settings: Mapping[str, float]  # only those that changed
    fitting: Change
    held_out: Change


def tune(
    engine: Engine,
    settings: Mapping[str, object],
    topics: Mapping[str, str],
    qrels: Qrels,
    measure: str,
    lang: str,
    only: str | None,
    k: int,
) -> Tuned:
    """Fits on the first two thirds of the judged topics, and checks the result on the rest.

    The split follows the file's order, since neighbouring topics are often about the same documents.
    `settings` are those that the engine was opened with.
    """
    grid = _grid_for(settings)
    judged = align_topics(qrels, topics, "the file of topics", warn_of_missing=False)
    if len(judged) < _FEWEST_TOPICS:
        raise ClirError(f"only {len(judged)} of the topics are judged. Give at least {_FEWEST_TOPICS}.")
    ids = tuple(judged)
    fitting, held_out = ids[: len(ids) * 2 // 3], ids[len(ids) * 2 // 3 :]

    @cache
    def score(chosen: tuple[str, ...], changes: frozenset[tuple[str, float]]) -> float:
        # Each trial would repeat the warnings of the first.
        with quietly() if changes else nullcontext():
            run = engine.with_settings(dict(changes)).run({t: judged[t] for t in chosen}, lang=lang, only=only, k=k)
            return evaluate({topic: qrels[topic] for topic in chosen}, run, measure)[measure]

    best = climb(grid, lambda changes: score(fitting, frozenset(changes.items())))
    fitted = frozenset(best.items())
    return Tuned(best, *(Change(len(t), score(t, frozenset()), score(t, fitted)) for t in (fitting, held_out)))


def _grid_for(settings: Mapping[str, object]) -> Mapping[str, Sequence[float]]:
    parsed = Settings.parse(settings)
    if parsed.dense.method == "alone":
        return _SIMILARITY
    grid = GRIDS[parsed.retrieval.model] | ({} if parsed.dense.method_in_use == "none" else _FUSION | _SIMILARITY)
    for key, _ in flatten(settings):
        match key.split("."):
            case ["retrieval", lang, name] if name == "model" or f"retrieval.{name}" in grid:
                raise ClirError(
                    f"{key} would override the weights that are being fitted. Leave it out, or fit that language "
                    f"alone with `--only {lang}` and retrieval.{name}."
                )
    return grid


def climb(grid: Mapping[str, Sequence[float]], score: Callable[[dict[str, float]], float]) -> dict[str, float]:
    """Coordinate ascent from the settings as they are. A setting changes only for a strictly better score."""
    best: dict[str, float] = {}
    with progress("Tuning", _ROUNDS * sum(map(len, grid.values()))) as advance:
        for key, values in list(grid.items()) * _ROUNDS:
            for value in values:
                best = max(best, best | {key: value}, key=score)
                advance(1)
    return best
