"""Weighs each query word's candidates by the noisy channel: p(translation) · p(query | translation)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.index.postings import Postings
from clir.kernels import Floats, offsets_of
from clir.lm.model import NgramModel
from clir.settings import TranslationSettings
from clir.translation.candidates import Candidate
from clir.translation.context import ContextModel
from clir.translation.lattice import best_paths
from clir.translation.result import Reading

# Triggers relate every word to every other, so a long query is read in stretches to keep the cost linear.
_STRETCH = 16


@dataclass(frozen=True)
class Reranked:
    support: list[Floats]  # for each word and each candidate in the lattice, its posterior over the best one's
    readings: list[Reading]


def rerank(
    lattice: Sequence[Sequence[Candidate]], lm: NgramModel | None, texts: Postings, settings: TranslationSettings
) -> Reranked:
    """With `translation.rerank` off, the table alone decides, by p(translation | query)."""
    support: list[Floats] = []
    readings = [Reading((), 0.0, 0.0)]
    for start in range(0, len(lattice), _STRETCH):
        stretch = _rerank_stretch(lattice[start : start + _STRETCH], lm, texts, settings)
        support += stretch.support
        joined = sorted(((a, b) for a in readings for b in stretch.readings), key=lambda p: -p[0].score - p[1].score)
        readings = [Reading(a.words + b.words, a.table + b.table, a.lm + b.lm) for a, b in joined[: settings.nbest]]
    return Reranked(support, readings if lattice else [])


def _rerank_stretch(
    lattice: Sequence[Sequence[Candidate]], lm: NgramModel | None, texts: Postings, settings: TranslationSettings
) -> Reranked:
    candidates = [candidate for slot in lattice for candidate in slot]
    bounds = offsets_of([len(slot) for slot in lattice])[1:-1]
    table = np.array([c.p_query_given_term if settings.rerank else c.p_term_given_query for c in candidates])
    context = ContextModel(candidates, lm, texts, settings).score if settings.rerank else None
    paths = best_paths(np.split(table, bounds), context, settings.nbest)

    shown = paths.best(settings.nbest)
    readings = [
        Reading(tuple(candidates[choice].word for choice in choices), float(table_score), float(lm_score))
        for choices, table_score, lm_score in zip(shown.choices, shown.table_scores, shown.lm_scores, strict=True)
    ]
    voting = paths.best({"best": 1, "nbest": settings.nbest}.get(settings.method, len(paths.choices)))
    votes = np.repeat(np.exp(voting.scores - voting.scores[0]), len(lattice))
    posteriors = np.bincount(voting.choices.ravel(), votes, len(candidates))
    return Reranked([slot / slot.max() for slot in np.split(posteriors, bounds)], readings)
