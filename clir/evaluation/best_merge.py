"""Merges ranked lists with the judgments in hand, which shows the most that a merger could gain."""

from collections.abc import Container, Iterable, Sequence


def best_merge(lists: Iterable[Sequence[str]], relevant: Container[str]) -> list[str]:
    """Keeps the order of each list, and always goes on with the stretch that is richest in relevant documents.

    Documents after a list's last relevant one can only do harm, and are left out.
    """
    stretches = [stretch for ranked in lists for stretch in _stretches(ranked, relevant)]
    # Each list's stretches are poorer and poorer, so sorting keeps them in order.
    stretches.sort(key=lambda stretch: -stretch[0] / len(stretch[1]))
    return list(dict.fromkeys(doc for _, docs in stretches for doc in docs))


def _stretches(ranked: Sequence[str], relevant: Container[str]) -> list[tuple[int, list[str]]]:
    """Cuts a list after relevant documents, and joins a stretch to the one before if it is richer than that.

    Each comes after its number of relevant documents.
    """
    stretches: list[tuple[int, list[str]]] = []
    docs: list[str] = []
    for doc in ranked:
        docs.append(doc)
        if doc not in relevant:
            continue
        count = 1
        while stretches and count / len(docs) > stretches[-1][0] / len(stretches[-1][1]):
            earlier_count, earlier_docs = stretches.pop()
            count += earlier_count
            docs = earlier_docs + docs
        stretches.append((count, docs))
        docs = []
    return stretches
