"""Does work on every core of this machine, or on a cluster."""

import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Protocol, TypeVar

from clir.errors import ClirError
from clir.runtime.worker import Stopped, Worker

Item = TypeVar("Item")
Result = TypeVar("Result")

# A process takes about as long as this to start, so none is started for less work.
_SECONDS_BEFORE_PROCESSES = 1.0
_TASKS_AHEAD_FOR_EACH_WORKER = 2


class Workers(Protocol):
    def threads(self) -> int:
        """Returns how many tasks are worked on at once."""

    def start(self, work: Callable[..., Result], *arguments: object) -> Callable[[], Result]:
        """Hands over a task, and returns the function that waits for its result."""

    def expect_much(self) -> None:
        """Says that there will be much to do, so that the workers can get ready meanwhile."""

    def close(self) -> None:
        """Stops any work that is left."""


def mapped(workers: Workers, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yields the results in order. The workers get only a little ahead, so that results do not pile up."""
    most = _TASKS_AHEAD_FOR_EACH_WORKER * workers.threads()
    waiting = deque[Callable[[], Result]]()
    for item in items:
        waiting.append(workers.start(work, item))
        if len(waiting) > most:
            yield waiting.popleft()()
    while waiting:
        yield waiting.popleft()()


class LocalWorkers:
    """Works on `count` tasks at once: one in this process, and each of the others in a process of its own.

    Threads do the work until the processes are ready and have loaded what they `need`, so a small job never waits for
    them. Threads also take over if a process dies, or if a task cannot be sent to one.
    """

    def __init__(self, count: int, needs: object) -> None:
        self._count = count
        self._threads = ThreadPoolExecutor(count)
        self._processes = [Worker(None, needs) for _ in range(count - 1)]
        self._unstarted = deque(self._processes)
        self._idle = deque[Worker]()
        self._seconds = 0.0
        self._is_closed = False

    def threads(self) -> int:
        return self._count

    def start(self, work: Callable[..., Result], *arguments: object) -> Callable[[], Result]:
        return self._threads.submit(self._carry_out, work, arguments).result

    def expect_much(self) -> None:
        while process := _taken_from(self._unstarted):
            threading.Thread(target=self._make_ready, args=[process], daemon=True).start()

    def close(self) -> None:
        self._is_closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for process in self._processes:
            process.close()
        self._threads.shutdown()

    def _carry_out(self, work: Callable[..., Result], arguments: tuple[object, ...]) -> Result:
        process = _taken_from(self._idle)
        if process:
            try:
                return process.run(work, *arguments)
            except (Stopped, pickle.PicklingError):
                if self._is_closed:
                    raise
                process = None
            finally:
                if process:
                    self._idle.append(process)
        began = time.perf_counter()
        result = work(*arguments)
        self._seconds += time.perf_counter() - began
        if self._seconds >= _SECONDS_BEFORE_PROCESSES:
            self.expect_much()
        return result

    def _make_ready(self, process: Worker) -> None:
        with suppress(ClirError, Stopped, OSError):
            process.run(int)  # any task makes it start
            self._idle.append(process)


def _taken_from(processes: deque[Worker]) -> Worker | None:
    """Takes the first process, or returns None. Another thread may take the last one at any moment."""
    try:
        return processes.popleft()
    except IndexError:
        return None
