"""A process that works for this one, so that a task which hangs, crashes or takes too much memory stops nothing else.

It is loky's, since that does not run a user's script again. Each is an executor to itself, since a dead process fails
all the work of its executor.
"""

import faulthandler
import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from clir.errors import ClirError

Result = TypeVar("Result")

# Each process has one core, and each thread of a library would set memory aside.
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "OMP_THREAD_LIMIT": "1",
    "RAYON_NUM_THREADS": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
}
_BROKEN_OFF = "the work was broken off."
_SECONDS_BETWEEN_RENEWALS = 0.2
_SHARE_BETWEEN_RENEWALS = 0.1  # of a short limit
_starting = threading.Lock()
_is_worker = False
_armed: tuple[float | None, float] = None, 0.0  # for how many seconds the timer was last set, and when


class Stopped(Exception):
    """The process ended before its work did."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds  # for which it had worked


class Worker:
    """Runs tasks in a process, which starts when it is first needed, and again after it has been stopped.

    The process loads what it `needs` as it starts.
    """

    def __init__(self, megabytes: int | None, needs: object) -> None:
        self._megabytes = megabytes
        self._needs = needs
        self._executor: Any = None
        self._pid = 0
        self._is_closed = False
        self._changing = threading.RLock()

    def run(self, work: Callable[..., Result], *arguments: object) -> Result:
        try:
            executor = self._ready_executor()
            began = time.monotonic()
            try:
                result: Result = executor.submit(work, *arguments).result()
            except (BrokenExecutor, MemoryError):
                self._stop()
                raise Stopped(time.monotonic() - began) from None
        except (RuntimeError, CancelledError):
            if self._is_closed:
                raise ClirError(_BROKEN_OFF) from None
            raise
        return result

    def close(self) -> None:
        self._is_closed = True
        self._stop()

    def _ready_executor(self) -> Any:
        from loky import ProcessPoolExecutor

        with self._changing:
            if self._is_closed:
                raise ClirError(_BROKEN_OFF)
            if self._executor:
                return self._executor
            far_end, self._lifeline = multiprocessing.Pipe(duplex=False)
            with far_end, _able_to_start():
                arguments = far_end, self._megabytes
                executor = ProcessPoolExecutor(1, initializer=_prepare_process, initargs=arguments, env=_ENVIRONMENT)
                self._executor = executor
                ready = executor.submit(_pid_once_loaded, self._needs)
        # It can be closed while it loads.
        try:
            self._pid = ready.result()
        except BrokenExecutor as error:
            self._stop()
            cause = str(error.__cause__ or error).strip(" \"'\n").splitlines()[-1]
            raise ClirError(f"no process can be started to read files ({cause}). Raise limits.reader_mb.") from None
        return executor

    def _stop(self) -> None:
        with self._changing:
            if not self._executor:
                return
            self._executor.shutdown(kill_workers=True)
            if self._pid and sys.platform != "win32":
                # A program that it started, such as Tesseract, is in its group, and may have outlived it.
                with suppress(OSError):
                    os.killpg(self._pid, signal.SIGKILL)
            self._lifeline.close()
            self._executor = None
            self._pid = 0


def allow(seconds: float | None) -> None:
    """In a worker, ends the process unless this is called again within so many seconds. None lifts the deadline.

    The timer is faulthandler's, which fires even while a library holds the interpreter's lock.
    """
    global _armed
    if not _is_worker:
        return
    # Setting the timer starts a thread, which takes longer than reading a short section.
    slack = min(_SECONDS_BETWEEN_RENEWALS, (seconds or 0) * _SHARE_BETWEEN_RENEWALS)
    armed_seconds, armed_at = _armed
    if seconds == armed_seconds and time.monotonic() - armed_at < slack:
        return
    _armed = seconds, time.monotonic()
    if seconds is None:
        faulthandler.cancel_dump_traceback_later()
    else:
        faulthandler.dump_traceback_later(seconds + slack, exit=True)


@contextmanager
def _able_to_start() -> Iterator[None]:
    """Lets even a daemon, such as a Dask worker, start processes, and keeps the current folder off their path.

    That folder may be the archive. loky's helper processes take only the environment that this one has.
    """
    process = multiprocessing.current_process()
    with _starting:
        was_daemon = process.daemon
        had_safe_path = bool(os.environ.get("PYTHONSAFEPATH"))
        process.daemon = False
        if not had_safe_path:
            os.environ["PYTHONSAFEPATH"] = "1"
        try:
            yield
        finally:
            process.daemon = was_daemon
            if not had_safe_path:
                del os.environ["PYTHONSAFEPATH"]


def _prepare_process(lifeline: Any, megabytes: int | None) -> None:
    global _is_worker
    _is_worker = True
    # loky passes on the parent's path, with "" as the folder where that started.
    original = multiprocessing.process.ORIGINAL_DIR or "."  # type: ignore[attr-defined]
    unwanted = {os.path.realpath("."), os.path.realpath(original)}
    sys.path[:] = [folder for folder in sys.path if os.path.realpath(folder) not in unwanted]
    # What a library prints about a broken file means nothing to the user.
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The notes of a task are given by the parent, and would otherwise not even be made.
    logging.getLogger("clir").setLevel(logging.INFO)
    if sys.platform != "win32":
        import resource

        os.setpgid(0, 0)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            if megabytes:
                _, hard_limit = resource.getrlimit(resource.RLIMIT_DATA)
                resource.setrlimit(resource.RLIMIT_DATA, (megabytes * 10**6, hard_limit))
    threading.Thread(target=_end_with_parent, args=[lifeline], daemon=True).start()


def _end_with_parent(lifeline: Any) -> None:
    """Ends this process when its parent ends, however that comes about. Nothing is ever sent down the pipe."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _pid_once_loaded(needs: object) -> int:
    """Returns the worker's process id. To unpickle `needs` for this call has imported all that it names."""
    return os.getpid()
