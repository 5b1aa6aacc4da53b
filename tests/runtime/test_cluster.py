"""Indexing and searching on a real cluster of processes on localhost."""

import os
import signal
import socket

import pytest
from distributed import Client, LocalCluster, WorkerPlugin

from clir.archive import stretches
from clir.documents import cluster_reader
from clir.documents.folders import FoundFile
from clir.experiments.demo import collection_folder
from clir.index.crew import Crew
from clir.runtime import cluster as connection
from clir.storage.store import Store

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster:
        yield cluster


@pytest.fixture(params=["all live", "one dies"])
def address(request, cluster, tmp_path):
    """One worker may be killed outright, as it finishes its first task."""
    token = str(tmp_path / "killed")

    class Dying(WorkerPlugin):
        def transition(self, key, start, finish, **_):
            if start == "executing":
                try:
                    os.close(os.open(token, os.O_CREAT | os.O_EXCL))
                except FileExistsError:
                    return
                os.kill(os.getpid(), signal.SIGKILL)

    with Client(cluster, set_as_default=False) as client:
        client.wait_for_workers(2)
        if request.param == "one dies":
            client.register_plugin(Dying(), name="dying")
        yield cluster.scheduler_address
    assert (tmp_path / "killed").exists() == (request.param == "one dies")


def test_an_index_made_by_workers_is_the_one_made_alone(clir, address, tmp_path, monkeypatch):
    command = "index", "--lang", "de", collection_folder() / "docs.de.jsonl", "--index"
    clir(*command, "alone")
    monkeypatch.setattr(Crew, "partition_bytes", lambda *_: 9000)
    monkeypatch.setattr(cluster_reader, "_LARGEST_FILE", 1000)
    monkeypatch.setattr(stretches, "_BYTES", 1000)
    assert clir(*command, "spread", "--scheduler", address).status == 0
    alone, spread = (Store(tmp_path / name, "index").read("de").arrays for name in ("alone", "spread"))
    assert {name: array.tobytes() for name, array in spread.items()} == {n: a.tobytes() for n, a in alone.items()}
    assert {path.name for path in tmp_path.glob("spread/*/*")} == {"arrays.bin", "part.json"}


@pytest.mark.parametrize("flags", [("--lang", "en"), ("--lang", "en", "--skip-bad"), ("--sync",)])
def test_workers_report_what_they_read_as_one_machine_does(clir, cluster, write, monkeypatch, tmp_path, flags):
    lines = [f'{{"id": "d{n}", "text": "<p>The river number {n} is wide.</p>"}}' for n in range(60)]
    lines[30] = lines[30][:-3]
    write("docs/many.jsonl", "\n".join(lines))
    write("docs/old.jsonl", "\n".join(line.replace('"d', '"é') for line in lines[:29]).encode("cp1252"))
    for name in "a.txt", "b.txt", "LICENSE", "z.txt":
        write(f"docs/{name}", "The bank of the river is steep.")
    alone = clir("index", "docs", *flags, "--index", "alone")
    monkeypatch.setattr(cluster_reader, "_TASK_BYTES", 50)
    monkeypatch.setattr(cluster_reader, "_LARGEST_FILE", 500)
    monkeypatch.setattr(stretches, "_BYTES", 500)
    spread = clir("index", "docs", *flags, "--index", "spread", "--scheduler", cluster.scheduler_address)
    assert "many.jsonl, line 31" in alone.err
    assert (spread.status, spread.err, spread.out.replace("spread", "alone")) == (alone.status, alone.err, alone.out)
    if not alone.status:
        assert len({Store(tmp_path / name, "index").read("en").checksums for name in ("alone", "spread")}) == 1


def test_files_that_the_workers_cannot_see_are_read_by_the_client(clir, cluster, write, monkeypatch):
    monkeypatch.setattr(FoundFile, "stamp", lambda found: [1, 2, 3])
    command = "index", "--lang", "en", write("docs", {"a": "cat"}), "--scheduler", cluster.scheduler_address
    assert "1 document" in clir(*command).out


@pytest.mark.parametrize("agreement", ["true", "false"])
def test_models_trained_by_workers_are_those_trained_alone(clir, address, tmp_path, agreement):
    bitext = [collection_folder() / f"bitext.{lang}" for lang in ("en", "de")]
    settings = "--set", f"lexicon.agreement={agreement}", "--set", "lexicon.iterations=2"
    command = "train", "--langs", "en", "de", "--bitext", *bitext, *settings, "--models"
    outcomes = clir(*command, "alone"), clir(*command, "spread", "--scheduler", address)
    assert outcomes[0].err == outcomes[1].err
    alone, spread = (Store(tmp_path / name, "models").read("de-en").arrays for name in ("alone", "spread"))
    assert spread.checksum == alone.checksum
    assert {path.name for path in tmp_path.glob("spread/*/*")} == {"arrays.bin", "part.json"}


def test_a_run_made_by_workers_is_the_one_made_alone(clir, address, demo_folder, tmp_path):
    folders = "--index", demo_folder / "index", "--models", demo_folder / "models"
    command = "run", "--topics", collection_folder() / "topics.tsv", "--lang", "en", "--set", "retrieval.mu=9", *folders
    outcomes = clir(*command, "--out", "run"), clir(*command, "--out", "spread", "--scheduler", address)
    assert outcomes[0].out.removesuffix("run\n") == outcomes[1].out.removesuffix("spread\n")
    assert (tmp_path / "spread").read_text() == (tmp_path / "run").read_text()


def test_a_scheduler_that_is_not_there_or_has_no_workers_is_one_message(clir, write, monkeypatch, tmp_path):
    monkeypatch.setattr(connection, "_SECONDS_TO_CONNECT", 1)
    monkeypatch.setattr(connection, "_SECONDS_FOR_A_WORKER", 1)
    command = "index", "--lang", "en", write("docs", {"a": "cat"}), "--scheduler"
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert "no Dask scheduler answers" in clir(*command, f"127.0.0.1:{closed.getsockname()[1]}").err
    with LocalCluster(n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0") as empty:
        assert "has no workers" in clir(*command, empty.scheduler_address).err
    assert not (tmp_path / "index").exists()
