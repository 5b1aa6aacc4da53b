"""Fits settings to judged topics, one setting at a time."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass

from clir.engine import Engine, GivenQueries
from clir.errors import ClirError
from clir.evaluation.cross_validation import Changes, Fold, Grid, Tuner
from clir.evaluation.names import parse_measure, single_measures
from clir.evaluation.splits import DEV, TEST, Split, split_as_named
from clir.evaluation.topics import align_topics
from clir.formats.given import GivenIds, GivenValues, ids_from, qrels_from, topics_from
from clir.formats.reading.options import ReadOptions
from clir.runtime.arguments import as_text, as_texts, at_least_one
from clir.runtime.logs import quietly
from clir.scoring import evaluate_per_topic
from clir.search.assembly import Languages
from clir.search.query import Query
from clir.settings import Settings, flatten
from clir.settings.methods import RERANKERS, RETRIEVAL_MODELS

_FUSION: dict[str, Sequence[float]] = {"dense.weight": (3, 6, 9, 14, 25, 50)}
_SIMILARITY: dict[str, Sequence[float]] = {"dense.document_weight": (0, 0.3, 0.6, 1)}
_FEEDBACK: dict[str, Sequence[float]] = {
    "feedback.weight": (0.1, 0.3, 0.5, 0.7),
    "feedback.documents": (5, 10, 20, 50),
    "feedback.terms": (10, 30, 60),
}
_OF_BUILDING = "training.", "lexicon.", "lm."
_FEWEST_TOPICS = 6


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
    folds: Sequence[Mapping[str, object]] = ()  # the settings that each was searched with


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
    folds: int | None = None,
    split: Mapping[str, GivenIds] | None = None,
) -> Tuned:
    """Fits settings on the first two thirds of the judged topics, and checks them on the rest, as `clir tune` does.

    The split follows the topics' order, since neighbouring topics are often about the same documents.

    Args:
        engine: Its settings are where the fitting starts.
        topics: As for `Engine.run`, and so are `lang`, `k` and `only`.
        qrels: As for `evaluate`.
        measure: The one to raise.
        grid: The values to try for each setting. By default, those for the weights of the retrieval model, and of
            feedback, embeddings and the reranker where they are on.
        folds: Cross-validate instead. The settings are fitted on all the topics, and each of so many folds is held
            out in turn, and searched with settings that were fitted on the others.
        split: The `dev` topics to fit on and the `test` topics to check on, each as ids or as a file of topics or ids.
            One that is left out is the rest.

    Returns:
        The `settings` that changed. Also `fitting` and `held_out`, each with its number of `topics` and the measure
        `before` and `after`; and the settings of each of the `folds`.

    Example:
        >>> topics, qrels = dict.fromkeys("123456", "flood"), dict.fromkeys("123456", {"de-01": 1})
        >>> plain = engine.with_settings({"translation.method": "none"})
        >>> clir.tune(plain, topics, qrels, lang="en", only="de", grid={"translation.method": ["psq"]}).settings
        {'translation.method': 'psq'}
    """
    if not isinstance(engine, Engine):
        raise ClirError(f"engine cannot be {engine!r:.60}. Give what Engine.open returns.")
    if len(single_measures(as_text("measure", measure))) > 1:
        raise ClirError(f"{measure} is several measures. Give the one to raise.")
    how = ReadOptions.of(Settings.parse(engine.settings), lang)
    grid = default_grid(engine.settings) if grid is None else _checked(grid)
    grades = qrels_from(qrels, how)
    only = only if only is None or isinstance(only, str) else as_texts("only", only)
    judged = align_topics(grades, topics_from(topics, how, Query), "the file of topics", warn_of_missing=False)
    if len(judged) < _FEWEST_TOPICS:
        raise ClirError(f"only {len(judged)} of the topics are judged. Give at least {_FEWEST_TOPICS}.")
    ids = list(judged)
    fitting, checking = _split(ids, split, folds, how)
    grades = {topic: grades[topic] for topic in (*fitting, *checking)}
    judged = {topic: judged[topic] for topic in grades}

    def values_under(changes: Changes) -> dict[str, float]:
        # Each trial would repeat the warnings of the first.
        with quietly() if changes else nullcontext():
            run = engine.with_settings(changes).run(judged, lang=lang, only=only, k=k)
            return evaluate_per_topic(grades, run, measure)[measure]

    tuner = Tuner(grid, values_under)

    def improvement(*parts: Fold) -> Improvement:
        chosen = [topic for part in parts for topic in part.topics]
        after = sum(len(part.topics) * tuner.value(part.topics, part.settings) for part in parts) / len(chosen)
        from_mean = parse_measure(measure).from_mean
        return Improvement(len(chosen), from_mean(tuner.value(chosen, {})), from_mean(after))

    parts = [] if folds is None else tuner.folds(ids, at_least_one("folds", folds))
    best = tuner.fit(fitting)
    held_out = improvement(*parts) if parts else improvement(Fold(checking, best))
    return Tuned(best, improvement(Fold(fitting, best)), held_out, tuple(part.settings for part in parts))


def _split(topics: list[str], split: Mapping[str, GivenIds] | None, folds: int | None, how: ReadOptions) -> Split:
    """Returns the topics to fit on, and those to check on. Folds check on parts of the first."""
    if not split:
        cut = len(topics) * 2 // 3 if folds is None else len(topics)
        return Split(topics[:cut], topics[cut:])
    if not isinstance(split, Mapping) or not split.keys() <= {DEV, TEST}:
        raise ClirError(f"split cannot be {split!r:.60}. Give a mapping with the keys dev and test.")
    if folds is not None:
        raise ClirError("folds and a split are two ways to hold topics out. Give one of them.")
    return split_as_named(topics, {part: ids_from(ids, how) or () for part, ids in split.items()})


def default_grid(settings: Mapping[str, object]) -> Grid:
    """Returns the weights of the retrieval model, and of whatever else is turned on."""
    parsed = Settings.parse(settings)
    if parsed.dense.method == "alone":
        return _SIMILARITY
    grid = dict(RETRIEVAL_MODELS.about(parsed.retrieval.model).grid)
    if parsed.dense.method_in_use != "none":
        grid |= _FUSION | _SIMILARITY
    if parsed.feedback.method != "none":
        grid |= _FEEDBACK
    grid |= RERANKERS.about(parsed.rerank.method).grid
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
        if key.startswith(_OF_BUILDING):
            raise ClirError(f"{key} takes effect only in training. Tune it as a row of `clir compare`.")
        for value in values:
            Settings.parse({key: value})
    return dict(flatten(grid))  # type: ignore[arg-type]
