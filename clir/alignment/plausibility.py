"""Notices training text from which no useful table can come: sides that do not translate each other."""

import math
from statistics import median

import numpy as np

from clir.analysis.corpus import Corpus
from clir.runtime.arrays import Longs, owners_of
from clir.runtime.logs import logger_of

log = logger_of(__name__)

_WINDOW = 2000
_FEWEST_PAIRS = 400
# A term tells something if it is in at least so many pairs, and at most this share of them.
_LEAST_COUNT = 8
_GREATEST_SHARE = 0.1
_FEWEST_TERMS = 15
_MOST_TERMS = 50
_LEAST_LIFT = 1.3


def warn_if_out_of_step(first: Corpus, second: Corpus) -> None:
    """Looks at the start, the middle and the end, since one lost line puts all the rest out of step."""
    spare = max(len(first) - _WINDOW, 0)
    for start in sorted({0, spare // 2, spare}):
        stop = min(start + _WINDOW, len(first))
        lift = association(first.between(start, stop).flattened(), second.between(start, stop).flattened())
        if lift < _LEAST_LIFT:
            log.warning(
                "pairs %s to %s do not look like translations: their words go together hardly more often than by "
                "chance, so the table will be poor. Check that the lines are in step, and which columns were taken.",
                f"{start + 1:,}",
                f"{stop:,}",
            )
            return


def association(first: Corpus, second: Corpus) -> float:
    """Returns how many times closer common terms are to their best partners than if the pairs were shuffled.

    Closeness is the median Dice coefficient. The result is infinite if there is too little text to tell.
    """
    if len(first) < _FEWEST_PAIRS:
        return math.inf
    pairs, terms = _incidences(first)
    other_pairs, others = _incidences(second)
    counts = np.bincount(terms)
    _, others, other_counts = np.unique(others, return_inverse=True, return_counts=True)
    telling = np.flatnonzero((counts >= _LEAST_COUNT) & (counts <= _GREATEST_SHARE * len(first)))
    if len(telling) < _FEWEST_TERMS:
        return math.inf
    commonest = telling[np.argsort(-counts[telling], kind="stable")[:_MOST_TERMS]]

    def best_dice(term: int, partners: Longs) -> float:
        holds = np.zeros(len(first), bool)
        holds[pairs[terms == term]] = True
        together = np.bincount(others[holds[partners]], minlength=len(other_counts))
        return float((2 * together / (counts[term] + other_counts)).max())

    shuffled = np.random.default_rng(0).permutation(len(first))[other_pairs]
    observed = median(best_dice(term, other_pairs) for term in commonest)
    by_chance = median(best_dice(term, shuffled) for term in commonest)
    return observed / by_chance


def _incidences(corpus: Corpus) -> tuple[Longs, Longs]:
    """Returns a pair and a term for each distinct term of each pair."""
    keys = np.unique(owners_of(corpus.offsets) * corpus.term_count + corpus.tokens)
    return np.divmod(keys, corpus.term_count)
