"""Measures the rate and the memory of `clir serve`, under 16 clients on localhost."""

import asyncio
import json
import os
import re
import shutil
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from itertools import cycle, islice
from pathlib import Path
from random import Random
from typing import NamedTuple
from urllib.parse import urlencode
from urllib.request import urlopen

import numpy as np

from clir import Engine, build_index
from eval.commands import CLIR
from eval.markdown_tables import print_table
from eval.speed.inputs import Inputs
from eval.speed.versions import RELEASE, latest_release, this_version
from eval.tasks import Task
from eval.workbench import LANGS, Workbench

_CLIENTS = 16
_SECONDS = 60
_TURNS = 6
_SECONDS_OF_A_TURN = 3
_TOKEN = "0123456789abcdef"
_NO_AUDIENCE = "everything, with no audience"
# Each audience is named for the share of the documents that its condition lets it read.
_AUDIENCES = {"99%": "path!=0.jsonl", "56%": "path!=1*|2*|3*|4*", "11%": "path=1*"}
_LONG_RUN_MINUTES = 10
_FILES = 100
_PAUSE_BETWEEN_SYNCS = 2
_WARM_UP = "the quaestors of Tarnobel", "mailing list of riverbanks"
_TOPIC_STEP = 6
_SECONDS_TO_RELOAD = 10
_HEADER = [
    "Documents",
    "Meanwhile",
    "One process",
    "The server",
    "Ratio",
    "99th percentile",
    "Errors",
    "Memory after 20, 40 and 60 s",
]


class _Server(NamedTuple):
    port: int
    pid: int


def report_serving(inputs: Inputs) -> None:
    rows = []
    queries = _queries(inputs)
    for lang in "en", "fr":
        archive = _archive(inputs, lang)
        index = inputs.work / "served"
        sync = [*CLIR, "index", str(archive), "--sync", "--lang", lang, "--index", str(index), "--quiet"]
        shutil.rmtree(index, ignore_errors=True)
        subprocess.run(sync, check=True, stdout=subprocess.DEVNULL)
        for is_syncing in False, True:
            before = _rate_in_one_process(index, inputs.models(), queries)
            with _server(index, inputs.models()) as server, ThreadPoolExecutor() as pool:
                memory = pool.submit(_memory, server.pid)
                syncs = pool.submit(_change_often, archive, sync) if is_syncing else None
                seconds, errors = asyncio.run(_load(server.port, queries))
            after = _rate_in_one_process(index, inputs.models(), queries)
            alone = (before + after) / 2
            served = len(seconds) / _SECONDS
            meanwhile = f"{syncs.result()} syncs" if syncs else ""
            rates = f"{alone:,.0f}", f"{served:,.0f}", f"{served / alone:.2f}"
            slow = f"{1000 * np.quantile(seconds, 0.99):.0f} ms"
            rows.append([lang, meanwhile, *rates, slow, str(errors), memory.result()])
    title = "English queries a second, with the defaults, ten snippets, the total and the translations"
    print_table(title, _HEADER, rows)


def report_audiences(inputs: Inputs) -> None:
    """Loads a server for each audience in turns of a few seconds, so that a drift of the machine falls on all alike."""
    queries = _queries(inputs)
    audiences = inputs.work / "audiences.yaml"
    rows = []
    for lang in "en", "fr":
        index = inputs.work / "served"
        shutil.rmtree(index, ignore_errors=True)
        build_index(_archive(inputs, lang), lang=lang, sync=True, index=index)
        with ExitStack() as stack:
            servers = {_NO_AUDIENCE: stack.enter_context(_server(index, inputs.models()))}
            for name, condition in _AUDIENCES.items():
                audiences.write_text(json.dumps({"readers": {"token": _TOKEN, "where": [condition]}}))
                servers[name] = stack.enter_context(_started(index, inputs.models(), {}, f"--audiences={audiences}"))
            answered = dict.fromkeys(servers, 0)
            for _ in range(_TURNS):
                for name, server in servers.items():
                    seconds, errors = asyncio.run(_load(server.port, queries[answered[name] :], _SECONDS_OF_A_TURN))
                    answered[name] += len(seconds) - errors
        for name, total in answered.items():
            rate = total / _TURNS / _SECONDS_OF_A_TURN
            rows.append([lang, name, f"{rate:,.0f}", f"{total / answered[_NO_AUDIENCE]:.2f}"])
    print_table("English queries a second, by audience", ["Documents", "It may read", "The server", "Ratio"], rows)


def report_server_memory(inputs: Inputs) -> None:
    """Loads the server for many minutes, since one is too short to show whether memory levels off."""
    queries = _queries(inputs)
    answered = 0
    rows = []
    with _server(inputs.index("fr"), inputs.models()) as server:
        for minute in range(1, _LONG_RUN_MINUTES + 1):
            # A query that comes round again has long left the caches.
            start = answered % len(queries)
            seconds, _ = asyncio.run(_load(server.port, queries[start:] + queries[:start]))
            answered += len(seconds)
            rows.append([minute, f"{answered:,}", f"{_megabytes(server.pid)} MB"])
    print_table("The server on the French documents", ["Minutes", "Queries", "Memory"], rows)


def report_serving_beside_release(inputs: Inputs) -> None:
    versions = this_version(inputs), latest_release(inputs)
    queries = _queries(inputs)
    rows = []
    for lang in "en", "fr":
        rates = []
        for version in versions:
            index, models = version.europarl(lang)
            with _server(index, models, version.variables) as server:
                seconds, errors = asyncio.run(_load(server.port, queries, _SECONDS / 2))
            rates.append((len(seconds) - errors) / (_SECONDS / 2))
        now, release = rates
        rows.append([lang, f"{now:,.0f}", f"{release:,.0f}", f"{now / release:.1f}"])
    print_table("The server's queries a second", ["Documents", "Now", f"Release {RELEASE}", "Ratio"], rows)


def report_memory_in_many_languages(inputs: Inputs) -> None:
    """Measures a server that has every pair of models, and XQuAD's paragraphs in eleven languages."""
    bench = Workbench(inputs.data, inputs.work / "workbench")
    index = inputs.work / "served"
    shutil.rmtree(index, ignore_errors=True)
    shutil.copytree(bench.index("xquad"), index)
    rows = []
    with _server(index, bench.models()) as server:
        rows.append(["Starting", f"{_megabytes(server.pid)} MB"])
        _ask_in_every_language(inputs, server.port, slice(0, None, 2 * _TOPIC_STEP))
        rows.append(["Questions in eleven languages", f"{_megabytes(server.pid)} MB"])
        build_index({"new": "A new document."}, lang="en", index=index, update=True)
        time.sleep(_SECONDS_TO_RELOAD)
        _ask_in_every_language(inputs, server.port, slice(_TOPIC_STEP, None, 2 * _TOPIC_STEP))
        rows.append(["A reload, and as many other questions", f"{_megabytes(server.pid)} MB"])
    print_table("The server's own memory", ["After", "Memory"], rows)


def _ask_in_every_language(inputs: Inputs, port: int, topics: slice) -> None:
    """Asks some of XQuAD's questions, and leaves the server to detect their language."""
    for lang in "en", *LANGS:
        questions = list(Task("xquad", lang, lang).topics(inputs.data).values())
        for question in questions[topics]:
            with urlopen(f"http://127.0.0.1:{port}/api/search?{urlencode({'q': question})}") as answer:
                answer.read()


def _queries(inputs: Inputs) -> list[str]:
    """Returns runs of two to six words. There are more than a minute needs, so that none is answered from a cache."""
    random = Random(0)
    queries = []
    for line in inputs.lines("en")[::5]:
        words = line.split()
        if len(words) > 10:
            length = random.randint(2, 6)
            queries.append(" ".join(words[5 : 5 + length]))
    return queries


def _archive(inputs: Inputs, lang: str) -> Path:
    folder = inputs.work / f"archive-{lang}"
    folder.mkdir(exist_ok=True)
    records = inputs.documents(lang).read_bytes().splitlines(keepends=True)
    for number in range(_FILES):
        (folder / f"{number}.jsonl").write_bytes(b"".join(records[number::_FILES]))
    return folder


def _rate_in_one_process(index: Path, models: Path, queries: Sequence[str]) -> float:
    """Returns the queries a second with no server. It takes half as long, since it is run both before and after one."""

    def search(query: str) -> object:
        results = engine.search(query, lang="en")
        return results.total, results.translations, [(hit.snippet, hit.fields) for hit in results]

    with Engine.open(index, models) as engine:
        search(queries[-1])
        done = 0
        end = time.perf_counter() + _SECONDS / 2
        while time.perf_counter() < end:
            search(queries[done % len(queries)])
            done += 1
    return done / (_SECONDS / 2)


@contextmanager
def _server(index: Path, models: Path, variables: Mapping[str, str] = {}) -> Iterator[_Server]:
    """Yields a server whose kernels are already compiled."""
    # Another goes first, or this one's time and memory would include the compiler's.
    with _started(index, models, variables) as server:
        asyncio.run(_load(server.port, _WARM_UP, 1))
    with _started(index, models, variables) as server:
        yield server


@contextmanager
def _started(index: Path, models: Path, variables: Mapping[str, str], *flags: str) -> Iterator[_Server]:
    environment = {**os.environ, **variables}
    command = [*CLIR, "serve", "--port", "0", "--index", str(index), "--models", str(models), "--quiet", *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            (line,) = islice(process.stdout or (), 1)
            port = int(re.findall(r":(\d+)/", line)[0])
            yield _Server(port, process.pid)
        finally:
            process.terminate()


async def _load(port: int, queries: Sequence[str], duration: float = _SECONDS) -> tuple[list[float], int]:
    """Sends queries for `duration` seconds, and returns the time of each answer and the number of errors.

    The clients are plain, since they share the server's cores.
    """
    waiting = cycle(queries)
    end = time.perf_counter() + duration
    seconds: list[float] = []
    statuses: list[bytes] = []

    async def client() -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", port)
        while (start := time.perf_counter()) < end:
            address = f"/api/search?{urlencode({'q': next(waiting), 'lang': 'en'})}"
            headers = f"Host: localhost\r\nAuthorization: Bearer {_TOKEN}\r\n"
            writer.write(f"GET {address} HTTP/1.1\r\n{headers}\r\n".encode())
            head = await reader.readuntil(b"\r\n\r\n")
            body_length = int(re.findall(rb"content-length: (\d+)", head)[0])
            await reader.readexactly(body_length)
            seconds.append(time.perf_counter() - start)
            statuses.append(head.split()[1])
        writer.close()

    clients = [client() for _ in range(_CLIENTS)]
    await asyncio.wait_for(asyncio.gather(*clients), 2 * _SECONDS)
    return seconds, len(statuses) - statuses.count(b"200")


def _memory(pid: int) -> str:
    """Returns the memory of a process after each third of a load."""
    sizes = []
    for _ in range(3):
        time.sleep(_SECONDS / 3)
        sizes.append(_megabytes(pid))
    return f"{', '.join(sizes)} MB"


def _megabytes(pid: int) -> str:
    """Returns a process's memory less its mapped files, which count twice while two states of the index share them."""
    (kilobytes,) = re.findall(r"RssAnon:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return f"{int(kilobytes) * 1024 / 1e6:,.0f}"


def _change_often(archive: Path, sync: Sequence[str]) -> int:
    """Changes all the documents of one file and syncs, again and again during a load. Returns the number of syncs."""
    end = time.perf_counter() + _SECONDS
    sync_count = 0
    while time.perf_counter() < end:
        path = archive / f"{sync_count % _FILES}.jsonl"
        amended = []
        for record in map(json.loads, path.read_bytes().splitlines()):
            record["text"] += " Amended."
            amended.append(json.dumps(record) + "\n")
        path.write_text("".join(amended))
        subprocess.run(sync, check=True, stdout=subprocess.DEVNULL)
        sync_count += 1
        time.sleep(_PAUSE_BETWEEN_SYNCS)
    return sync_count
