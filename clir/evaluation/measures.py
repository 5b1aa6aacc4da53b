"""Computes measures with ir-measures, under trec_eval's conventions."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import ir_measures

from clir.errors import ClirError
from clir.evaluation.topics import align_topics
from clir.formats.qrels import Qrels
from clir.formats.runs import Run, best_first

log = logging.getLogger(__name__)

DEFAULT_MEASURES = ("MAP", "nDCG", "nDCG@10", "P@10", "R@100", "RR", "judged@10")

_NAMES = {name.lower(): name for name in ir_measures.measures.registry}
# These need nothing but Python packages that clir declares.
_PROVIDERS = ir_measures.providers.FallbackProvider([ir_measures.pytrec_eval, ir_measures.judged, ir_measures.msmarco])


@dataclass(frozen=True)
class Scores:
    """One measure of one run."""

    overall: float
    by_topic: Mapping[str, float]


def score_run(
    qrels: Qrels,
    run: Run,
    measures: Sequence[str],
    name: str = "the run",
    ids_by_lang: Mapping[str, Iterable[str]] | None = None,
) -> dict[str, Scores]:
    """By measure, as it was spelled. Every judged topic counts, as with `trec_eval -c`.

    With `ids_by_lang`, also each language's recall in the whole run, over the topics that it has an answer to.
    """
    parsed = {measure: parse_measure(measure) for measure in measures}
    ranked = _ranked(align_topics(qrels, run, name))
    if not any(doc in qrels[topic] for topic, hits in ranked.items() for doc in hits):
        log.warning("%s: none of its documents is judged. Check that both files spell document ids alike.", name)
    scores = _measured(parsed, qrels, ranked)
    for lang, ids in (ids_by_lang or {}).items():
        if relevant := judged_among(qrels, set(ids)):
            scores |= _measured({f"recall[{lang}]": ir_measures.SetR}, relevant, ranked)
    return scores


def judged_among(qrels: Qrels, ids: set[str]) -> Qrels:
    """The judgments of these documents, for the topics that one of them is relevant to."""
    kept = {topic: {doc: grade for doc, grade in docs.items() if doc in ids} for topic, docs in qrels.items()}
    return {topic: docs for topic, docs in kept.items() if any(grade > 0 for grade in docs.values())}


def _ranked(run: Run) -> Run:
    """Turns scores into ranks in trec_eval's order, since not every provider breaks ties as it does."""
    ordered = {topic: best_first(hits)[::-1] for topic, hits in run.items() if hits}
    return {topic: {doc: float(rank) for rank, (_, doc) in enumerate(hits)} for topic, hits in ordered.items()}


def _measured(measures: Mapping[str, Any], qrels: Qrels, run: Run) -> dict[str, Scores]:
    values = {measure: dict.fromkeys(qrels, 0.0) for measure in measures.values()}
    for metric in _PROVIDERS.iter_calc(list(values), qrels, run):
        if metric.query_id in qrels:
            values[metric.measure][metric.query_id] = float(metric.value)
    scores = {}
    for spelled, measure in measures.items():
        aggregator = measure.aggregator()
        for value in values[measure].values():
            aggregator.add(value)
        scores[spelled] = Scores(float(aggregator.result()), values[measure])
    return scores


def parse_measure(spelled: str) -> Any:
    try:
        measure = ir_measures.parse_measure(re.sub(r"^\w+", lambda m: _NAMES.get(m[0].lower(), m[0]), spelled))
        if _PROVIDERS.supports(measure) and all(0 < measure.params.get(name, 1) < 2**31 for name in ("cutoff", "rel")):
            return measure
    except (NameError, ValueError, TypeError, AssertionError, SyntaxError):
        pass
    raise ClirError(f"unknown measure {spelled}. Give one such as {', '.join(DEFAULT_MEASURES)} or 'P(rel=2)@5'.")
