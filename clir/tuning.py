"""Fits settings to judged topics, one setting at a time."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cache

from clir.engine import Engine, GivenQueries
from clir.errors import ClirError
from clir.evaluation.topics import align_topics
from clir.formats.given import GivenValues, qrels_from, topics_from
from clir.formats.reading.options import ReadOptions
from clir.runtime.arguments import as_texts
from clir.runtime.logs import quietly
from clir.runtime.progress import progress
from clir.scoring import evaluate
from clir.search.assembly import Languages
from clir.search.query import Query
from clir.settings import Settings, flatten
from clir.settings.methods import RETRIEVAL_MODELS

Grid = Mapping[str, Sequence[object]]

_FUSION: dict[str, Sequence[float]] = {"dense.weight": (3, 6, 9, 14, 25, 50)}
_SIMILARITY: dict[str, Sequence[float]] = {"dense.document_weight": (0, 0.3, 0.6, 1)}
_FEWEST_TOPICS = 6
_ROUNDS = 2


@dataclass(frozen=True)
class Improvement:
    topics: int
    before: float
    after: float


@dataclass(frozen=True)
class Tuned:
    settings: Mapping[str, object]  # only those that changed
    fitting: Improvement
    held_out: Improvement


def tune(
    engine: Engine,
    topics: GivenQueries,
    qrels: GivenValues,
    *,
    lang: str,
    measure: str = "MAP",
    k: int = 1000,
    only: Languages = None,
    grid: Grid | None = None,
) -> Tuned:
    """Fits settings on the first two thirds of the judged topics, and checks them on the rest, as `clir tune` does.

    The split follows the topics' order, since neighbouring topics are often about the same documents.

    Args:
        engine: Its settings are where the fitting starts.
        topics: As for `Engine.run`, and so are `lang`, `k` and `only`.
        qrels: As for `evaluate`.
        measure: The one to raise.
        grid: The values to try for each setting. By default, those for the weights of the retrieval model.

    Returns:
        The `settings` that changed. Also `fitting` and `held_out`, each with its number of `topics` and the measure
        `before` and `after`.

    Example:
        >>> topics, qrels = dict.fromkeys("123456", "flood"), dict.fromkeys("123456", {"de-01": 1})
        >>> plain = engine.with_settings({"translation.method": "none"})
        >>> clir.tune(plain, topics, qrels, lang="en", only="de", grid={"translation.method": ["psq"]}).settings
        {'translation.method': 'psq'}
    """
    if not isinstance(engine, Engine):
        raise ClirError(f"engine cannot be {engine!r:.60}. Give what Engine.open returns.")
    how = ReadOptions.of(Settings.parse(engine.settings), lang)
    grid, grades = _grid_for(engine.settings) if grid is None else _checked(grid), qrels_from(qrels, how)
    only = only if only is None or isinstance(only, str) else as_texts("only", only)
    judged = align_topics(grades, topics_from(topics, how, Query), "the file of topics", warn_of_missing=False)
    if len(judged) < _FEWEST_TOPICS:
        raise ClirError(f"only {len(judged)} of the topics are judged. Give at least {_FEWEST_TOPICS}.")
    ids = tuple(judged)
    fitting, held_out = ids[: len(ids) * 2 // 3], ids[len(ids) * 2 // 3 :]

    @cache
    def score(chosen: tuple[str, ...], changes: frozenset[tuple[str, object]]) -> float:
        # Each trial would repeat the warnings of the first.
        with quietly() if changes else nullcontext():
            run = engine.with_settings(dict(changes)).run({t: judged[t] for t in chosen}, lang=lang, only=only, k=k)
            return evaluate({topic: grades[topic] for topic in chosen}, run, measure)[measure]

    best = climb(grid, lambda changes: score(fitting, frozenset(changes.items())))
    fitted = frozenset(best.items())
    return Tuned(best, *(Improvement(len(t), score(t, frozenset()), score(t, fitted)) for t in (fitting, held_out)))


def _grid_for(settings: Mapping[str, object]) -> Grid:
    parsed = Settings.parse(settings)
    if parsed.dense.method == "alone":
        return _SIMILARITY
    grid = dict(RETRIEVAL_MODELS.about(parsed.retrieval.model).grid)
    grid |= {} if parsed.dense.method_in_use == "none" else _FUSION | _SIMILARITY
    if not grid:
        raise ClirError(
            f"{parsed.retrieval.model} has nothing to tune. Give it an attribute such as "
            "grid = {'retrieval.mu': [10, 100]}."
        )
    for key, _ in flatten(settings):
        match key.split("."):
            case ["retrieval", lang, name] if name == "model" or f"retrieval.{name}" in grid:
                raise ClirError(
                    f"{key} would override the weights that are being fitted. Leave it out, or fit that language "
                    f"alone with `--only {lang}` and retrieval.{name}."
                )
    return _checked(grid)


def _checked(grid: Grid) -> Grid:
    for key, values in flatten(grid):
        if isinstance(values, str) or not isinstance(values, Collection):
            raise ClirError(f"the grid has {values!r:.60} for {key}. Give a list of values.")
        for value in values:
            Settings.parse({key: value})
    return dict(flatten(grid))  # type: ignore[arg-type]


def climb(grid: Grid, score: Callable[[dict[str, object]], float]) -> dict[str, object]:
    """Coordinate ascent from the settings as they are. A setting changes only for a strictly better score."""
    best: dict[str, object] = {}
    with progress("Tuning", _ROUNDS * sum(map(len, grid.values()))) as advance:
        for key, values in list(grid.items()) * _ROUNDS:
            for value in values:
                best = max(best, best | {key: value}, key=score)
                advance(1)
    return best
