"""Evaluates what `Engine.run` returns, without a file in between."""

from collections.abc import Mapping, Sequence

from clir.evaluation.measures import evaluate
from clir.formats.qrels import Qrels
from clir.results import Results, rankings


def overall_scores(qrels: Qrels, run: Mapping[str, Results], measures: Sequence[str]) -> list[float]:
    hits = {topic: dict(zip(ids, scores, strict=True)) for topic, ids, scores in rankings(run)}
    return [scores.overall for scores in evaluate(qrels, hits, measures).values()]
