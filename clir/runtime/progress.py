"""Progress bars on standard error, which stay off until the command line turns them on."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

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
