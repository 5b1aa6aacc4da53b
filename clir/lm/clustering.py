"""Exchange clustering (Kneser and Ney, 1993): each word in turn moves to the class that suits its neighbours best.

It maximises the likelihood of the text under class bigrams: Σ f(N(a,b)) − 2 · Σ f(N(a)), where f(x) = x · log x.
"""

import numpy as np

from clir.analysis.corpus import Corpus
from clir.lm.contexts import Marks
from clir.lm.counts import Counts
from clir.runtime.arrays import Floats, Ints, Longs, offsets_of
from clir.runtime.kernels import kernel

_MOST_PASSES = 8
_SETTLED = 0.01  # the share of the text that may still move in the last pass
_TABULATED = 1 << 16


def cluster(corpus: Corpus, class_count: int) -> Ints:
    """Returns the class of each term and mark.

    Each mark has a class to itself, except that unseen terms join the unknown word's.
    """
    counts = Counts.of(corpus, 2)
    unigrams, bigrams = counts.levels
    frequencies = unigrams.counts[: corpus.term_count].astype(np.int64)
    by_frequency = np.argsort(-frequencies, kind="stable")[: np.count_nonzero(frequencies)]
    classes = np.append(np.full(corpus.term_count, class_count, np.int32), Marks(class_count).all)
    classes[by_frequency] = np.arange(len(by_frequency)) % class_count

    first_bigram, end_of_bigrams = counts.trie.levels[2:].tolist()
    firsts, seconds = counts.trie.ngrams(2, first_bigram, end_of_bigrams).T
    after = _neighbours_by_word(firsts, seconds, bigrams.counts, len(classes))
    before = _neighbours_by_word(seconds, firsts, bigrams.counts, len(classes))
    pairs = np.zeros((2, class_count + 3, class_count + 3), np.int64)
    np.add.at(pairs[0], (classes[firsts], classes[seconds]), bigrams.counts.astype(np.int64))
    pairs[1] = pairs[0].T
    table = np.arange(_TABULATED, dtype=np.float64) * np.log(np.maximum(np.arange(_TABULATED), 1))
    for _ in range(_MOST_PASSES):
        moved = _exchange(by_frequency, frequencies, (after, before), classes, pairs, table)
        if moved <= _SETTLED * frequencies.sum():
            break
    return classes


def _neighbours_by_word(words: Ints, neighbours: Ints, counts: Ints, size: int) -> tuple[Longs, Ints, Ints]:
    """Returns the offset of each word's neighbours, those neighbours, and the count of each pair."""
    order = np.argsort(words, kind="stable")
    return offsets_of(np.bincount(words, minlength=size)), neighbours[order], counts[order]


@kernel
def _x_log_x(count: int, table: Floats) -> float:
    if count < len(table):
        return float(table[count])
    return float(count * np.log(count))


@kernel
def _exchange(
    words: Longs,
    frequencies: Longs,
    sides: tuple[tuple[Longs, Ints, Ints], ...],
    classes: Ints,
    pairs: Longs,
    table: Floats,
) -> int:
    """Moves each of `words` to its best class, and returns the number of tokens that moved.

    `pairs[0, a, b]` is N(a,b), and `pairs[1]` is its transpose. `sides` has the words after each word, and then those
    before it. `table` has f(x) for small x.
    """
    movable = pairs.shape[1] - 3
    moved = 0
    sizes = pairs[0].sum(axis=1)
    beside = np.zeros((2, pairs.shape[1]), np.int64)
    gains = np.empty(movable)
    for word in words:
        beside[:] = 0
        repeats = 0
        for side in range(2):
            offsets, neighbours, counts = sides[side]
            for at in range(offsets[word], offsets[word + 1]):
                if neighbours[at] == word:
                    repeats = counts[at]
                else:
                    beside[side, classes[neighbours[at]]] += counts[at]
        old = classes[word]
        best = old
        _move(pairs, sizes, beside, repeats, frequencies[word], old, -1)
        for new in range(movable):
            within = pairs[0, new, new]
            gains[new] = _x_log_x(within + beside[0, new] + beside[1, new] + repeats, table) + _x_log_x(within, table)
            # The loop below counts each side of this cell as if the other were not there.
            gains[new] -= _x_log_x(within + beside[0, new], table) + _x_log_x(within + beside[1, new], table)
            gains[new] -= 2 * (_x_log_x(sizes[new] + frequencies[word], table) - _x_log_x(sizes[new], table))
        for side in range(2):
            for other, count in enumerate(beside[side]):
                if count:
                    for new, pair_count in enumerate(pairs[1 - side, other, :movable]):
                        gains[new] += _x_log_x(pair_count + count, table) - _x_log_x(pair_count, table)
        for new in range(movable):
            if gains[new] > gains[best] + 1e-7:
                best = new
        _move(pairs, sizes, beside, repeats, frequencies[word], best, 1)
        classes[word] = best
        if best != old:
            moved += frequencies[word]
    return moved


@kernel
def _move(pairs: Longs, sizes: Longs, beside: Longs, repeats: int, frequency: int, word_class: int, sign: int) -> None:
    """Adds a word's counts to a class, or with the `sign` -1 takes them out.

    `beside[side, c]` counts its neighbours in class c, and `repeats` is how often it follows itself.
    """
    sizes[word_class] += sign * frequency
    for side in range(2):
        pairs[side, word_class, word_class] += sign * repeats
        for other, count in enumerate(beside[side]):
            if count:
                pairs[side, word_class, other] += sign * count
                pairs[1 - side, other, word_class] += sign * count
