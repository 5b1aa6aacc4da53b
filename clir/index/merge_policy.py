"""Chooses which segments a write keeps. It indexes the documents of the others again, with its own."""

from collections.abc import Sequence

# Each segment is at least this many times the size of the next, so there are few, and a document is seldom rewritten.
_GROWTH = 3
# A smaller one, in bytes, costs less to write again than to search apart.
_SMALLEST = 1 << 18
_MOST_DELETED = 0.25


def segments_to_keep(live: Sequence[int], deleted: Sequence[int], added: int) -> int:
    """How many of the oldest. The arguments are in bytes, for each segment and for the new documents."""
    wasteful = (at for at, size in enumerate(deleted) if size > _MOST_DELETED * (size + live[at]))
    kept = next(wasteful, len(live))
    while kept and live[kept - 1] < max(_SMALLEST, _GROWTH * (added + sum(live[kept:]))):
        kept -= 1
    return kept
