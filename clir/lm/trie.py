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

    The sentence "a b" has the ids a = 0, b = 1, <unk> = 2, </s> = 3 and <s> = 4. Its bigrams give `levels` of
    [0, 1, 6, 9], and these nodes:

        node        0       1   2   3       4      5     6     7        8
        n-gram      empty   a   b   <unk>   </s>   <s>   a b   b </s>   <s> a
        words       -1      0   1   2       3      4     1     3        0
        children    1       6   7   8       8      8     9
    """

    words: Ints
    children: Ints
    levels: Longs
    fillers: Ints

    @classmethod
    def of(cls, words: list[Ints], fanouts: list[Ints], fillers: Ints = NO_FILLERS) -> "Trie":
        """Builds a trie from each order's last words, and the number of its n-grams that extend each history."""
        levels = offsets_of([1, *map(len, words)])
        check_size(int(levels[-1]), "n-grams")
        children = np.concatenate([np.ones(1, np.int32), *fanouts], dtype=np.int32)
        np.cumsum(children, out=children)
        last_words = np.concatenate([np.full(1, -1, np.int32), *words])
        return cls(frozen(last_words), frozen(children), levels, fillers)

    @property
    def order(self) -> int:
        return len(self.levels) - 2

    @property
    def marks(self) -> Marks:
        # The terms have all the nodes before the first bigram, except the root and the three marks.
        return Marks(int(self.children[1]) - 4)

    @property
    def sizes(self) -> list[int]:
        """Returns the number of n-grams of each order."""
        return list(np.diff(self.levels)[1:].tolist())

    def level(self, order: int) -> slice:
        return slice(int(self.levels[order]), int(self.levels[order + 1]))

    def bounds(self, order: int) -> Ints:
        """Returns where each history's n-grams of this order begin, and where those of the last history end."""
        return self.children[self.levels[order - 1] : self.levels[order] + 1]

    def first_opening(self, order: int) -> int:
        """Returns the first node of an order that begins with the start mark. All its later nodes do so too."""
        node = self.marks.start + 1
        for _ in range(1, order):
            node = int(self.children[node])
        return node

    def ngrams(self, order: int, first: int, last: int) -> Ints:
        """Returns a row of words for each of the nodes `first : last`, which are of one order."""
        rows = np.empty((last - first, order), np.int32)
        parent = int(np.searchsorted(self.children, np.int32(first), "right")) - 1
        _spell(self.words, self.children, parent, first, rows)
        return rows

    def find(self, ngrams: Ints) -> Ints:
        """Returns the node of each row of words, or -1."""
        return _find(self.words, self.children, np.ascontiguousarray(ngrams))

    def match(self, contexts: Contexts) -> tuple[Ints, Ints]:
        """Returns the nodes of the histories and those of the n-grams, or -1 where they are unseen.

        Both have a row for each context, and a column for each order from 1 up.
        """
        return _match(*self._arrays(), *contexts.columns())

    def score(self, contexts: Contexts, logs: Singles, backoffs: Singles, flat: bool) -> tuple[Floats, Ints]:
        """Returns each context's log probability, as `Ngrams` defines it, and the order of the n-gram that gave it."""
        return _score(*self._arrays(), *contexts.columns(), frozen(logs), frozen(backoffs), flat)

    def keeping(self, kept: NDArray[np.bool_]) -> "Trie":
        """Returns a trie of the kept nodes. They must include every unigram, and the history of every kept n-gram."""
        before = offsets_of(kept)
        levels = before[self.levels]
        kept_bounds = np.append(kept[: self.levels[-2]], True)
        children = before[self.children][kept_bounds].astype(np.int32)
        return Trie(frozen(self.words[kept]), frozen(children), levels, self.fillers)

    def _arrays(self) -> tuple[Ints, Ints, Ints, int]:
        return self.words, self.children, frozen(self.fillers), self.order


def check_size(count: int, what: str) -> None:
    if count >= 2**31:
        raise ClirError(f"a language model cannot hold {count:,} {what}. Use less text, or a lower order.")


@leaf_kernel
def child(words: Ints, children: Ints, node: int, word: int) -> int:
    """Returns the node that extends `node` by this word, or -1. The node -1 has no children."""
    if node <= 0:
        return word + 1 if node == 0 else -1
    low = np.int64(children[node])
    size = np.int64(children[node + 1] - children[node])
    # The steps depend on the size alone, so the processor need not guess at comparisons.
    while size > 1:
        half = size >> 1
        # The shift leaves all ones if the middle word is at most `word`, and otherwise zero.
        mask = (words[np.uint64(low + half)] - word - 1) >> 63
        low += half & mask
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
    """Fills each row with the words of a node, from the node `first` on, whose parent is `parent`.

    `path` has the present node's ancestors. Nodes in order have their ancestors in order, so each only ever moves on.
    """
    order = rows.shape[1]
    path = np.full(order, parent, np.int32)
    for column in range(order - 3, -1, -1):
        low = 0
        high = path[column + 1]
        while high - low > 1:
            middle = (low + high) // 2
            if children[middle] <= path[column + 1]:
                low = middle
            else:
                high = middle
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
        is_filler = False
        for filler in fillers:
            is_filler |= filler == stream[at]
        if not is_filler:
            length += 1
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
    """Tells whether two histories are surely the same: they are in one place, or are the same single word."""
    if end - start == 1 == other_end - other_start:
        return bool(stream[start] == stream[other_start])
    return start == other_start and end == other_end


@kernel
def _score(
    words: Ints,
    children: Ints,
    fillers: Ints,
    order: int,
    stream: Ints,
    starts: Longs,
    ends: Longs,
    predicted: Ints,
    logs: Singles,
    backoffs: Singles,
    flat: bool,
) -> tuple[Floats, Ints]:
    """Returns log p(w|h) for each context, and the order of its longest seen n-gram.

    That is the n-gram's item of `logs`, plus the `backoffs` of all the longer histories. Both are indexed by node.
    """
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
