"""Has several files read at once, on all cores, and gives what came of them in their order."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from queue import LifoQueue

from clir.documents.document import InputDocument
from clir.documents.extraction.kinds import OUT_OF_MEMORY
from clir.documents.extraction.pieces import Skipped
from clir.documents.extraction.web import without_markup
from clir.documents.jobs import Job, JobReader, Outcome, ReadingMethod, outcomes_in_worker
from clir.documents.markup import Markup
from clir.runtime.worker import Result, Stopped, Worker, allow

# Small files travel in groups, since each journey to a worker and back costs about as much as reading a page.
_GROUP_BYTES = 1 << 19
_GROUP_FILES = 64
_GROUPS_AHEAD_FOR_EACH_WORKER = 16
_BYTES_AHEAD = 1 << 26
# So much plain text is read in less time than a process takes to start.
_BYTES_WITHOUT_WORKERS = 1 << 20
_LEAST_BYTES_OF_A_FILE = 1 << 12


class _Pool:
    """Up to `count` processes, each with so many megabytes. What they all `need` is loaded as each starts."""

    def __init__(self, count: int, megabytes: int, needs: object) -> None:
        self._workers = [Worker(megabytes, needs) for _ in range(count)]
        # The last to have worked is taken first, so that no more are started than the work needs.
        self._idle = LifoQueue[Worker]()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(count)

    def submit(self, use: Callable[[Worker], Result]) -> Future[Result]:
        """Calls `use` in a thread, with a worker that it has to itself."""

        def with_worker() -> Result:
            worker = self._idle.get()
            try:
                return use(worker)
            finally:
                self._idle.put(worker)

        return self._threads.submit(with_worker)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.close()
        self._threads.shutdown()


class ReadAhead:
    """Its processes start when they are first needed, and again if it is used after it has been closed."""

    def __init__(self, method: ReadingMethod, processes: int) -> None:
        self._method = method
        self._processes = processes
        self._workers: _Pool | None = None
        self._group: list[Job] = []
        self._group_bytes = 0
        self._pending: deque[tuple[Future[list[Outcome | Job]], int]] = deque()  # each with the bytes that it holds
        self._bytes_read_here = 0
        self.markup = Markup(method.how, self._text_without_markup)
        self.here = JobReader(method, self.markup)  # reads in this process

    def add(self, job: Job) -> Iterator[Outcome]:
        """Yields the outcomes of as many earlier jobs as must make room for this one."""
        if self._is_not_worth_a_worker(job):
            yield self.here.outcome(job)
            return
        self._group.append(job)
        self._group_bytes += job.size
        if self._group_bytes < _GROUP_BYTES and len(self._group) < _GROUP_FILES:
            return
        self._send_group()
        while self._is_too_far_ahead():
            yield from self._oldest()

    def rest(self) -> Iterator[Outcome]:
        self._send_group()
        while self._pending:
            yield from self._oldest()

    def close(self) -> None:
        self._group = []
        self._group_bytes = 0
        self._pending.clear()
        if self._workers:
            self._workers.close()
            self._workers = None

    def _is_not_worth_a_worker(self, job: Job) -> bool:
        size = max(job.size if not job.refusal else 0, _LEAST_BYTES_OF_A_FILE)
        if self._group or self._pending or self._bytes_read_here + size > _BYTES_WITHOUT_WORKERS:
            return False
        if not self.here.is_harmless(job):
            return False
        self._bytes_read_here += size
        return True

    def _is_too_far_ahead(self) -> bool:
        if len(self._pending) > _GROUPS_AHEAD_FOR_EACH_WORKER * self._processes:
            return True
        return sum(size for _, size in self._pending) > _BYTES_AHEAD

    def _send_group(self) -> None:
        if not self._group:
            return
        size = sum(job.size for job in self._group if not (job.refusal or isinstance(job.content, Path)))
        self._pending.append((self._started().submit(partial(self._read_group, self._group)), size))
        self._group = []
        self._group_bytes = 0

    def _oldest(self) -> Iterator[Outcome]:
        future, _ = self._pending.popleft()
        for outcome in future.result():
            yield outcome if isinstance(outcome, Outcome) else self.here.outcome(outcome)

    def _started(self) -> _Pool:
        if not self._workers:
            self._workers = _Pool(self._processes, self._method.how.limits.reader_mb, self._method)
        return self._workers

    def _read_group(self, jobs: list[Job], worker: Worker) -> list[Outcome | Job]:
        """Reads some jobs in one worker. A job that stops its worker comes back with the reason as its refusal."""
        try:
            return [*worker.run(outcomes_in_worker, self._method, jobs)]
        except Stopped as stop:
            seconds = self._method.seconds_for(jobs[0].size)
            if len(jobs) == 1 and stop.seconds >= seconds:
                return [_refused(jobs[0], _reason_for(stop, seconds))]
        # Which of them was the cause is not known, and the process may have been killed for no fault of theirs.
        return [self._read_alone(job, worker) for job in jobs]

    def _read_alone(self, job: Job, worker: Worker) -> Outcome | Job:
        try:
            return worker.run(outcomes_in_worker, self._method, [job])[0]
        except Stopped as stop:
            return _refused(job, _reason_for(stop, self._method.seconds_for(job.size)))

    def _text_without_markup(self, document: InputDocument) -> str:
        seconds = self._method.seconds_for(len(document.text))
        try:
            return self._started().submit(lambda worker: worker.run(_text_in_time, document.text, seconds)).result()
        except Stopped as stop:
            raise document.place.error(f"this document {_reason_for(stop, seconds)}") from None


def _text_in_time(markup: str, seconds: float) -> str:
    allow(seconds)
    try:
        return without_markup(markup)
    finally:
        allow(None)


def _refused(job: Job, reason: str) -> Job:
    return replace(job, content=b"", refusal=Skipped("", reason, "stopped"))


def _reason_for(stop: Stopped, seconds: float) -> str:
    if stop.seconds < seconds:
        return OUT_OF_MEMORY
    return f"was not read in {seconds:g} seconds. If it is only large, raise limits.reader_seconds."
