"""Runs the command line as a process of its own: `clir`, or `python -m clir`."""

import gc
import os
import signal
import sys

from clir.cli import main

_M_ARENA_MAX = -8


def run() -> None:
    # Python's defaults spend a fifth of a short command looking for cycles among modules, on the way in and out.
    gc.set_threshold(200_000)
    _spare_address_space()
    # Python would end at once, and leave its temporary folders behind.
    signal.signal(signal.SIGTERM, _leave)
    status = main()
    gc.freeze()
    sys.exit(status)


def _leave(number: int, frame: object) -> None:
    sys.exit(128 + number)


def _spare_address_space() -> None:
    """Keeps BLAS and malloc from reserving address space for every thread, where `ulimit -v` limits it."""
    if sys.platform == "linux":
        import resource

        if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
            import ctypes

            os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
            mallopt = getattr(ctypes.CDLL(None), "mallopt", None)
            if mallopt:
                mallopt(_M_ARENA_MAX, 1)


if __name__ == "__main__":
    run()
