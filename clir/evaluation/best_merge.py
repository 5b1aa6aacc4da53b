"""Merges ranked lists with the judgments in hand, which shows the most that a merger could gain."""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple


class _Stretch(NamedTuple):
    """Holds consecutive documents of one list, of which the last is relevant."""

    relevant_count: int
    docs: list[str]

    @property
    def precision(self) -> float:
        return self.relevant_count / len(self.docs)


def best_merge(lists: Iterable[Sequence[str]], relevant: Container[str]) -> list[str]:
    """Keeps the order of each list, and always goes on with the stretch that is richest in relevant documents.

    Documents after a list's last relevant one can only do harm, and are left out.
    """
    stretches = [stretch for ranked in lists for stretch in _stretches(ranked, relevant)]
    # Each list's stretches are poorer and poorer, so sorting keeps them in order.
    stretches.sort(key=lambda stretch: -stretch.precision)
    merged = [doc for stretch in stretches for doc in stretch.docs]
    return list(dict.fromkeys(merged))


def _stretches(ranked: Sequence[str], relevant: Container[str]) -> list[_Stretch]:
    """Cuts a list after relevant documents, and joins a stretch to the one before if it is richer than that."""
    stretches: list[_Stretch] = []
    docs: list[str] = []
    for doc in ranked:
        docs.append(doc)
        if doc not in relevant:
            continue
        stretch = _Stretch(1, docs)
        while stretches and stretch.precision > stretches[-1].precision:
            earlier = stretches.pop()
            stretch = _Stretch(earlier.relevant_count + stretch.relevant_count, earlier.docs + stretch.docs)
        stretches.append(stretch)
        docs = []
    return stretches
