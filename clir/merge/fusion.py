"""Merges finished runs, which may come from any system and may share documents."""

import math
import operator
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from clir.errors import ClirError, abridged
from clir.formats.runs import Ranking, RunScores, best_first
from clir.merge.lists import ScoredList
from clir.merge.merger import Merger
from clir.runtime.logs import logger_of
from clir.settings import MergeSettings
from clir.settings.methods import MERGERS

log = logger_of(__name__)


def check_fusion(settings: MergeSettings, weights: Collection[float]) -> None:
    """Refuses a method that cannot merge runs, or that cannot take these weights."""
    across_runs = MERGERS.about(settings.method).across_runs
    if not across_runs:
        usable = [name for name in MERGERS.names if MERGERS.about(name).across_runs]
        raise ClirError(
            f"{settings.method} needs the collection's own score, which a run does not hold. "
            f"Set merge.method to one of {', '.join(usable)}."
        )
    if across_runs != "sum" and len(set(weights)) > 1:
        usable = [name for name in MERGERS.names if MERGERS.about(name).across_runs == "sum"]
        raise ClirError(
            f"{settings.method} does not add the runs' scores, so it takes no weights. "
            f"Set merge.method to one of {', '.join(usable)}."
        )


def fuse(runs: Mapping[str, RunScores], weights: Sequence[float], settings: MergeSettings, k: int) -> Iterator[Ranking]:
    """Yields the best `k` documents of each topic, from all the runs.

    `runs` are by name, and each has one of the `weights`. Ties go to the greater id, within a run and in the result.
    """
    check_fusion(settings, weights)
    merger = Merger(settings)
    combine = operator.add if MERGERS.about(settings.method).across_runs == "sum" else max
    if MERGERS.about(settings.method).levels and _are_disjoint(runs.values()):
        log.warning(
            "the runs share no document, as if each had a language of its own. %s gives every run's best hit the same "
            "place, even where a run has no answer. Unless each has one, merge.method=z-score ranks far better.",
            settings.method,
        )
    topics = list(dict.fromkeys(topic for run in runs.values() for topic in run))
    for name, run in runs.items():
        _check_run(name, run, topics)

    for topic in topics:
        ranked = [best_first(run.get(topic, {})) for run in runs.values()]
        lists = [
            ScoredList(np.array([score for score, _ in hits]), 0.0, len(hits), name)
            for name, hits in zip(runs, ranked, strict=True)
        ]
        fused: dict[str, float] = {}
        for hits, scores, weight in zip(ranked, merger.rescored(lists), weights, strict=True):
            for (_, doc), score in zip(hits, (weight * scores).tolist(), strict=True):
                fused[doc] = combine(fused[doc], score) if doc in fused else score
        if settings.ignore_identical_ids:
            fused.pop(topic, None)
        best = best_first(fused)[:k]
        yield topic, [doc for _, doc in best], [score for score, _ in best]


def _check_run(name: str, run: RunScores, topics: Sequence[str]) -> None:
    missing = [topic for topic in topics if topic not in run]
    if missing:
        log.warning("%s lacks topics that another run has: %s", name, abridged(missing))
    if any(math.isinf(score) for hits in run.values() for score in hits.values()):
        raise ClirError(f"{name} has an infinite score, which cannot be put on a scale. Remove its line.")


def _are_disjoint(runs: Collection[RunScores]) -> bool:
    """Tells whether several runs have hits, and no document is in two of them."""
    docs_by_run = [{doc for hits in run.values() for doc in hits} for run in runs]
    docs_by_run = [docs for docs in docs_by_run if docs]
    all_docs = set().union(*docs_by_run)
    return len(docs_by_run) > 1 and len(all_docs) == sum(map(len, docs_by_run))
