"""Fits settings one at a time, and checks them on topics that had no say."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from statistics import mean

from clir.errors import ClirError
from clir.runtime.progress import progress

Grid = Mapping[str, Sequence[object]]
Changes = dict[str, object]

_ROUNDS = 2


@dataclass(frozen=True)
class Fold:
    topics: Sequence[str]
    settings: Changes  # fitted on all the other topics


class Tuner:
    def __init__(self, grid: Grid, values_under: Callable[[Changes], Mapping[str, float]]) -> None:
        """Prepares to search a grid of settings.

        `values_under` returns each topic's measure under some settings. It is called once for each set of them.
        """
        self._grid = grid
        self._values = cache(lambda changes: values_under(dict(changes)))

    def value(self, topics: Sequence[str], changes: Changes) -> float:
        in_grid_order = tuple((key, changes[key]) for key in self._grid if key in changes)
        values = self._values(in_grid_order)
        return mean(values[topic] for topic in topics)

    def fit(self, topics: Sequence[str]) -> Changes:
        return climb(self._grid, partial(self.value, topics))

    def folds(self, topics: Sequence[str], count: int) -> list[Fold]:
        """Returns folds of consecutive topics, since neighbours are often about the same documents."""
        check_folds(count, len(topics))
        bounds = [len(topics) * number // count for number in range(count + 1)]
        folds = []
        for start, stop in pairwise(bounds):
            other_topics = [*topics[:start], *topics[stop:]]
            folds.append(Fold(topics[start:stop], self.fit(other_topics)))
        return folds


def check_folds(count: int, topics: int) -> None:
    if not 2 <= count <= topics:
        raise ClirError(f"{topics} judged topics cannot be split into {count} folds. Give from 2 to {topics}.")


def climb(grid: Grid, score: Callable[[Changes], float]) -> Changes:
    """Returns the changes that coordinate ascent finds. A setting changes only for a strictly better score."""
    best: Changes = {}
    trials_in_a_round = sum(len(values) for values in grid.values())
    with progress("Tuning", _ROUNDS * trials_in_a_round) as advance:
        for _ in range(_ROUNDS):
            for key, values in grid.items():
                for value in values:
                    trial = best | {key: value}
                    if score(best) < score(trial):
                        best = trial
                    advance(1)
    return best
