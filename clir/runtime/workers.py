"""Does work on every core of this machine, or on a cluster."""

import logging
import os
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from importlib import import_module
from typing import Any, Protocol, TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")

# A process takes about as long as this to start, so none is started for less work.
_SECONDS_BEFORE_PROCESSES = 1.0
_TASKS_AHEAD_FOR_EACH_WORKER = 2


class Workers(Protocol):
    def threads(self) -> int:
        """Returns how many tasks are worked on at once."""

    def start(self, work: Callable[..., Made], *arguments: object) -> Callable[[], Made]:
        """Hands over a task, and returns the function that waits for its result."""

    def close(self) -> None:
        """Stops any work that is left."""


def mapped(workers: Workers, work: Callable[[Given], Made], items: Iterable[Given]) -> Iterator[Made]:
    """Yields the results in order. The workers get only a little ahead, so that results do not pile up."""
    most = _TASKS_AHEAD_FOR_EACH_WORKER * workers.threads()
    waiting = deque[Callable[[], Made]]()
    for item in items:
        waiting.append(workers.start(work, item))
        if len(waiting) > most:
            yield waiting.popleft()()
    while waiting:
        yield waiting.popleft()()


class LocalWorkers:
    """Works on `count` tasks at once: one in this process, and each of the others in a process of its own.

    Threads do the work until the processes are ready, which is once they have imported `module`. So a small job never
    waits for them. Threads also take over if a process dies, or if a task cannot be sent to one.
    """

    def __init__(self, count: int, module: str) -> None:
        self._count = count
        self._module = module
        self._threads = ThreadPoolExecutor(count)
        self._processes: Any = None
        self._idle_processes = threading.Semaphore(0)
        self._starting = threading.Lock()
        self._seconds = 0.0
        self._is_closed = False

    def threads(self) -> int:
        return self._count

    def start(self, work: Callable[..., Made], *arguments: object) -> Callable[[], Made]:
        return self._threads.submit(self._carry_out, work, arguments).result

    def close(self) -> None:
        with self._starting:
            self._is_closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        if self._processes:
            self._processes.shutdown(kill_workers=True)
        self._threads.shutdown()

    def _carry_out(self, work: Callable[..., Made], arguments: tuple[object, ...]) -> Made:
        if self._idle_processes.acquire(blocking=False):
            task = self._processes.submit(work, *arguments)
            if self._is_closed or not isinstance(task.exception(), BrokenExecutor | pickle.PicklingError):
                self._idle_processes.release()
                result: Made = task.result()
                return result
        began = time.perf_counter()
        result = work(*arguments)
        self._seconds += time.perf_counter() - began
        if self._seconds >= _SECONDS_BEFORE_PROCESSES and self._count > 1:
            self._start_processes()
        return result

    def _start_processes(self) -> None:
        from multiprocessing import current_process

        import loky

        with self._starting:
            # A worker of another pool may have no children.
            if self._processes or self._is_closed or current_process().daemon:
                return
            self._processes = loky.ProcessPoolExecutor(
                self._count - 1,
                initializer=_prepare,
                initargs=(os.getpid(), self._module),
                # The current folder may be an archive, whose files must not be imported.
                env={"PYTHONSAFEPATH": "1"},
            )
            for _ in range(self._count - 1):
                self._processes.submit(int).add_done_callback(self._note_ready)

    def _note_ready(self, first_task: Future[int]) -> None:
        if not first_task.cancelled() and not first_task.exception():
            self._idle_processes.release()


def _prepare(parent: int, module: str) -> None:
    import signal

    # The parent gets Ctrl-C too, and stops its workers.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()
    # The notes of a task are given by the parent, and would otherwise not even be made.
    logging.getLogger("clir").setLevel(logging.INFO)
    import_module(module)


def _exit_after(parent: int) -> None:
    """A parent that is killed cannot stop its workers."""
    import psutil

    try:
        psutil.Process(parent).wait()
    finally:
        os._exit(1)
