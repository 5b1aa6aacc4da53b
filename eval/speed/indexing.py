"""Measures indexing as a whole command: beside peers, on more cores, and on a cluster."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

import psutil

from eval.commands import CLIR
from eval.markdown_tables import print_table
from eval.speed.fast_psq_peer import FastPsq
from eval.speed.inputs import MILLION, SPEED_COLLECTION, Inputs
from eval.speed.measuring import column_medians, size_of

_TANTIVY = sys.executable, Path(__file__).with_name("peer_commands.py"), "tantivy"
_ROUNDS = 3
# Each look at the processes takes some of their time.
_SECONDS_BETWEEN_LOOKS = 0.3


class Usage(NamedTuple):
    seconds: float
    peak_bytes: float  # resident in all of its processes together, with shared libraries counted in each
    parent_seconds: float  # of processor time, in the first process alone
    disk_bytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak_bytes / 1e6:,.0f} MB"


def report_indexing(inputs: Inputs) -> None:
    out = inputs.work / "indexed"
    psq = FastPsq(inputs)
    rows = []
    for lang, count in ("en", MILLION), ("en", SPEED_COLLECTION), ("fr", SPEED_COLLECTION):
        documents = inputs.documents(lang, count)
        if lang == "fr":
            name = "fast-psq"
            run_peer = partial(usage_of, psq.index_command(), psq.folder)
        else:
            name = "tantivy"
            run_peer = partial(usage_of, [*_TANTIVY, documents, out], out)
        run_clir = partial(usage_of, _index(documents, out, "--lang", lang), out)
        clir, peer = _in_turn(run_clir, run_peer)
        sizes = [f"{size / 1e6:,.0f} MB" for size in (documents.stat().st_size, clir.disk_bytes, peer.disk_bytes)]
        rows.append([f"{count:,}, {lang}", name, clir, peer, peer.seconds / clir.seconds, *sizes])
    header = ["Documents", "Peer", "clir", "The peer", "Speed ratio", "Input", "clir's index", "The peer's"]
    print_table("Indexing", header, rows)


def report_cores(inputs: Inputs, archive: Path | None) -> None:
    """Indexes on one core, on two, and on a cluster whose two workers share those with its client and scheduler."""
    from distributed import LocalCluster

    out = inputs.work / "indexed"
    commands = {"A million documents": _index(inputs.documents("en", MILLION), out, "--lang", "en")}
    if archive:
        commands["The archive"] = _index(archive, out, "--sync")
    cores = sorted(os.sched_getaffinity(0))[:2]
    rows = []
    options = {"host": "127.0.0.1", "dashboard_address": None, "memory_limit": 0, "silence_logs": 40}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        for name, command in commands.items():
            one_core, two_cores, dask = _in_turn(
                partial(usage_of, command, out, cores[:1]),
                partial(usage_of, command, out, cores),
                partial(usage_of, [*command, "--scheduler", cluster.scheduler_address], out, cores),
            )
            speed_up = one_core.seconds / two_cores.seconds
            client = f"{dask.parent_seconds:.1f} s, {dask.parent_seconds / one_core.seconds:.0%}"
            rows.append([name, one_core, two_cores, speed_up, f"{dask.seconds:.1f} s", client])
    header = ["Work", "One core", "Two cores", "Times as fast", "Dask", "Its client's time, against one core's"]
    print_table("Indexing on more cores", header, rows)


def usage_of(command: Sequence[object], output: Path, cores: Sequence[int] | None = None) -> Usage:
    """Runs a command that writes the folder `output`, on these cores or on all."""
    shutil.rmtree(output, ignore_errors=True)
    pinned = ["taskset", "--cpu-list", ",".join(map(str, cores))] if cores else []
    start = time.perf_counter()
    command_run = subprocess.Popen([*pinned, *map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    process = psutil.Process(command_run.pid)
    peak = 0
    parent_seconds = 0.0
    while command_run.poll() is None:
        # A process may end while it is looked at.
        with suppress(psutil.Error):
            parent_seconds = sum(process.cpu_times()[:2])
            family = [process, *process.children(recursive=True)]
            resident = sum(member.memory_info().rss for member in family)
            peak = max(peak, resident)
        with suppress(subprocess.TimeoutExpired):
            command_run.wait(_SECONDS_BETWEEN_LOOKS)
    seconds = time.perf_counter() - start
    if command_run.returncode:
        raise SystemExit(f"failed: {' '.join(map(str, command))}")
    return Usage(seconds, peak, parent_seconds, size_of(output))


def _index(source: Path, out: Path, *flags: str) -> list[object]:
    return [*CLIR, "index", source, "--index", out, *flags]


def _in_turn(*rivals: Callable[[], Usage]) -> list[Usage]:
    """Runs the rivals in turn for some rounds, and returns the median usage of each."""
    rounds = [[rival() for rival in rivals] for _ in range(_ROUNDS)]
    return [Usage(*column_medians(usages)) for usages in zip(*rounds, strict=True)]
