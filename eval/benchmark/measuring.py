"""Measures rivals in turn, so that a busy spell of the machine falls on both."""

import gc
import shutil
import time
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from pathlib import Path
from statistics import median

import numpy as np

from commands import Cost, cost_of

Queries = Mapping[str, str]
# Opens an engine afresh, outside the timing, and returns its search of many queries for the best k.
Opener = Callable[[], Callable[[Queries, int], object]]

_COMMAND_ROUNDS = 2
_QUERY_ROUNDS = 5
_TURN = 25
# Loads the kernels and maps the files, with words that the queries lack.
_WARM_UP = {"0": "Wednesday adjournment quaestors"}


def command_costs(
    commands: Sequence[tuple[Sequence[object], Path | None]], rounds: int = _COMMAND_ROUNDS
) -> list[Cost]:
    """The median for each command, with its kernels cached. What it writes is removed before it runs."""
    costs = []
    for command, output in list(commands) * rounds:
        if output and output.is_dir():
            shutil.rmtree(output)
        elif output:
            output.unlink(missing_ok=True)
        costs.append(cost_of(command))
    return [Cost(*map(median, zip(*costs[at :: len(commands)], strict=True))) for at in range(len(commands))]


def query_rates(rivals: Sequence[tuple[Opener, Queries]], k: int) -> list[tuple[float, float]]:
    """For each, the median number of queries a second when it has not seen them, and when it has just had them."""
    rates = []
    for opener, queries in list(rivals) * _QUERY_ROUNDS:
        search = opener()
        search(_WARM_UP, k)
        rates.append([_rate(search, queries, k) for _ in ("unseen", "repeated")])
    return [
        (median(r[0] for r in own), median(r[1] for r in own))
        for own in (rates[at :: len(rivals)] for at in range(len(rivals)))
    ]


def relative_times(openers: Sequence[Opener], queries: Queries, k: int) -> list[tuple[float, float]]:
    """For each after the first, its time over the first's, on unseen queries and on repeated ones.

    They take turns of a few queries, which tells far smaller differences apart than `query_rates` can.
    """
    topics = list(queries.items())
    rounds = []
    for _ in range(_QUERY_ROUNDS):
        searches = [opener() for opener in openers]
        seconds = np.zeros((len(openers), 2))
        for search in searches:
            search(_WARM_UP, k)
        for repeat, start in product(range(2), range(0, len(topics), _TURN)):
            for at in np.roll(range(len(searches)), start // _TURN):
                began = time.perf_counter()
                searches[at](dict(topics[start : start + _TURN]), k)
                seconds[at, repeat] += time.perf_counter() - began
        rounds.append(seconds[1:] / seconds[0])
    return [(unseen, repeated) for unseen, repeated in np.median(rounds, axis=0).tolist()]


def size_of(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def shown(cost: Cost) -> str:
    return f"{cost.seconds:.1f} s, {cost.peak_bytes / 1e6:,.0f} MB"


def _rate(search: Callable[[Queries, int], object], queries: Queries, k: int) -> float:
    gc.collect()
    start = time.perf_counter()
    search(queries, k)
    return len(queries) / (time.perf_counter() - start)
