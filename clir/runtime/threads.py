"""Spreads work over the cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from clir.runtime.arrays import Longs

Item = TypeVar("Item")
Result = TypeVar("Result")

# Less work than this is done sooner than threads can be started for it.
_LEAST_SPAN_FOR_THREADS = 2000


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def over_rows(
    work: Callable[[int, int], None], offsets: Longs, rows: tuple[int, int] | None = None, blocks_per_thread: int = 8
) -> None:
    """Calls `work(first, last)` on all cores, for blocks of `rows` (or all) that span about equal parts of `offsets`.

    The result does not depend on the number of cores so long as each row writes only its own output.
    """
    threads = core_count()
    first, last = rows or (0, len(offsets) - 1)
    block_starts = np.linspace(offsets[first], offsets[last], threads * blocks_per_thread, endpoint=False)
    cuts = np.searchsorted(offsets, block_starts).clip(first, last)
    bounds = sorted({first, *cuts.tolist(), last})
    if offsets[last] - offsets[first] < _LEAST_SPAN_FOR_THREADS:
        list(map(work, bounds, bounds[1:]))
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(work, bounds, bounds[1:]))


def in_order(work: Callable[[Item], Result], items: Iterable[Item], threads: int | None = None) -> Iterator[Result]:
    """Works like `map`, by default on all cores. It gets only a little ahead, so that results do not pile up."""
    threads = threads or core_count()
    if threads == 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(threads)
    ahead = deque[Future[Result]]()
    try:
        for item in items:
            ahead.append(pool.submit(work, item))
            if len(ahead) > threads:
                yield ahead.popleft().result()
        yield from (future.result() for future in ahead)
    finally:
        pool.shutdown(cancel_futures=True)
