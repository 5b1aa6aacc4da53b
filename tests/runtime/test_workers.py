"""The workers of one machine."""

import os
import signal
import threading
import time
from contextlib import closing

import psutil
import pytest

from clir.runtime import workers as module
from clir.runtime.workers import LocalWorkers, mapped


@pytest.fixture
def workers(monkeypatch):
    """Its process is ready."""
    monkeypatch.setattr(module, "_SECONDS_BEFORE_PROCESSES", 0)
    with closing(LocalWorkers(2, None)) as workers:
        while workers.start(os.getpid)() == os.getpid():
            time.sleep(0.02)
        yield workers


def test_a_small_job_starts_no_process():
    with closing(LocalWorkers(2, None)) as workers:
        assert set(mapped(workers, lambda _: os.getpid(), range(50))) == {os.getpid()}


def test_results_come_in_order_and_errors_as_they_were_raised(workers):
    assert list(mapped(workers, str, range(30))) == list(map(str, range(30)))
    with pytest.raises(ValueError, match="invalid literal"):
        workers.start(int, "x")()
    assert workers.start(os.getpid)() != os.getpid()


def test_this_process_takes_over_from_one_that_died(workers):
    os.kill(workers.start(os.getpid)(), signal.SIGKILL)
    assert list(mapped(workers, str, range(5))) == ["0", "1", "2", "3", "4"]


def test_this_process_does_a_task_that_cannot_be_sent(workers):
    assert workers.start(type, lock := threading.Lock())() is type(lock)


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
@pytest.mark.parametrize("seconds", [0, 0.02, 0.1])
def test_it_can_be_closed_while_its_processes_start(seconds):
    before = set(threading.enumerate())
    children = set(psutil.Process().children())
    workers = LocalWorkers(2, None)
    workers.expect_much()
    time.sleep(seconds)
    workers.close()
    for thread in set(threading.enumerate()) - before:
        thread.join()
    left = set(psutil.Process().children()) - children
    assert not [child for child in left if "LokyProcess" in " ".join(child.cmdline())]
