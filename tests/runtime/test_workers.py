"""The workers of one machine."""

import os
import signal
import subprocess
import sys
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
    with closing(LocalWorkers(2, "json")) as workers:
        while workers.start(os.getpid)() == os.getpid():
            time.sleep(0.02)
        yield workers


def test_a_small_job_starts_no_process():
    with closing(LocalWorkers(2, "json")) as workers:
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


def test_a_script_is_not_run_again_and_its_workers_end_with_it(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import os, time\n"
        "from clir.runtime import workers\n"
        "print('begun', flush=True)\n"
        "workers._SECONDS_BEFORE_PROCESSES = 0\n"
        "pool = workers.LocalWorkers(2, 'json')\n"
        "while (pid := pool.start(os.getpid)()) == os.getpid():\n"
        "    time.sleep(0.02)\n"
        "print(pid, flush=True)\n"
        "time.sleep(100)\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as parent:
        assert parent.stdout.readline() == "begun\n"
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    while worker.is_running() and worker.status() != psutil.STATUS_ZOMBIE:
        time.sleep(0.02)
