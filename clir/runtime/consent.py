"""Gets a yes before a loss or a large download: from an argument, or from a person at a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from clir.errors import ClirError

_may_ask = ContextVar("may_ask", default=False)
_has_yes = ContextVar("has_yes", default=False)


@contextmanager
def agreeing(yes: bool) -> Iterator[None]:
    """With `yes`, every question inside this block is taken as answered."""
    token = _has_yes.set(bool(yes) or _has_yes.get())
    try:
        yield
    finally:
        _has_yes.reset(token)


@contextmanager
def asking() -> Iterator[None]:
    """Lets the work inside this block put its questions to a terminal. Only the command line does that."""
    token = _may_ask.set(True)
    try:
        yield
    finally:
        _may_ask.reset(token)


def require_yes(plan: str, alternative: str) -> None:
    """Raises `ClirError` unless the user has agreed or now does. Where nobody can be asked, the answer is no.

    `plan` says what would happen, and `alternative` what else the user can do. Both are whole sentences.
    """
    if _has_yes.get():
        return
    if not (_may_ask.get() and _has_terminal()):
        flag = "--yes" if _may_ask.get() else "yes=True"
        raise ClirError(f"{plan} To go on, give {flag}. {alternative}")
    if not _asked(plan):
        raise ClirError(f"that was not done. {alternative}")


def is_accepted(offer: str) -> bool:
    """Asks a person whether to do something more. A yes that was given ahead was not meant for it."""
    return _may_ask.get() and not _has_yes.get() and _has_terminal() and _asked(offer)


def _asked(plan: str) -> bool:
    # The plan may name files, whose names could otherwise steer the terminal.
    shown = "".join(character if character.isprintable() else " " for character in plan)
    print(f"{shown[0].upper()}{shown[1:]} Go on? [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _has_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
