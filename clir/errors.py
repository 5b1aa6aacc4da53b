"""The error that reports a user's mistake, and phrases that its messages share."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class ClirError(Exception):
    """A mistake that the user can mend. The message gives the place, the cause and the remedy."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence, with a space before it, that offers the nearest known name; empty if none is near."""
    nearest = get_close_matches(name, list(known), n=1)
    return f" Did you mean {nearest[0]}?" if nearest else ""


def abridged(names: Sequence[str], most: int = 10) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
