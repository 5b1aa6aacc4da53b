"""Measures rivals in turn, so that a busy spell of the machine falls on both."""

import gc
import shutil
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from eval.commands import Cost, cost_of

Queries = Mapping[str, str]
# Searches for the best k hits of each of many queries.
Search = Callable[[Queries, int], object]
# Opens an engine afresh, outside the timing, and returns its search.
Opener = Callable[[], Search]
# The words of a command, and the file or folder that it writes, if any.
Command = tuple[Sequence[object], Path | None]

_COMMAND_ROUNDS = 2
_QUERY_ROUNDS = 5
_QUERIES_IN_A_TURN = 25
# This loads the kernels and maps the files, with words that the queries lack.
_WARM_UP = {"0": "Wednesday adjournment quaestors"}


class QueryFigures(NamedTuple):
    """A figure for queries that the engine has not seen, and the same figure for queries that it has just had."""

    unseen: float
    repeated: float


def command_costs(commands: Sequence[Command], rounds: int = _COMMAND_ROUNDS) -> list[Cost]:
    """Returns the median cost of each command, with its kernels cached. What it writes is removed before it runs."""
    costs: list[list[Cost]] = [[] for _ in commands]
    for _ in range(rounds):
        for number, (command, output) in enumerate(commands):
            if output and output.is_dir():
                shutil.rmtree(output)
            elif output:
                output.unlink(missing_ok=True)
            costs[number].append(cost_of(command))
    return [Cost(*column_medians(command_rounds)) for command_rounds in costs]


def query_rates(rivals: Sequence[tuple[Opener, Queries]], k: int) -> list[QueryFigures]:
    """Returns each rival's median number of queries a second."""
    rates: list[list[QueryFigures]] = [[] for _ in rivals]
    for _ in range(_QUERY_ROUNDS):
        for number, (opener, queries) in enumerate(rivals):
            search = opener()
            search(_WARM_UP, k)
            unseen = _rate(search, queries, k)
            repeated = _rate(search, queries, k)
            rates[number].append(QueryFigures(unseen, repeated))
    return [QueryFigures(*column_medians(rival_rounds)) for rival_rounds in rates]


def relative_times(openers: Sequence[Opener], queries: Queries, k: int) -> list[QueryFigures]:
    """Returns the time of each rival after the first, over the first's.

    They take turns of a few queries, which tells far smaller differences apart than `query_rates` can.
    """
    topics = list(queries.items())
    turn_starts = range(0, len(topics), _QUERIES_IN_A_TURN)
    rounds = []
    for _ in range(_QUERY_ROUNDS):
        searches = [opener() for opener in openers]
        # The columns are for unseen queries and for repeated ones.
        seconds = np.zeros((len(openers), 2))
        for search in searches:
            search(_WARM_UP, k)
        for column in range(2):
            for turn, start in enumerate(turn_starts):
                # Another rival goes first in each turn.
                for rival in np.roll(range(len(searches)), turn):
                    began = time.perf_counter()
                    searches[rival](dict(topics[start : start + _QUERIES_IN_A_TURN]), k)
                    seconds[rival, column] += time.perf_counter() - began
        rounds.append(seconds[1:] / seconds[0])
    return [QueryFigures(unseen, repeated) for unseen, repeated in np.median(rounds, axis=0).tolist()]


def column_medians(rounds: Iterable[Sequence[float]]) -> list[float]:
    """Returns the median over the rounds of each of a round's figures."""
    return [median(column) for column in zip(*rounds, strict=True)]


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def shown(cost: Cost) -> str:
    return f"{cost.seconds:.1f} s, {cost.peak_bytes / 1e6:,.0f} MB"


def _rate(search: Search, queries: Queries, k: int) -> float:
    gc.collect()
    start = time.perf_counter()
    search(queries, k)
    return len(queries) / (time.perf_counter() - start)
