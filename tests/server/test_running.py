import os
import shutil
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import islice
from pathlib import Path

import pytest

from clir import Engine, build_index, delete_documents
from clir.server.workers import MOST_WAITING, THREADS

SLOW = """
import pathlib, time

def rerank(query, lang, hits):
    if query == "slow river":
        pathlib.Path(__file__).with_name("begun").touch()
        time.sleep(1)
    return [hit.score for hit in hits]
"""


@pytest.fixture
def index(tmp_path):
    build_index({"0": "river"}, lang="en", index=tmp_path / "index")
    return tmp_path / "index"


def test_changes_are_taken_up_without_a_failed_request(in_thread, index):
    client, deadline = in_thread(Engine.open(index)), time.monotonic() + 100

    def totals():
        seen = [1]
        while seen[-1] < 6 and time.monotonic() < deadline:
            found = client("search", q="river", set="query.syntax=true")
            assert sorted(int(hit["id"]) for hit in found["hits"]) == list(range(found["total"]))
            seen.append(found["total"])
        return seen

    with ThreadPoolExecutor() as pool:
        askers = [pool.submit(totals) for _ in range(3)]
        for number in range(1, 6):
            build_index(dict.fromkeys(range(number + 1), "river"), lang="en", index=index, replace=True)
        assert all((seen := asker.result()) == sorted(seen) and seen[-1] == 6 for asker in askers)


@pytest.mark.skipif(not Path("/proc/self/maps").exists(), reason="needs Linux")
def test_the_files_of_an_old_state_are_let_go(in_thread, index, eventually):
    client = in_thread(Engine.open(index))
    assert client("search", q="river", set="query.syntax=true")["total"] == 1
    (old,) = index.glob("en.*/arrays.bin")
    assert str(old) in Path("/proc/self/maps").read_text()
    build_index({"1": "bank"}, lang="en", index=index, replace=True)
    eventually(lambda: str(old) not in Path("/proc/self/maps").read_text())


def test_an_index_that_cannot_be_opened_leaves_the_old_one_in_service(in_thread, index, caplog, eventually):
    client, sound = in_thread(Engine.open(index)), (index / "manifest.json").read_bytes()
    (index / "manifest.json").unlink()
    eventually(lambda: client("health") == {"status": "stale"})
    assert (client("search", q="river")["total"], caplog.text.count("earlier index")) == (1, 1)
    (index / "manifest.json").write_bytes(sound)
    eventually(lambda: client("health") == {"status": "ok"})


@pytest.mark.parametrize("remove", [shutil.rmtree, lambda index: delete_documents("0", index=index)])
def test_an_index_that_is_removed_or_emptied_is_served_no_more(in_thread, index, remove, eventually):
    client = in_thread(Engine.open(index))
    remove(index)
    eventually(lambda: client("health") == {"status": "stale"})
    assert [client.ask("api/search", q="river").status_code, client.ask("api/document", id="0").status_code] == [
        503
    ] * 2
    build_index({"1": "river"}, lang="en", index=index)
    eventually(lambda: client("health") == {"status": "ok"})
    assert [hit["id"] for hit in client("search", q="river")["hits"]] == ["1"]


def test_requests_past_the_limit_are_refused_while_the_others_wait(in_thread, index):
    released = threading.Event()

    def held(query, lang, hits):
        assert query == "river" or released.wait(100)
        return [hit.score for hit in hits]

    client, taken = in_thread(Engine.open(index, None, {"rerank.method": held})), THREADS + MOST_WAITING
    with ThreadPoolExecutor(taken + 5) as pool:
        asked = [pool.submit(client.ask, "api/search", q="held river") for _ in range(taken + 5)]
        try:
            first = [each.result() for each in islice(as_completed(asked, 60), 5)]
            assert {(each.status_code, each.headers["retry-after"]) for each in first} == {(503, "1")}
            assert (client("health"), client("document", id="0")["text"]) == ({"status": "ok"}, "river")
        finally:
            released.set()
    assert [each.result().status_code for each in asked].count(200) == taken


def test_a_slow_request_does_not_hold_up_the_others(in_thread, index):
    begun, released = threading.Event(), threading.Event()

    def held(query, lang, hits):
        if query != "river":
            begun.set()
            released.wait(100)
        return [hit.score for hit in hits]

    client = in_thread(Engine.open(index, None, {"rerank.method": held}))
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(client, "search", q="held river")
        assert (begun.wait(60), client("search", q="river")["total"], slow.done()) == (True, 1, False)
        released.set()


def test_a_fault_of_the_code_is_answered_in_json(in_thread, index):
    client = in_thread(Engine.open(index, None, {"rerank.method": lambda query, lang, hits: [1 / (query == "river")]}))
    response = client.ask("api/search", q="secret river")
    assert (response.status_code, "its log says why" in response.json()["error"]) == (500, True)
    assert client("search", q="river")["total"] == 1


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_it_once_it_has_answered(started, index, write, tmp_path, stop, eventually):
    write("slow.py", SLOW)
    flags, path = (
        ["--port", 0, "--index", index, "--set", "rerank.method=slow:rerank"],
        os.environ.get("PYTHONPATH", ""),
    )
    before = {file: file.stat().st_mtime_ns for file in index.rglob("*")}
    with started("serve", *flags, PYTHONPATH=f"{tmp_path}{os.pathsep}{path}") as client, ThreadPoolExecutor() as pool:
        asked = pool.submit(client, "search", q="slow river")
        eventually((tmp_path / "begun").exists)
        client.process.send_signal(stop)
        assert (len(asked.result()["hits"]), client.process.wait(60)) == (1, 0)
        assert "Traceback" not in client.process.stderr.read()
    assert {file: file.stat().st_mtime_ns for file in index.rglob("*")} == before


@pytest.mark.slow
def test_the_demo_opens_its_page_and_leaves_nothing_behind(started, write, tmp_path, eventually):
    (browser := write("browser", f'#!/bin/sh\necho "$1" > {tmp_path}/o && mv {tmp_path}/o {tmp_path}/opened')).chmod(
        0o755
    )
    (scratch := tmp_path / "scratch").mkdir()
    with started("demo", "--serve", BROWSER=str(browser), TMPDIR=str(scratch)) as client:
        assert client("search", q="river bank flood", only="de")["hits"][0]["id"] == "de-01"
        eventually((tmp_path / "opened").exists)
        assert (tmp_path / "opened").read_text() == f"{client.url}?q=river+bank+flood\n"
        client.process.terminate()
        assert (client.process.wait(60), list(scratch.iterdir())) == (0, [])


@pytest.mark.slow
def test_it_keeps_a_folder_in_sync_and_health_says_how_that_went(started, write, tmp_path, eventually):
    write("files/a.txt", "The river is wide, and it flows to the sea.")
    write("files/locked.7z", b"7z\xbc\xaf\x27\x1c" + bytes(40))
    write(
        "a.yaml", "all: {token: all-0123456789abcd, where: []}\nsome: {token: some-0123456789abc, where: [type=text]}"
    )
    flags = "--sync", tmp_path / "files", "--sync-every", 0.1, "--audiences", tmp_path / "a.yaml"
    with started("serve", "--port", 0, "--index", tmp_path / "index", *flags) as client:

        def asked(route, token="all-0123456789abcd", **parameters):
            return client.ask(f"api/{route}", {"Authorization": f"Bearer {token}"}, **parameters).json()

        assert asked("search", q="river")["total"] == 1
        write("files/b.txt", "There is another river behind the hills.")
        eventually(lambda: asked("search", q="river")["total"] == 2)
        (skipped,) = asked("health")["sync"]["skipped"]
        assert "locked.7z is a 7-Zip file" in skipped
        assert [list(asked("health", token)["sync"]) for token in ("some-0123456789abc", "")] == [["finished"]] * 2

        shutil.rmtree(tmp_path / "files")
        eventually(lambda: asked("health")["status"] == "stale")
        assert ("files" in asked("health")["sync"]["error"], asked("search", q="river")["total"]) == (True, 2)
        client.process.terminate()
        assert client.process.wait(60) == 0
