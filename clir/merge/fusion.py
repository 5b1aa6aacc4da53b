"""Merges finished runs, which may come from any system and may share documents."""

import math
import operator
from collections.abc import Iterator, Mapping

import numpy as np

from clir.errors import ClirError, abridged
from clir.formats.runs import Ranking, RunScores, best_first
from clir.merge.lists import ScoredList
from clir.merge.merger import Merger
from clir.runtime.logs import logger_of
from clir.settings import MergeSettings
from clir.settings.methods import MERGERS

log = logger_of(__name__)


def fuse(runs: Mapping[str, RunScores], settings: MergeSettings, k: int) -> Iterator[Ranking]:
    """`runs` are by name. Ties go to the greater id, within a run and in the result."""
    if not (across_runs := MERGERS.about(settings.method).across_runs):
        fit = (name for name in MERGERS.names if MERGERS.about(name).across_runs)
        raise ClirError(
            f"{settings.method} needs the collection's own score, which a run does not hold. "
            f"Set merge.method to one of {', '.join(fit)}."
        )
    merger, combine = Merger(settings), operator.add if across_runs == "sum" else max
    topics = list(dict.fromkeys(topic for run in runs.values() for topic in run))
    for name, run in runs.items():
        if missing := [topic for topic in topics if topic not in run]:
            log.warning("%s lacks topics that another run has: %s", name, abridged(missing))
        if any(math.isinf(score) for hits in run.values() for score in hits.values()):
            raise ClirError(f"{name} has an infinite score, which cannot be put on a scale. Remove its line.")

    for topic in topics:
        ranked = [best_first(run.get(topic, {})) for run in runs.values()]
        lists = [
            ScoredList(np.array([score for score, _ in hits]), 0.0, len(hits), name)
            for name, hits in zip(runs, ranked, strict=True)
        ]
        fused: dict[str, float] = {}
        for hits, scores in zip(ranked, merger.rescored(lists), strict=True):
            for (_, doc), score in zip(hits, scores.tolist(), strict=True):
                fused[doc] = combine(fused[doc], score) if doc in fused else score
        if settings.ignore_identical_ids:
            fused.pop(topic, None)
        best = best_first(fused)[:k]
        yield topic, [doc for _, doc in best], [score for score, _ in best]
