"""Progress bars on standard error, which stay off until the command line turns them on."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module

from clir.runtime.logs import quietly
from clir.runtime.notebook import is_in_notebook

_wanted = ContextVar("progress_wanted", default=False)


@contextmanager
def showing_progress(wanted: bool) -> Iterator[None]:
    """Shows the bars of work done inside this block, if standard error is a terminal."""
    token = _wanted.set(wanted and sys.stderr.isatty())
    try:
        yield
    finally:
        _wanted.reset(token)


def is_shown() -> bool:
    return _wanted.get()


@contextmanager
def overall_progress(label: str, total: int) -> Iterator[Callable[[int], None]]:
    """Shows one bar for some long work, in a notebook too, in place of the bars and the notes of its parts."""
    is_seen = is_shown() or is_in_notebook()
    bar = _in_notebook(label, total) if is_in_notebook() else progress(label, total)
    with bar as advance, showing_progress(False), quietly(logging.INFO if is_seen else logging.NOTSET):
        yield advance


@contextmanager
def _in_notebook(label: str, total: int) -> Iterator[Callable[[int], None]]:
    ipython = import_module("IPython.display")
    done = 0

    def bar() -> dict[str, str]:
        return {"text/html": f'{label} <progress value="{done}" max="{total}"></progress> {done}/{total}'}

    def advance(amount: int) -> None:
        nonlocal done
        done += amount
        handle.update(bar(), raw=True)

    handle = ipython.display(bar(), raw=True, display_id=True)
    yield advance if handle else lambda amount: None


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Yields a function to call with each amount of work done. Without a total, the bar only counts."""
    if not is_shown():
        yield lambda amount: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    count = "{task.completed:,.0f}" + (f"/{total:,}" if total else "")
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TextColumn(count), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda amount: bar.advance(task, amount)
