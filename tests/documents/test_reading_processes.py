"""The processes that read files: their order, their limits, and what they must not do."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from clir import ClirError
from clir.documents import jobs, read_ahead
from clir.documents.reader import DocumentReader
from clir.runtime.worker import Stopped, Worker

SCRIPT = """
import multiprocessing, os, sys
from clir.documents import jobs, read_ahead
from clir.documents.reader import DocumentReader
from clir.formats.reading.options import PLAINLY

def with_facts(*arguments):
    (outcome,) = jobs.outcomes_in_worker(*arguments)
    outcome.results[0].fields.update(pid=os.getpid(), numba="numba" in sys.modules)
    return [outcome]

print("begun")
read_ahead.outcomes_in_worker = with_facts
# As a worker of Dask's is.
multiprocessing.current_process().daemon = True
reader = DocumentReader(PLAINLY, is_archive=True)
(document,) = reader.read("a.html")
print(document.text, document.fields["numba"], document.fields["pid"], flush=True)
sys.stdin.read()
"""


@pytest.fixture
def watched(monkeypatch):
    """A worker gives each document its `pid`, and dies of the text "crash"."""

    def outcomes_in_worker(*arguments):
        outcomes = jobs.outcomes_in_worker(*arguments)
        for document in (result for outcome in outcomes for result in outcome.results):
            if document.text == "crash":
                os._exit(1)
            document.fields["pid"] = os.getpid()
        return outcomes

    monkeypatch.setattr(read_ahead, "outcomes_in_worker", outcomes_in_worker)


def test_documents_come_in_the_order_of_their_files_from_several_processes(read_all, watched, monkeypatch):
    monkeypatch.setattr(read_ahead, "_GROUP_FILES", 2)
    files = {f"{number:02}.html": f"<p>page {number}</p>" * (1 + 500 * (number % 5 == 0)) for number in range(30)}
    rows = "".join(f'{{"id": "row{number}", "text": "{"word " * 60_000}"}}\n' for number in range(4))
    documents, _ = read_all(files | {"15x.jsonl": rows}, processes=2)
    ids = [doc_id.partition("#")[0] for doc_id in documents]
    assert ids == [*list(files)[:16], "row0", "row1", "row2", "row3", *list(files)[16:]]
    assert "pid" not in documents["row0"].fields
    assert len({documents[name].fields["pid"] for name in files} - {os.getpid()}) == 2


def test_a_little_plain_text_starts_no_process(read_all, watched):
    documents, _ = read_all({"a.txt": "river", "b.csv": "name,town\nAnn,Bern"})
    assert ["pid" in document.fields for document in documents.values()] == [False, False]


def test_a_file_that_crashes_its_reader_costs_only_itself(read_all, watched):
    documents, skipped = read_all({"a.html": "<p>ant", "b.html": "<p>crash", "c.html": "<p>cat"})
    assert [document.text for document in documents.values()] == ["ant", "", "cat"]
    assert list(skipped) == ["b.html"]


@pytest.mark.parametrize(
    ("content", "limits", "setting"),
    [
        (lambda: "<div>" * 400_000, {"reader_seconds": 1}, "limits.reader_seconds"),
        (lambda: "<p>a" * 2_000_000, {"reader_mb": 200}, "limits.reader_mb"),
    ],
    ids=["slow", "huge"],
)
def test_a_reader_is_stopped_at_its_limits_and_the_next_file_is_read(read, content, limits, setting):
    documents, skipped = read({"a.html": content(), "b.html": "<p>river</p>"}, **limits)
    assert list(documents) == ["b.html"]
    assert setting in skipped["a.html"]


def test_a_worker_that_is_killed_while_idle_is_replaced():
    worker = Worker(1000, None)
    first = worker.run(os.getpid)
    psutil.Process(first).kill()
    with pytest.raises(Stopped):
        worker.run(os.getpid)
    second = worker.run(os.getpid)
    worker.close()
    assert second != first
    assert not psutil.pid_exists(second)


def test_a_note_that_a_worker_makes_names_the_whole_path(read_all, caplog):
    caplog.set_level("INFO", "clir")
    read_all({"old/a.html": "<p>Ночью река вышла из берегов, и утром вода стояла на улицах.".encode("cp1251")})
    assert f"{Path('archive/old/a.html')} is not UTF-8" in caplog.text


def test_a_broken_file_that_is_given_by_itself_is_an_error(write, how):
    reader = DocumentReader(how(), is_archive=True)
    with pytest.raises(ClirError, match=r"old\.7z is a 7-Zip file"):
        list(reader.read(write("old.7z", b"7z\xbc\xaf\x27\x1c" + bytes(99))))
    reader.close()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_a_worker_runs_nothing_of_the_users_and_ends_with_its_parent(write, tmp_path):
    write("archive/a.html", "<p>river")
    for module in "selectolax", "signal", "random", "loky":
        write(f"archive/{module}.py", "open('imported', 'w')")
    command = [sys.executable, write("script.py", SCRIPT)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=tmp_path / "archive", text=True, **pipes) as script:
        begun = script.stdout.readline()
        text, has_numba, pid = script.stdout.readline().split()
        worker = psutil.Process(int(pid))
        script.send_signal(signal.SIGKILL)
        rest = script.stdout.read()
    with suppress(psutil.NoSuchProcess):
        while worker.status() != psutil.STATUS_ZOMBIE:
            psutil.wait_procs([worker], timeout=0.05)
    assert (begun, text, has_numba, rest) == ("begun\n", "river", "False", "")
    assert not (tmp_path / "archive/imported").exists()
