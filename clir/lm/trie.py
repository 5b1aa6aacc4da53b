"""The n-grams of a text as a tree in flat arrays, to which counts and probabilities are attached by node."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from clir.errors import ClirError
from clir.lm.contexts import Contexts, Marks
from clir.runtime.arrays import Floats, Ints, Longs, Singles, frozen, offsets_of
from clir.runtime.kernels import kernel, leaf_kernel

NO_FILLERS = np.empty(0, np.int32)


@dataclass(frozen=True)
class Trie:
    """Node 0 is the empty history and node `w + 1` is the unigram `w`, seen or not. Longer n-grams follow by order.

    The n-grams that extend node `n` are the nodes `children[n] : children[n + 1]`, sorted by their last word.
    Those of order `k` are the nodes `levels[k] : levels[k + 1]`. `fillers` are left out of every history.
    """

    words: Ints
    children: Ints
    levels: Longs
    fillers: Ints

    @classmethod
    def of(cls, words: list[Ints], fanouts: list[Ints], fillers: Ints = NO_FILLERS) -> "Trie":
        """From each order's last words, and for each order the number of n-grams that extend each history."""
        levels = offsets_of([1, *map(len, words)])
        check_size(int(levels[-1]), "n-grams")
        children = np.concatenate([np.ones(1, np.int32), *fanouts], dtype=np.int32)
        np.cumsum(children, out=children)
        return cls(frozen(np.concatenate([np.full(1, -1, np.int32), *words])), frozen(children), levels, fillers)

    @property
    def order(self) -> int:
        return len(self.levels) - 2

    @property
    def marks(self) -> Marks:
        return Marks(int(self.children[1]) - 4)

    @property
    def sizes(self) -> list[int]:
        """The number of n-grams of each order."""
        return list(np.diff(self.levels)[1:].tolist())

    def level(self, order: int) -> slice:
        return slice(int(self.levels[order]), int(self.levels[order + 1]))

    def bounds(self, order: int) -> Ints:
        """Where each history's n-grams of this order begin, and where the last one's end."""
        return self.children[self.levels[order - 1] : self.levels[order] + 1]

    def first_opening(self, order: int) -> int:
        """The n-grams of an order that begin with the start mark are its last ones, from this node on."""
        node = self.marks.start + 1
        for _ in range(1, order):
            node = int(self.children[node])
        return node

    def ngrams(self, order: int, first: int, last: int) -> Ints:
        """A row of words for each of the nodes `first : last`, which are of one order."""
        rows = np.empty((last - first, order), np.int32)
        parent = int(np.searchsorted(self.children, np.int32(first), "right")) - 1
        _spell(self.words, self.children, parent, first, rows)
        return rows

    def find(self, ngrams: Ints) -> Ints:
        """The node of each row of words, or -1."""
        return _find(self.words, self.children, np.ascontiguousarray(ngrams))

    def match(self, contexts: Contexts) -> tuple[Ints, Ints]:
        """For each context and each order from 1 up, the node of the history and that of the n-gram; -1 if unseen."""
        return _match(*self._arrays(), *contexts.columns())

    def score(self, contexts: Contexts, logs: Singles, backoffs: Singles, flat: bool) -> tuple[Floats, Ints]:
        """See `Ngrams`. Gives each logarithm, and the order of the n-gram that it came from."""
        return _score(*self._arrays(), *contexts.columns(), frozen(logs), frozen(backoffs), flat)

    def keeping(self, kept: NDArray[np.bool_]) -> "Trie":
        """Every unigram must be kept, and the history of each n-gram that is."""
        before = offsets_of(kept)
        levels = before[self.levels]
        children = before[self.children][np.append(kept[: self.levels[-2]], True)].astype(np.int32)
        return Trie(frozen(self.words[kept]), frozen(children), levels, self.fillers)

    def _arrays(self) -> tuple[Ints, Ints, Ints, int]:
        return self.words, self.children, frozen(self.fillers), self.order


def check_size(count: int, what: str) -> None:
    if count >= 2**31:
        raise ClirError(f"a language model cannot hold {count:,} {what}. Use less text, or a lower order.")


@leaf_kernel
def child(words: Ints, children: Ints, node: int, word: int) -> int:
    if node <= 0:
        return word + 1 if node == 0 else -1
    low = np.int64(children[node])
    size = np.int64(children[node + 1] - children[node])
    # The steps depend on the size alone, so the processor need not guess at comparisons.
    while size > 1:
        half = size >> 1
        low += half & (words[np.uint64(low + half)] - word - 1) >> 63
        size -= half
    return int(low) if size and words[np.uint64(low)] == word else -1


@kernel
def _find(words: Ints, children: Ints, ngrams: Ints) -> Ints:
    nodes = np.zeros(len(ngrams), np.int32)
    for row in range(len(ngrams)):
        for word in ngrams[row]:
            nodes[row] = child(words, children, nodes[row], word)
    return nodes


@kernel
def _spell(words: Ints, children: Ints, parent: int, first: int, rows: Ints) -> None:
    """Nodes in order have their ancestors in order, so each ancestor only ever moves on."""
    order = rows.shape[1]
    path = np.full(order, parent, np.int32)
    for column in range(order - 3, -1, -1):
        low = 0
        high = path[column + 1]
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if children[middle] <= path[column + 1] else (low, middle)
        path[column] = low
    for row in range(len(rows)):
        path[order - 1] = first + row
        for column in range(order - 1, -1, -1):
            while column < order - 1 and children[path[column] + 1] <= path[column + 1]:
                path[column] += 1
            rows[row, column] = words[path[column]]


@leaf_kernel
def _histories(
    words: Ints, children: Ints, fillers: Ints, stream: Ints, start: int, end: int, recent: Ints, nodes: Ints
) -> int:
    """Sets `nodes[n]` to the node of the history's last n words, and returns how many words of it count."""
    start_mark = children[1] - 2
    length = 0
    for at in range(end - 1, start - 1, -1):
        if length == len(nodes) - 1 or (length and recent[length - 1] == start_mark):
            break
        recent[length] = stream[at]
        counts = True
        for filler in fillers:
            counts &= filler != stream[at]
        length += counts
    for used in range(len(nodes)):
        nodes[used] = 0 if used <= length else -1
        for back in range(min(used, length) - 1, -1, -1):
            nodes[used] = child(words, children, nodes[used], recent[back])
    return length


@kernel
def _match(
    words: Ints, children: Ints, fillers: Ints, order: int, stream: Ints, starts: Longs, ends: Longs, predicted: Ints
) -> tuple[Ints, Ints]:
    histories = np.empty((len(predicted), order), np.int32)
    nodes = np.empty((len(predicted), order), np.int32)
    recent = np.empty(order, np.int32)
    for at, word in enumerate(predicted):
        _histories(words, children, fillers, stream, starts[at], ends[at], recent, histories[at])
        for used in range(order):
            nodes[at, used] = child(words, children, histories[at, used], word)
    return histories, nodes


@leaf_kernel
def _are_alike(stream: Ints, start: int, end: int, other_start: int, other_end: int) -> bool:
    """Whether two histories are surely the same: in one place, or of the same one word."""
    if end - start == 1 == other_end - other_start:
        return bool(stream[start] == stream[other_start])
    return start == other_start and end == other_end


@kernel
def _score(
    words: Ints, children: Ints, fillers: Ints, order: int, stream: Ints, starts: Longs, ends: Longs, predicted: Ints,
    logs: Singles, backoffs: Singles, flat: bool,
) -> tuple[Floats, Ints]:  # fmt: skip
    scores = np.zeros(len(predicted))
    orders = np.zeros(len(predicted), np.int32)
    recent = np.empty(order, np.int32)
    histories = np.empty(order, np.int32)
    length = 0
    for at, word in enumerate(predicted):
        if at == 0 or not _are_alike(stream, starts[at], ends[at], starts[at - 1], ends[at - 1]):
            length = _histories(words, children, fillers, stream, starts[at], ends[at], recent, histories)
        for used in range(length, -1, -1):
            node = child(words, children, histories[used], word)
            if node >= 0:
                scores[at] += logs[node]
                orders[at] = used + 1
                break
            if histories[used] >= 0:
                scores[at] += backoffs[histories[used]]
            if flat:
                scores[at] -= np.log10(children[1] - 2)
                break
    return scores, orders
