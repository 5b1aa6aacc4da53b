"""Evaluates what `Engine.run` returns, without a file in between."""

from collections.abc import Mapping, Sequence

from clir.evaluation.measures import Scores, evaluate
from clir.formats.qrels import Qrels
from clir.results import Results, rankings


def evaluate_results(qrels: Qrels, run: Mapping[str, Results], measures: Sequence[str]) -> dict[str, Scores]:
    hits = {topic: dict(zip(ids, scores, strict=True)) for topic, ids, scores in rankings(run)}
    return evaluate(qrels, hits, measures)
