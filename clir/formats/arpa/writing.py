"""Writes ARPA files, laid out as KenLM and SRILM read them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.formats.arpa.reading import LANGUAGE_NOTE, LOWEST, RULES_NOTE, ArpaEntries
from clir.formats.output import write_bytes
from clir.runtime.arrays import Bytes, Ints, Longs, Singles, frozen
from clir.runtime.kernels import kernel
from clir.runtime.threads import in_order

# A float of 32 bits holds no more.
_DECIMALS = 7
# A sign, three digits and the point come before the decimals.
_LONGEST_NUMBER = _DECIMALS + 5
# ARPA files write this for the logarithm of zero.
_ZERO = -99.0


def write_arpa(
    path: Path,
    vocabulary: Strings,
    counts: Sequence[int],
    orders: Iterable[Iterable[ArpaEntries]],
    analyser: Analyser | None,
) -> None:
    """Writes a model whose orders each come in blocks. The blocks of the highest have no back-off weights."""

    def parts() -> Iterator[bytes | memoryview]:
        header = [f"{LANGUAGE_NOTE}{analyser.lang}", f"{RULES_NOTE}{analyser.version}"] if analyser else []
        header.append("\\data\\")
        header += [f"ngram {order}={count}" for order, count in enumerate(counts, 1)]
        yield "".join(f"{line}\n" for line in header).encode()
        for order, blocks in enumerate(orders, 1):
            yield f"\n\\{order}-grams:\n".encode()
            yield from in_order(partial(_lines, vocabulary), blocks)
        yield b"\n\\end\\\n"

    write_bytes(path, parts())


def _lines(vocabulary: Strings, entries: ArpaEntries) -> memoryview:
    text = _format(vocabulary.data, vocabulary.offsets, entries.words, frozen(entries.logs), frozen(entries.backoffs))
    return text.data


@kernel
def _format(names: Bytes, offsets: Longs, words: Ints, logs: Singles, backoffs: Singles) -> Bytes:
    """Returns a line for each n-gram: its log, a tab, its words and, unless that is 0, a tab and its back-off weight.

    `words` has the shape (n-grams, order), and word w is spelt `names[offsets[w]:offsets[w + 1]]`. `logs` has a value
    for each n-gram, and so has `backoffs` unless it is empty.
    """
    capacity = len(words) * (2 * _LONGEST_NUMBER + 2) + words.size
    for word in words.ravel():
        capacity += offsets[word + 1] - offsets[word]
    text = np.empty(capacity, np.uint8)
    size = 0
    for row in range(len(words)):
        size = _put_number(text, size, logs[row])
        for column in range(words.shape[1]):
            text[size] = ord(" ") if column else ord("\t")
            size += 1
            word = words[row, column]
            for position in range(offsets[word], offsets[word + 1]):
                text[size] = names[position]
                size += 1
        if len(backoffs) and backoffs[row] != 0:
            text[size] = ord("\t")
            size = _put_number(text, size + 1, backoffs[row])
        text[size] = ord("\n")
        size += 1
    return text[:size]


@kernel
def _put_number(text: Bytes, size: int, value: float) -> int:
    """Writes a logarithm with `_DECIMALS` decimals after the first `size` bytes of `text`, and returns the new size."""
    bounded = _ZERO if value == -np.inf else max(value, LOWEST)
    digits = np.int64(abs(bounded) * 10.0**_DECIMALS + 0.5)
    if value < 0:
        text[size] = ord("-")
        size += 1
    # One, two or three digits stand before the point.
    point = size + 1
    if digits >= 10 * 10**_DECIMALS:
        point += 1
    if digits >= 100 * 10**_DECIMALS:
        point += 1
    for position in range(point + _DECIMALS, size - 1, -1):
        if position == point:
            text[position] = ord(".")
        else:
            text[position] = ord("0") + digits % 10
            digits //= 10
    return int(point + _DECIMALS + 1)
