"""The error that reports a user's mistake, and the phrases and checks that its messages share."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches
from importlib import import_module
from itertools import islice
from typing import Any


class ClirError(Exception):
    """A mistake that the user can mend. The message gives the place, the cause and the remedy."""


class UnfitStore(ClirError):
    """An index or some models are damaged, or do not go together. No query can mend that."""


class MissingExtra(ClirError):
    """The same command may succeed once a package is installed."""


class NoOriginal(ClirError):
    """A document's file cannot be given out."""


class NoTable(ClirError):
    """No table joins two languages.

    `cause` names only the languages, whereas the message also names the folder of models.
    """

    cause = ""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Returns a sentence, with a space before it, that offers the nearest known name; empty if none is near."""
    nearest = get_close_matches(name, list(known), n=1)
    return f" Did you mean {nearest[0]}?" if nearest else ""


def abridged(names: Collection[str], most: int = 10) -> str:
    """Returns the first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(islice(names, most)) + more


def over_limit(subject: str, key: str, limit: int, unit: str) -> ClirError:
    """Returns the error for input that is past a limit. `subject` ends in a verb, as in "the line has"."""
    return ClirError(f"{subject} more than {limit:,} {unit}. If that is meant, raise it with --set limits.{key}=N.")


def import_extra(module: str, extra: str, wanted_for: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError:
        raise MissingExtra(
            f"{wanted_for} needs the package {module}, from the extra clir-engine[{extra}]. "
            f"In clir's folder, run `pip install '.[{extra}]'`."
        ) from None
