"""Finds the likeliest sentence that a bag of words makes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.analysis.strings import Strings
from clir.errors import ClirError
from clir.lm.contexts import Contexts, ContextWords
from clir.lm.interface import TrainedModel
from clir.runtime.arrays import Floats, Ints, Longs

MOST_WORDS = 50
# Ten words have at most 6,300 states under trigrams, so that search is exact.
_BEAM = 10_000
# Orders that are impossible can then still be told apart, by how many impossible steps they have.
_IMPOSSIBLE = -1000.0


@dataclass(frozen=True)
class Ordering:
    places: list[int]  # in the bag
    log: float  # of the sentence's probability
    exact: bool  # whether no better one can have been dropped


def likeliest_order(model: TrainedModel, terms: Sequence[str]) -> Ordering:
    """Finds the likeliest order of the terms, by a beam search.

    Of the beginnings that hold the same words and end alike, as far back as the model looks, only the best goes on.
    """
    if len(terms) > MOST_WORDS:
        raise ClirError(f"the bag has {len(terms)} words. Give at most {MOST_WORDS}.")
    # Sorted, so that equally likely orders are chosen alike however the bag was given.
    by_term = sorted(range(len(terms)), key=terms.__getitem__)
    distinct, ids = np.unique([terms[place] for place in by_term], return_inverse=True)
    words = ContextWords(Strings.of(distinct.tolist()))
    bits = 1 << np.arange(len(terms))
    # A repeated word is taken only after its twin.
    needs = np.where(np.diff(ids, prepend=-1) == 0, bits >> 1, 0)
    # A path holds places in `ids`, which end with the marks.
    ids = np.append(ids, words.marks.all)
    end_place = len(ids) - 2
    start_place = len(ids) - 1
    memory = len(terms) if model.memory is None else model.memory

    def logs_of(paths: Ints) -> Floats:
        return np.maximum(model.score(words, Contexts.of_rows(ids[paths])).logs, _IMPOSSIBLE)

    paths = np.full((1, 1), start_place)
    used = np.zeros(1, np.int64)
    logs = np.zeros(1)
    exact = True
    for _ in terms:
        can_take = (used[:, None] & (bits | needs)) == needs
        rows, taken = np.nonzero(can_take)
        paths = np.column_stack([paths[rows], taken])
        used = used[rows] | bits[taken]
        logs = logs[rows] + logs_of(paths)
        remembered = paths[:, max(paths.shape[1] - memory, 0) :]
        kept = _best_of_each([used, *ids[remembered].T], logs)
        if len(kept) > _BEAM:
            exact = False
            kept = kept[:_BEAM]
        paths = paths[kept]
        used = used[kept]
        logs = logs[kept]
    end_marks = np.full(len(paths), end_place)
    logs = logs + logs_of(np.column_stack([paths, end_marks]))
    best = int(logs.argmax())
    log = float(logs[best]) if logs[best] > _IMPOSSIBLE else -np.inf
    return Ordering([by_term[place] for place in paths[best, 1:].tolist()], log, exact)


def _best_of_each(keys: list[Longs], logs: Floats) -> Longs:
    """Returns the best row of each group that has the same keys, best first."""
    order = np.lexsort([-logs, *keys])
    key_changes = [np.diff(key[order], prepend=-1) for key in keys]
    firsts = order[np.any(key_changes, axis=0)]
    return firsts[np.argsort(-logs[firsts], kind="stable")]
