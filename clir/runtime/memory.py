"""Gives freed memory back to the system."""

import ctypes
import sys


def trim() -> None:
    """glibc keeps freed blocks of up to 32 MB, in a pool for each thread, and they count as in use."""
    if sys.platform == "linux" and (malloc_trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        malloc_trim(0)
