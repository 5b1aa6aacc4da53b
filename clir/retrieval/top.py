"""Selects the best documents with a heap, without sorting the rest."""

from clir.kernels import Floats, Ints, kernel


@kernel
def top_docs(docs: Ints, scores: Floats, id_ranks: Ints, k: int) -> Ints:
    """The best `k` of `docs`, in order. `scores` is by document. A tie goes to the greater id, as in trec_eval."""
    size = min(k, len(docs))
    heap = docs[:size].copy()  # the worst document kept is at the root
    for at in range(size // 2 - 1, -1, -1):
        _sink(heap, at, size, scores, id_ranks)
    for doc in docs[size:]:
        if _is_worse(heap[0], doc, scores, id_ranks):
            heap[0] = doc
            _sink(heap, 0, size, scores, id_ranks)
    for last in range(size - 1, 0, -1):
        heap[0], heap[last] = heap[last], heap[0]
        _sink(heap, 0, last, scores, id_ranks)
    return heap


@kernel
def _is_worse(doc: int, other: int, scores: Floats, id_ranks: Ints) -> bool:
    return bool(scores[doc] < scores[other] or (scores[doc] == scores[other] and id_ranks[doc] < id_ranks[other]))


@kernel
def _sink(heap: Ints, at: int, size: int, scores: Floats, id_ranks: Ints) -> None:
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _is_worse(heap[child + 1], heap[child], scores, id_ranks):
            child += 1
        if not _is_worse(heap[child], heap[at], scores, id_ranks):
            return
        heap[at], heap[child] = heap[child], heap[at]
        at = child
