"""Trains both directions of an alignment model side by side, each model starting from the table of the one before."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from clir.alignment.ibm1 import BothWays, Ibm1
from clir.alignment.interface import OneWayModel, Positions
from clir.alignment.one_way import OneWay, apart, together
from clir.alignment.posteriors import Posteriors, batches
from clir.alignment.spill import Spill
from clir.analysis.corpus import Corpus
from clir.runtime.cluster_rows import ClusterRows
from clir.runtime.logs import logger_of
from clir.runtime.progress import progress
from clir.settings import LexiconSettings
from clir.settings.methods import ALIGNMENT_MODELS

log = logger_of(__name__)

Report = Callable[[int, float, float], None]
Watch = Callable[[str, int, OneWay], None]


class LikelihoodLog:
    """Tells the user of each iteration, and keeps the log likelihood of each language."""

    def __init__(self, langs: tuple[str, str]) -> None:
        self._langs = langs
        self.iterations: list[dict[str, float]] = []

    def report(self, iteration: int, of_first: float, of_second: float) -> None:
        first, second = self._langs
        self.iterations.append({first: of_first, second: of_second})
        described = f"{of_first:.1f} for {first} given {second}, {of_second:.1f} for {second} given {first}"
        log.info("iteration %d: log likelihood %s", iteration, described)


def train_both_ways(
    first: Corpus,
    second: Corpus,
    settings: LexiconSettings,
    report: Report,
    spill: Spill,
    cluster: ClusterRows | None = None,
) -> BothWays:
    """Returns the tables of both directions. Only Model 1 can keep them out of memory, or work on a cluster."""
    if settings.model == "ibm1":
        return _train_model_1(first, second, settings, report, spill, None, cluster)
    tables = [model.table for model in train_directions(first, second, settings, report, None, cluster)]
    return together(tables[0], tables[1])


def train_directions(
    first: Corpus,
    second: Corpus,
    settings: LexiconSettings,
    report: Report,
    watch: Watch | None = None,
    cluster: ClusterRows | None = None,
) -> tuple[OneWayModel, OneWayModel]:
    """Returns the models that generate `first` and `second`.

    `report` gets each iteration's number, which runs on through the stages, and the log likelihood of each side under
    the models that it began with. `watch` gets the stage, that number, and the table that then generates `second`.
    """
    tables = apart(_train_model_1(first, second, settings, report, Spill(), watch, cluster))
    directions = OneWayModel(tables[0]), OneWayModel(tables[1])
    for name in stages_of(settings.model)[1:]:
        log.info("going on to %s", name)
        after = ALIGNMENT_MODELS.code(name).after
        with progress("Starting from the model before", 1):
            positions = after(directions[0], first, second), after(directions[1], second, first)
        directions = OneWayModel(tables[0], positions[0]), OneWayModel(tables[1], positions[1])
        iterations = _iterate_with_positions(first, second, tables, positions, settings.agreement)
        for number in _run(name, iterations, settings, report):
            if watch:
                watch(name, number, tables[1])
    return directions


def stages_of(model: str) -> list[str]:
    """Returns the names of the models that are trained in turn, from Model 1 up to this one."""
    before = ALIGNMENT_MODELS.about(model).follows
    if not before:
        return [model]
    return [*stages_of(before), model]


def _train_model_1(
    first: Corpus,
    second: Corpus,
    settings: LexiconSettings,
    report: Report,
    spill: Spill,
    watch: Watch | None,
    cluster: ClusterRows | None,
) -> BothWays:
    with progress("Finding the words that meet", 1):
        model = Ibm1(first, second, settings.agreement, spill, settings.null_word, cluster)
    for number in _run("ibm1", iter(model.iterate, None), settings, report):
        if watch:
            watch("ibm1", number, apart(model.tables)[1])
    return model.tables


def _run(
    stage: str, iterations: Iterator[tuple[float, float]], settings: LexiconSettings, report: Report
) -> Iterator[int]:
    """Runs the iterations of one stage, and yields the number of each once it is reported."""
    done = (len(stages_of(stage)) - 1) * settings.iterations
    with progress("Aligning words", settings.iterations) as advance:
        for number, log_likelihoods in enumerate(islice(iterations, settings.iterations), done + 1):
            report(number, *log_likelihoods)
            advance(1)
            yield number


def _iterate_with_positions(
    first: Corpus,
    second: Corpus,
    tables: tuple[OneWay, OneWay],
    positions: tuple[Positions, Positions],
    agreement: bool,
) -> Iterator[tuple[float, float]]:
    """Does one round of EM for each item that is asked for, and yields the log likelihoods of both sides."""
    while True:
        counts = [(np.zeros_like(table.counts), np.zeros_like(table.null)) for table in tables]
        log_likelihoods = [0.0, 0.0]
        for first_batch, second_batch in batches(first, second, len(tables[0].counts)):
            posteriors = (
                Posteriors(tables[0], first_batch, second_batch),
                Posteriors(tables[1], second_batch, first_batch),
            )
            for side in 0, 1:
                log_likelihoods[side] += positions[side].expect(posteriors[side])
            if agreement:
                posteriors[0].agree_with(posteriors[1])
            for side in 0, 1:
                posteriors[side].add_to(*counts[side])
            del posteriors  # or two batches would be in memory at once
        for side in 0, 1:
            tables[side].adopt(*counts[side])
            positions[side].maximise()
        yield log_likelihoods[0], log_likelihoods[1]
