"""Finds the likeliest sentence that a bag of words makes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from clir.analysis.strings import Strings
from clir.errors import ClirError
from clir.lm.contexts import Contexts, Words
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
    """Of beginnings that hold the same words and end alike, as far back as the model looks, only the best goes on."""
    if len(terms) > MOST_WORDS:
        raise ClirError(f"the bag has {len(terms)} words. Give at most {MOST_WORDS}.")
    # Sorted, so that equally likely orders are chosen alike however the bag was given.
    by_term = sorted(range(len(terms)), key=terms.__getitem__)
    distinct, ids = np.unique([terms[place] for place in by_term], return_inverse=True)
    words = Words(Strings.of(distinct.tolist()))
    bits = 1 << np.arange(len(terms))
    # A repeated word is taken only after its twin.
    needs = np.where(np.diff(ids, prepend=-1) == 0, bits >> 1, 0)
    ids = np.append(ids, words.marks.all)
    memory = len(terms) if model.memory is None else model.memory

    def logs_of(paths: Ints) -> Floats:
        return np.maximum(model.score(words, Contexts.of_rows(ids[paths])).logs, _IMPOSSIBLE)

    paths = np.full((1, 1), len(ids) - 1)
    used = np.zeros(1, np.int64)
    logs = np.zeros(1)
    exact = True
    for _ in terms:
        rows, taken = np.nonzero((used[:, None] & (bits | needs)) == needs)
        paths = np.column_stack([paths[rows], taken])
        used = used[rows] | bits[taken]
        logs = logs[rows] + logs_of(paths)
        kept = _best_of_each([used, *ids[paths[:, max(paths.shape[1] - memory, 0) :]].T], logs)
        exact &= len(kept) <= _BEAM
        paths = paths[kept[:_BEAM]]
        used = used[kept[:_BEAM]]
        logs = logs[kept[:_BEAM]]
    logs = logs + logs_of(np.column_stack([paths, np.full(len(paths), len(ids) - 2)]))
    best = int(logs.argmax())
    log = float(logs[best]) if logs[best] > _IMPOSSIBLE else -np.inf
    return Ordering([by_term[place] for place in paths[best, 1:].tolist()], log, exact)


def _best_of_each(keys: list[Longs], logs: Floats) -> Longs:
    """The best row of each that have the same keys, best first."""
    order = np.lexsort([-logs, *keys])
    firsts = order[np.any([np.diff(key[order], prepend=-1) for key in keys], axis=0)]
    return firsts[np.argsort(-logs[firsts], kind="stable")]
