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
    """Over the pairs that `gold` covers, which are the first. A share of no links counts as 0.

    With A found, S sure and P possible: |A ∩ P| / |A|, |A ∩ S| / |S|, and 1 − (|A ∩ S| + |A ∩ P|) / (|A| + |S|).
    """
    found = sure = found_sure = found_possible = 0
    for expected, links in zip(gold, alignments, strict=False):
        found += len(links)
        sure += len(expected.sure)
        found_sure += len(links & expected.sure)
        found_possible += len(links & expected.possible)
    return AlignmentScores(
        found_possible / max(found, 1),
        found_sure / max(sure, 1),
        1 - (found_sure + found_possible) / max(found + sure, 1),
    )
