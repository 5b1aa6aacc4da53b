"""Checks what a program passes to the public API, so that a slip is named and does not fail somewhere deep."""

from collections.abc import Iterable
from numbers import Real
from os import PathLike
from pathlib import Path

from clir.errors import ClirError


def at_least_one(name: str, value: object) -> int:
    return at_least(1, name, value)


def at_least(least: int, name: str, value: object) -> int:
    if not isinstance(value, Real) or value < least or value % 1:
        raise _unfit(name, value, f"a whole number of at least {least}")
    return int(float(value)) if value < 2**31 else 2**31


def as_text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise _unfit(name, value, "a string")
    return value


def as_texts(name: str, value: object) -> list[str]:
    """Returns a list of strings, from one or from several."""
    if isinstance(value, bytes) or not isinstance(value, Iterable):
        raise _unfit(name, value, "a string, or a list of strings")
    return [value] if isinstance(value, str) else [as_text(f"an item of {name}", item) for item in value]


def as_names(name: str, value: object) -> list[str]:
    """Returns a list of names, from several strings or from one with commas between them."""
    if isinstance(value, str):
        return [item.strip() for item in value.split(",")]
    return as_texts(name, value)


def as_path(name: str, value: object) -> Path:
    if not isinstance(value, str | PathLike) or "\0" in str(value):
        raise _unfit(name, value, "a path")
    return Path(value)


def as_sources(name: str, value: object) -> list[str]:
    """Returns a list of paths and URLs, from None, from one or from several."""
    if value is None:
        return []
    items = value if isinstance(value, list | tuple) else [value]
    sources = []
    for item in items:
        # A path would lose one of a URL's two slashes.
        if isinstance(item, str) and "://" in item:
            sources.append(item)
        else:
            sources.append(str(as_path(name, item)))
    return sources


def as_paths(name: str, value: object) -> tuple[Path, ...]:
    return tuple(map(Path, as_sources(name, value)))


def as_share(name: str, value: object) -> float:
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise _unfit(name, value, "a number from 0 to 1")
    return float(value)


def _unfit(name: str, value: object, wanted: str) -> ClirError:
    return ClirError(f"{name} cannot be {value!r:.60}. Give {wanted}.")
