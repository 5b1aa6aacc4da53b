"""Finds the best paths through the candidates of some words, by beam search."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from clir.runtime.arrays import Floats, Longs, offsets_of

_BEAM = 50
_LOG_SWAP = -1.0


@dataclass(frozen=True)
class Paths:
    """Holds a row for each path, best first. Candidates are numbered through the whole lattice, slot after slot."""

    choices: Longs  # in the order of the translation
    table_scores: Floats
    lm_scores: Floats

    @property
    def scores(self) -> Floats:
        return self.table_scores + self.lm_scores

    def best(self, count: int) -> "Paths":
        return self.take(np.argsort(-self.scores, kind="stable")[:count])

    def take(self, rows: Longs) -> "Paths":
        return Paths(self.choices[rows], self.table_scores[rows], self.lm_scores[rows])


def best_paths(slots: Sequence[Floats], lm: Callable[[Longs], Floats] | None, count: int, swaps: bool) -> Paths:
    """Returns at least the `count` best ways, if there are so many, to pick a candidate from each slot.

    `slots` has the table's probabilities. With `swaps`, neighbours may change places at a cost to the
    table's score, and each set of words is given once, in its best order.
    """
    offsets = offsets_of([len(slot) for slot in slots])
    slot_of = np.repeat(np.arange(len(slots)), np.diff(offsets))
    log_table = np.log(np.concatenate(slots))
    paths = Paths(np.empty((1, 0), np.int64), np.zeros(1), np.zeros(1))
    for step in range(len(slots)):
        # A path that took this step's word early must now go back for the one that it skipped.
        owing = slot_of[paths.choices[:, -1:]] == step if step else np.zeros((1, 1), bool)
        ahead = (slot_of == step + 1) & swaps
        rows, words = np.nonzero(np.where(owing, slot_of == step - 1, (slot_of == step) | ahead))
        choices = np.column_stack([paths.choices[rows], words])
        table_scores = paths.table_scores[rows] + log_table[words] + _LOG_SWAP * ahead[words]
        lm_scores = paths.lm_scores[rows] + (np.log(lm(choices)) if lm else 0)
        paths = Paths(choices, table_scores, lm_scores).best(max(_BEAM, 4 * count))
    first_rows: dict[tuple[int, ...], int] = {}
    for row, candidates in enumerate(np.sort(paths.choices).tolist()):
        first_rows.setdefault(tuple(candidates), row)
    return paths.take(np.array(list(first_rows.values())))
