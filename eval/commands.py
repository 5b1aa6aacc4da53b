"""Runs a whole command, and measures its time and its peak memory.

This file is also run as a program, with `python -S`, so it may import only the standard library.
"""

import os
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

CLIR = sys.executable, "-m", "clir"


class Cost(NamedTuple):
    seconds: float
    peak_bytes: float


def cost_of(command: Sequence[object], variables: Mapping[str, str] | None = None) -> Cost:
    """Runs a command with these environment variables added, and returns its cost.

    A process's peak counts that of the one which started it, so a small one, which runs this file, goes between.
    """
    between = [sys.executable, "-S", __file__, *map(str, command)]
    environment = {**os.environ, **(variables or {})}
    seconds, peak = subprocess.check_output(between, env=environment).split()
    return Cost(float(seconds), int(peak))


def fresh_installation(folder: str, package: object = None) -> dict[str, str]:
    """Copies clir into a folder, with no kernels compiled, and returns the variables that have a command use the copy.

    `PYTHONSAFEPATH` keeps the checkout's clir, which is in the current folder, from coming before the copy.
    """
    # At the top of the file, these would enlarge the process that goes between.
    import compileall
    import shutil
    from importlib.resources import files

    shutil.copytree(str(package or files("clir")), f"{folder}/clir", ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(folder, quiet=1)
    return {"PYTHONPATH": folder, "PYTHONSAFEPATH": "1", "NUMBA_CACHE_DIR": ""}


def _run(arguments: list[str]) -> Cost:
    quiet = [(os.POSIX_SPAWN_OPEN, stream, os.devnull, os.O_WRONLY, 0) for stream in (1, 2)]
    start = time.perf_counter()
    process = os.posix_spawnp(arguments[0], arguments, os.environ, file_actions=quiet)
    _, status, usage = os.wait4(process, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(arguments)}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss * 1024)


if __name__ == "__main__":
    print(*_run(sys.argv[1:]))
