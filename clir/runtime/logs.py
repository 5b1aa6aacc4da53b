"""The loggers of clir's modules, and a way to silence some work that leaves every other thread's logging as it is."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_dropped_up_to = ContextVar("dropped_up_to", default=logging.NOTSET)
_recorded = ContextVar[list[logging.LogRecord] | None]("recorded", default=None)
_said = ContextVar[set[tuple[object, ...]] | None]("said", default=None)


def logger_of(module: str) -> logging.Logger:
    logger = logging.getLogger(module)
    logger.addFilter(_is_wanted)
    return logger


def _is_wanted(record: logging.LogRecord) -> bool:
    records = _recorded.get()
    if records is not None:
        records.append(record)
        return False
    return record.levelno > _dropped_up_to.get() and not _is_repeated(record)


def _is_repeated(record: logging.LogRecord) -> bool:
    """Tells whether a warning has been given before, if perhaps with another name at its beginning."""
    said = _said.get()
    if said is None or record.levelno < logging.WARNING:
        return False
    arguments = list(map(str, record.args or ()))
    if str(record.msg).startswith("%s: "):
        del arguments[0]
    warning = (record.msg, *arguments)
    is_repeated = warning in said
    said.add(warning)
    return is_repeated


@contextmanager
def warning_once() -> Iterator[None]:
    """Gives each warning of some work only the first time."""
    token = _said.set(set())
    try:
        yield
    finally:
        _said.reset(token)


@contextmanager
def quietly(up_to: int = logging.CRITICAL) -> Iterator[None]:
    """Drops the notes and warnings of some work, such as work that has already given them once."""
    token = _dropped_up_to.set(max(up_to, _dropped_up_to.get()))
    try:
        yield
    finally:
        _dropped_up_to.reset(token)


@contextmanager
def recording() -> Iterator[list[logging.LogRecord]]:
    """Keeps this thread's notes and warnings, for another process to give."""
    records: list[logging.LogRecord] = []
    token = _recorded.set(records)
    try:
        yield records
    finally:
        _recorded.reset(token)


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
