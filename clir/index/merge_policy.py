"""Chooses which segments a write keeps. It indexes the documents of the others again, with its own."""

from collections.abc import Sequence

# Each segment is at least this many times the size of the next, so there are few, and a document is seldom rewritten.
_GROWTH = 3
# A smaller one, in bytes, costs less to write again than to search apart.
_SMALLEST = 1 << 18
_MOST_DELETED = 0.25


def segments_to_keep(live: Sequence[int], deleted: Sequence[int], added: int) -> int:
    """Returns how many of the oldest segments to keep.

    `live` and `deleted` have the bytes of each segment, and `added` those of the new documents.
    """
    kept = len(live)
    for number, size in enumerate(deleted):
        if size > _MOST_DELETED * (size + live[number]):
            kept = number
            break
    while kept:
        new_size = added + sum(live[kept:])
        if live[kept - 1] >= max(_SMALLEST, _GROWTH * new_size):
            break
        kept -= 1
    return kept
