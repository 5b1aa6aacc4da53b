"""Gives freed memory back to the system."""

import ctypes
import sys


def trim() -> None:
    """Has glibc give back its freed blocks.

    It keeps those of up to 32 MB, in a pool for each thread, and they count as in use.
    """
    if sys.platform == "linux":
        malloc_trim = getattr(ctypes.CDLL(None), "malloc_trim", None)
        if malloc_trim:
            malloc_trim(0)
