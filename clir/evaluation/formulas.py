"""The value of each measure for one topic. Those that trec_eval has are computed as it computes them.

A parameter has its name in ir-measures: `rel` is the least grade that is relevant, and `cutoff` follows the `@`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

# The highest grade of TREC's web track, on which ERR's scale is fixed.
_TOP_GRADE = 4
_SMOOTHING = 1e-5


@dataclass(frozen=True)
class Judged:
    """Holds a topic's hits beside its judgments. A negative grade marks a document that was pooled but not judged.

    The ranking a, b, c with the judgments {a: 0, c: 2, d: 1} has the `length` 3, the `hits` [(1, 0), (3, 2)] and the
    `grades` [0, 2, 1].
    """

    length: int  # of the ranking
    hits: Sequence[tuple[int, int]]  # the rank and grade of each hit that has a grade, best first
    grades: Sequence[int]  # of all the topic's judgments

    def ranks(self, rel: int, cutoff: int | None = None) -> list[int]:
        """Returns the ranks of the relevant hits."""
        return [rank for rank, grade in self.graded(cutoff) if grade >= rel]

    def graded(self, cutoff: int | None) -> list[tuple[int, int]]:
        return [(rank, grade) for rank, grade in self.hits if cutoff is None or rank <= cutoff]

    def relevant(self, rel: int) -> int:
        return sum(grade >= rel for grade in self.grades)

    def condensed(self) -> "Judged":
        """Returns the topic without the hits that were not judged."""
        kept = [grade for _, grade in self.hits if grade >= 0]
        return Judged(len(kept), list(enumerate(kept, 1)), self.grades)


def precision(topic: Judged, cutoff: int, rel: int = 1) -> float:
    return len(topic.ranks(rel, cutoff)) / cutoff


def recall(topic: Judged, cutoff: int, rel: int = 1) -> float:
    return _ratio(len(topic.ranks(rel, cutoff)), topic.relevant(rel))


def success(topic: Judged, cutoff: int, rel: int = 1) -> float:
    return float(bool(topic.ranks(rel, cutoff)))


def r_precision(topic: Judged, rel: int = 1) -> float:
    return recall(topic, topic.relevant(rel), rel)


def reciprocal_rank(topic: Judged, cutoff: int | None = None, rel: int = 1) -> float:
    return 1 / min(topic.ranks(rel, cutoff), default=math.inf)


def average_precision(topic: Judged, cutoff: int | None = None, rel: int = 1) -> float:
    ranks = topic.ranks(rel, cutoff)
    total = sum(retrieved / rank for retrieved, rank in enumerate(ranks, 1))
    return _ratio(total, topic.relevant(rel))


def interpolated_precision(topic: Judged, recall: float, rel: int = 1) -> float:
    needed = int(round(recall, 2) * topic.relevant(rel) + 0.9)
    precisions = [retrieved / rank for retrieved, rank in enumerate(topic.ranks(rel), 1) if retrieved >= needed]
    return max(precisions, default=0.0)


def eleven_point_precision(topic: Judged, rel: int = 1) -> float:
    return sum(interpolated_precision(topic, level / 10, rel) for level in range(11)) / 11


def relative_precision(topic: Judged, cutoff: int, rel: int = 1) -> float:
    """Returns the precision as a share of the highest that the topic allows."""
    return _ratio(len(topic.ranks(rel, cutoff)), min(cutoff, topic.relevant(rel)))


def ndcg(
    topic: Judged,
    cutoff: int | None = None,
    dcg: Literal["log2", "exp-log2"] = "log2",
    gains: Mapping[int, float] | None = None,
) -> float:
    """Returns nDCG (Järvelin and Kekäläinen, 2002). A grade g gains g, or 2^g - 1 under `exp-log2`."""

    def gain(grade: int) -> float:
        value = max((gains or {}).get(grade, grade), 0)
        return value if dcg == "log2" else 2.0 ** min(value, 1000) - 1

    ideal_gains = sorted(map(gain, topic.grades), reverse=True)[:cutoff]
    achieved = sum(gain(grade) / math.log2(rank + 1) for rank, grade in topic.graded(cutoff))
    ideal = sum(value / math.log2(rank + 1) for rank, value in enumerate(ideal_gains, 1))
    return _ratio(achieved, ideal)


def expected_reciprocal_rank(topic: Judged, cutoff: int | None = None) -> float:
    """Returns ERR (Chapelle et al., 2009). A hit of grade g satisfies with probability (2^g - 1) / 2^top."""
    top = max([_TOP_GRADE, *topic.grades])
    total = 0.0
    unsatisfied = 1.0
    for rank, grade in topic.graded(cutoff):
        satisfies = 2.0 ** (max(grade, 0) - top) - 2.0**-top
        total += unsatisfied * satisfies / rank
        unsatisfied *= 1 - satisfies
    return total


def rank_biased_precision(topic: Judged, cutoff: int | None = None, p: float = 0.8, rel: int = 1) -> float:
    """Returns RBP (Moffat and Zobel, 2008). The reader goes on to the next hit with probability `p`."""
    return (1 - p) * sum(p ** (rank - 1) for rank in topic.ranks(rel, cutoff))


def bpref(topic: Judged, rel: int = 1) -> float:
    """Returns bpref (Buckley and Voorhees, 2004). A relevant hit loses by the judged, non-relevant hits above it."""
    relevant = topic.relevant(rel)
    non_relevant = topic.relevant(0) - relevant
    most = min(relevant, non_relevant)
    ranks = topic.condensed().ranks(rel)
    non_relevant_above = [rank - retrieved for retrieved, rank in enumerate(ranks, 1)]
    total = sum(1 - _ratio(min(count, relevant), most) for count in non_relevant_above)
    return _ratio(total, relevant)


def inferred_average_precision(topic: Judged, rel: int = 1) -> float:
    """Returns infAP (Yilmaz and Aslam, 2006).

    The pooled hits above a relevant one are taken to be as often relevant as the judged among them.
    """
    total = 0.0
    relevant = 0
    judged = 0
    for pooled, (rank, grade) in enumerate(topic.hits):
        if grade >= rel:
            total += (1 + pooled * (relevant + _SMOOTHING) / (judged + 2 * _SMOOTHING)) / rank
            relevant += 1
        if grade >= 0:
            judged += 1
    return _ratio(total, topic.relevant(rel))


def judged_share(topic: Judged, cutoff: int | None = None) -> float:
    depth = min(cutoff or topic.length, topic.length)
    return _ratio(len(topic.graded(cutoff)), depth)


def set_precision(topic: Judged, rel: int = 1, relative: bool = False) -> float:
    most = min(topic.length, topic.relevant(rel)) if relative else topic.length
    return _ratio(len(topic.ranks(rel)), most)


def set_recall(topic: Judged, rel: int = 1) -> float:
    return recall(topic, topic.length, rel)


def set_f(topic: Judged, beta: float = 1.0, rel: int = 1) -> float:
    """Returns the F-measure of the whole ranking. As in trec_eval, `beta` is not squared."""
    p = set_precision(topic, rel)
    r = set_recall(topic, rel)
    return _ratio((1 + beta) * p * r, beta * p + r)


def set_average_precision(topic: Judged, rel: int = 1) -> float:
    return set_precision(topic, rel) * set_recall(topic, rel)


def topic_count(topic: Judged) -> float:
    return 1.0


def relevant_count(topic: Judged, rel: int = 1) -> float:
    return topic.relevant(rel)


def retrieved_count(topic: Judged, rel: int | None = None) -> float:
    return topic.length if rel is None else len(topic.ranks(rel))


def retrieved_non_relevant_count(topic: Judged, rel: int = 1) -> float:
    return sum(0 <= grade < rel for _, grade in topic.hits)


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else 0.0
