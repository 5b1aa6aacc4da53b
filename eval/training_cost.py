"""Measures the time and the peak memory of the whole `clir train` command on the largest pair."""

import os
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from markdown_tables import print_table
from workbench import Workbench


def report_training_cost(bench: Workbench) -> None:
    english, german, dictionary = map(str, bench.training_files("de"))
    rows = []
    with TemporaryDirectory() as scratch:
        command = [sys.executable, "-m", "clir", "train", "--langs", "en", "de", "--bitext", english, german]
        command += ["--dictionary", dictionary, "--models", str(Path(scratch) / "models")]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(scratch) / "kernels")}
        for kernels in "compiled on the way", "cached":
            quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
            start = time.perf_counter()
            _, status, usage = os.wait4(os.posix_spawn(command[0], command, environment, file_actions=quiet), 0)
            if status:
                raise SystemExit(f"failed: {' '.join(command)}")
            rows.append([kernels, f"{time.perf_counter() - start:.1f} s", f"{usage.ru_maxrss / 2**20:.2f} GiB"])
    print_table("Training en-de", ["Kernels", "Time", "Peak memory"], rows)
