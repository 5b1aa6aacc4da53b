"""The loggers of clir's modules, and a way to silence some work that leaves every other thread's logging as it is."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_quiet = ContextVar("is_quiet", default=False)


def logger_of(module: str) -> logging.Logger:
    logger = logging.getLogger(module)
    logger.addFilter(_is_wanted)
    return logger


def _is_wanted(record: logging.LogRecord) -> bool:
    return not _is_quiet.get()


@contextmanager
def quietly() -> Iterator[None]:
    """Drops the notes and warnings of work that has already given them once."""
    token = _is_quiet.set(True)
    try:
        yield
    finally:
        _is_quiet.reset(token)


@contextmanager
def muting(logger: logging.Logger) -> Iterator[None]:
    """Drops what this thread sends to another library's logger."""
    thread = threading.get_ident()

    def is_from_elsewhere(record: logging.LogRecord) -> bool:
        return threading.get_ident() != thread

    logger.addFilter(is_from_elsewhere)
    try:
        yield
    finally:
        logger.removeFilter(is_from_elsewhere)
