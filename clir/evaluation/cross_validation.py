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
        """`values_under` some settings gives the measure for each topic. It is asked only once about each."""
        self._grid = grid
        self._values = cache(lambda changes: values_under(dict(changes)))

    def value(self, topics: Sequence[str], changes: Changes) -> float:
        values = self._values(tuple((key, changes[key]) for key in self._grid if key in changes))
        return mean(values[topic] for topic in topics)

    def fit(self, topics: Sequence[str]) -> Changes:
        return climb(self._grid, partial(self.value, topics))

    def folds(self, topics: Sequence[str], count: int) -> list[Fold]:
        """Each is a stretch of the topics, since neighbours are often about the same documents."""
        check_folds(count, len(topics))
        bounds = pairwise(len(topics) * number // count for number in range(count + 1))
        return [Fold(topics[start:stop], self.fit([*topics[:start], *topics[stop:]])) for start, stop in bounds]


def check_folds(count: int, topics: int) -> None:
    if not 2 <= count <= topics:
        raise ClirError(f"{topics} judged topics cannot be split into {count} folds. Give from 2 to {topics}.")


def climb(grid: Grid, score: Callable[[Changes], float]) -> Changes:
    """Coordinate ascent from the settings as they are. A setting changes only for a strictly better score."""
    best: Changes = {}
    with progress("Tuning", _ROUNDS * sum(map(len, grid.values()))) as advance:
        for key, values in list(grid.items()) * _ROUNDS:
            for value in values:
                best = max(best, best | {key: value}, key=score)
                advance(1)
    return best
