"""Precision, recall and alignment error rate (Och and Ney, 2003)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from clir.formats.links import GoldLinks, Links


@dataclass(frozen=True)
class AlignmentScores:
    precision: float
    recall: float
    error_rate: float


def score_alignments(gold: Sequence[GoldLinks], alignments: Iterable[Links]) -> AlignmentScores:
    """Scores the first pairs, which are those that `gold` covers. A share of no links counts as 0.

    With A the predicted links, S the sure and P the possible ones, precision is |A ∩ P| / |A|, recall is |A ∩ S| / |S|,
    and the error rate is 1 − (|A ∩ S| + |A ∩ P|) / (|A| + |S|).
    """
    predicted = 0
    sure = 0
    predicted_sure = 0
    predicted_possible = 0
    for expected, links in zip(gold, alignments, strict=False):
        predicted += len(links)
        sure += len(expected.sure)
        predicted_sure += len(links & expected.sure)
        predicted_possible += len(links & expected.possible)
    return AlignmentScores(
        precision=predicted_possible / max(predicted, 1),
        recall=predicted_sure / max(sure, 1),
        error_rate=1 - (predicted_sure + predicted_possible) / max(predicted + sure, 1),
    )
