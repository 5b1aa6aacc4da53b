"""A connection to a Dask cluster whose workers share this machine's files."""

import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import version
from typing import Any, Generic, TypeVar

from clir.errors import ClirError, import_extra

Result = TypeVar("Result")
Made = TypeVar("Made")

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60
_TASKS_PER_THREAD = 2


class Cluster(Generic[Result]):
    """Runs tasks on a cluster, and gives their results in the order of the tasks.

    Dask gives the tasks of a worker that dies to the others.
    """

    def __init__(self, address: str) -> None:
        self._dask = import_extra("distributed", "dask", "--scheduler")
        self._address = address
        self._waiting: deque[Callable[[], Result]] = deque()
        try:
            self._client = self._dask.Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, RuntimeError):
            raise ClirError(
                f"no Dask scheduler answers at {address}. Start one with `dask scheduler`, and give the address "
                "that it prints, as in tcp://10.0.0.5:8786."
            ) from None

    def start(self, work: Callable[..., Made], *arguments: object) -> Callable[[], Made]:
        """Hands over a task, and returns the function that waits for its result."""
        with self._explained():
            task = self._client.submit(_checked, version("clir-engine"), work, *arguments, pure=False)
        return partial(self._result_of, task)

    def submit(self, work: Callable[..., Result], *arguments: object) -> Iterator[Result]:
        """Hands over a task. Yields earlier results while so many tasks wait that the workers have enough to do."""
        self._waiting.append(self.start(work, *arguments))
        most = _TASKS_PER_THREAD * self.threads()
        while len(self._waiting) > most:
            yield self._waiting.popleft()()

    def map(self, work: Callable[[Any], Result], items: Iterable[Any]) -> Iterator[Result]:
        for item in items:
            yield from self.submit(work, item)
        yield from self.rest()

    def threads(self) -> int:
        with self._explained():
            return max(sum(self._client.nthreads().values()), 1)

    def rest(self) -> Iterator[Result]:
        while self._waiting:
            yield self._waiting.popleft()()

    def expect_much(self) -> None:
        """Does nothing, since a cluster's workers are running already."""

    def close(self) -> None:
        self._client.close()

    def _result_of(self, task: Any) -> Any:
        with self._explained():
            while not task.done():
                self._client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
                with suppress(TimeoutError):
                    task.exception(timeout=1)
            return task.result()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except self._dask.KilledWorker:
            raise ClirError(
                "one task killed several workers. Give them more memory, or lower resources.memory_mb."
            ) from None
        except TimeoutError:
            raise ClirError(f"the cluster has no workers. Start some with `dask worker {self._address}`.") from None
        except (ConnectionError, CancelledError, self._dask.comm.CommClosedError):
            raise ClirError(f"the scheduler at {self._address} has gone. Start it again, and repeat this.") from None
        except FileNotFoundError as error:
            raise ClirError(
                f"a worker cannot see {error.filename}. Use a folder that all share, at one path."
            ) from None


def _checked(wanted: str, work: Callable[..., Result], *arguments: object) -> Result:
    installed = version("clir-engine")
    if installed != wanted:
        raise ClirError(f"a worker has clir {installed}, and this is {wanted}. Install the same on all.")
    # The notes of a task are given by the client, and would otherwise not even be made.
    logging.getLogger("clir").setLevel(logging.INFO)
    return work(*arguments)
