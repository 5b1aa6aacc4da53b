"""Prints plain lines of results on standard output, and notes, warnings and errors on standard error."""

import errno
import json
import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Returns users' text without the characters that a terminal would act on. The length stays the same."""
    return _CONTROL.sub(" ", text)


def say(text: str) -> None:
    """Prints a line of results, which may hold names from the user."""
    print(printable(text))


def say_json(value: object) -> None:
    """Prints JSON with all that a terminal would act on escaped. The json module escapes only some of it."""
    lines = json.dumps(value, ensure_ascii=False, indent=1).split("\n")
    print("\n".join(_CONTROL.sub(_as_escape, line) for line in lines))


def _as_escape(match: re.Match[str]) -> str:
    return f"\\u{ord(match[0]):04x}"


def say_error(error: Exception) -> None:
    message = str(error)
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        message = "there is not enough memory. Lower resources.memory_mb, give less at once, or raise any `ulimit -v`."
    elif isinstance(error, OSError):
        message = f"{error.filename or 'a file'}: {error.strerror or error}. Check the path, its rights and the disk."
    print(f"error: {printable(message)}", file=sys.stderr)


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        # sys.stderr is looked up each time, because a progress bar swaps it to keep itself at the bottom.
        print(prefix + printable(record.getMessage()), file=sys.stderr)


@contextmanager
def logging_to_stderr(quiet: bool) -> Iterator[None]:
    logger = logging.getLogger("clir")
    handler = _Handler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.WARNING if quiet else logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
