"""Writes ARPA files, laid out as KenLM and SRILM read them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from clir.analysis.analyser import Analyser
from clir.analysis.strings import Strings
from clir.formats.arpa.reading import LANGUAGE_NOTE, LOWEST, RULES_NOTE, Entries
from clir.formats.output import write_bytes
from clir.runtime.arrays import Bytes, Ints, Longs, Singles, frozen
from clir.runtime.kernels import kernel
from clir.runtime.threads import in_order

# As many as 32 bits hold.
_DECIMALS = 7
_LONGEST_NUMBER = _DECIMALS + 5
_ZERO = -99.0


def write_arpa(
    path: Path,
    vocabulary: Strings,
    counts: Sequence[int],
    orders: Iterable[Iterable[Entries]],
    analyser: Analyser | None,
) -> None:
    """Each order comes in blocks. Those of the highest have no back-off weights."""

    def parts() -> Iterator[bytes | memoryview]:
        header = [f"{LANGUAGE_NOTE}{analyser.lang}", f"{RULES_NOTE}{analyser.version}"] if analyser else []
        header += ["\\data\\"]
        yield "\n".join([*header, *(f"ngram {order}={count}" for order, count in enumerate(counts, 1)), ""]).encode()
        for order, blocks in enumerate(orders, 1):
            yield f"\n\\{order}-grams:\n".encode()
            yield from in_order(partial(_lines, vocabulary), blocks)
        yield b"\n\\end\\\n"

    write_bytes(path, parts())


def _lines(vocabulary: Strings, entries: Entries) -> memoryview:
    return _format(
        vocabulary.data, vocabulary.offsets, entries.words, frozen(entries.logs), frozen(entries.backoffs)
    ).data


@kernel
def _format(names: Bytes, offsets: Longs, words: Ints, logs: Singles, backoffs: Singles) -> Bytes:
    most = len(words) * (2 * _LONGEST_NUMBER + 2) + words.size
    for word in words.ravel():
        most += offsets[word + 1] - offsets[word]
    text = np.empty(most, np.uint8)
    size = 0
    for row in range(len(words)):
        size = _put_number(text, size, logs[row])
        for column in range(words.shape[1]):
            text[size] = ord(" ") if column else ord("\t")
            size += 1
            for at in range(offsets[words[row, column]], offsets[words[row, column] + 1]):
                text[size] = names[at]
                size += 1
        if len(backoffs) and backoffs[row] != 0:
            text[size] = ord("\t")
            size = _put_number(text, size + 1, backoffs[row])
        text[size] = ord("\n")
        size += 1
    return text[:size]


@kernel
def _put_number(text: Bytes, size: int, value: float) -> int:
    digits = np.int64(abs(_ZERO if value == -np.inf else max(value, LOWEST)) * 10.0**_DECIMALS + 0.5)
    if value < 0:
        text[size] = ord("-")
        size += 1
    point = size + 1 + (digits >= 10 * 10**_DECIMALS) + (digits >= 100 * 10**_DECIMALS)
    for at in range(point + _DECIMALS, size - 1, -1):
        if at == point:
            text[at] = ord(".")
        else:
            text[at] = ord("0") + digits % 10
            digits //= 10
    return int(point + _DECIMALS + 1)
