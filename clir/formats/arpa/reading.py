"""Reads ARPA files, a block of lines at a time."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from clir.analysis.chunks import cut_at_spaces
from clir.analysis.interning import Interner
from clir.analysis.languages import language_or_none
from clir.analysis.languages.rules import VERSION
from clir.analysis.strings import Strings
from clir.errors import ClirError
from clir.formats.reading.files import TextFile
from clir.formats.reading.places import Line, Place
from clir.runtime.arrays import Bytes, Floats, Ints, Longs, Singles
from clir.runtime.kernels import kernel

# Other toolkits pass over a comment at the top.
LANGUAGE_NOTE = "# clir terms of "
RULES_NOTE = "# clir rules version "
LOWEST = -999.0

_COUNT = re.compile(r"ngram\s+(\d{1,2})\s*=\s*(\d{1,15})")


class Entries(NamedTuple):
    """N-grams of one order, with logarithms to base 10. A missing back-off weight is 0."""

    words: Ints  # a row for each n-gram, of places in the vocabulary
    logs: Singles
    backoffs: Singles

    @classmethod
    def joined(cls, blocks: Iterable["Entries"]) -> "Entries":
        return cls(*map(np.concatenate, zip(*blocks, strict=True)))


@dataclass(frozen=True)
class Arpa:
    name: str
    vocabulary: Strings  # in the order of the unigrams
    orders: list[Entries]
    lang: str | None
    rules: int  # their version


def read_arpa(file: TextFile) -> Arpa:
    return _read_model(_Cursor(file))


class _Cursor:
    """Gives the header and the headings line by line, and the lines between them in blocks."""

    def __init__(self, file: TextFile) -> None:
        self.name = file.name
        self._batches = file.batches()
        self._batch: list[str] = []
        self._at = 0
        self._first = 1  # the number of the batch's first line

    def lines(self) -> Iterator[Line]:
        while self._has_more():
            self._at += 1
            text = self._batch[self._at - 1].strip(" \t")
            if text:
                yield Line(self.name, self._first + self._at - 1, text)

    def line(self) -> Line:
        line = next(self.lines(), None)
        if line:
            return line
        raise Place(self.name).error("the file ends before \\end\\. Get a whole copy.")

    def blocks(self) -> Iterator[tuple[Place, list[str]]]:
        """Up to the next heading."""
        while self._has_more():
            lines = self._batch[self._at :]
            place = Place(self.name, self._first + self._at)
            headings = (at for at, line in enumerate(lines) if line.lstrip(" \t").startswith("\\"))
            size = next(headings, len(lines)) if "\\" in "".join(lines) else len(lines)
            self._at += size
            yield place, lines[:size]
            if size < len(lines):
                return

    def _has_more(self) -> bool:
        if self._at == len(self._batch):
            self._first += len(self._batch)
            self._batch = next(self._batches, [])
            self._at = 0
        return bool(self._batch)


def _read_model(cursor: _Cursor) -> Arpa:
    lang = None
    rules = 1
    for line in cursor.lines():
        note = " ".join(line.text.split())
        if note.startswith(LANGUAGE_NOTE) and not (lang := language_or_none(note.removeprefix(LANGUAGE_NOTE))):
            raise line.error("this names no language. Give the code of the one that the model was trained with.")
        if note.startswith(RULES_NOTE):
            named = note.removeprefix(RULES_NOTE)
            if named not in map(str, range(1, VERSION + 1)):
                raise line.error(f"this clir has no version {named[:20]} of the languages' rules. Upgrade clir.")
            rules = int(named)
        if line.text == "\\data\\":
            break
    else:
        raise ClirError(f"{cursor.name} has no line \\data\\, so it is not ARPA. Give ARPA, or a model made by clir.")
    counts: list[int] = []
    while count := _COUNT.fullmatch((line := cursor.line()).text):
        if int(count[1]) != len(counts) + 1:
            raise line.error(f"expected the count of order {len(counts) + 1}. List the orders from 1 up.")
        counts.append(int(count[2]))
    if not counts or not counts[0]:
        raise line.error("no words are counted. After \\data\\, write lines such as `ngram 1=500`.")

    words = Interner()
    orders = []
    for order, expected in enumerate(counts, 1):
        if line.text != f"\\{order}-grams:":
            raise line.error(f"expected \\{order}-grams: but found {line.text[:40]!r}. Check the file's sections.")
        blocks = [_parse(lines, place, order, words) for place, lines in cursor.blocks()]
        heading = line
        line = cursor.line()
        orders.append(Entries.joined(blocks))
        if len(orders[-1].logs) != expected:
            found = f"there are {len(orders[-1].logs):,} {order}-grams, and the header counts {expected:,}"
            raise heading.error(f"{found}. Get a whole copy, or mend the count.")
    if line.text != "\\end\\":
        raise line.error(f"expected \\end\\ but found {line.text[:40]!r}. Count every order in the header.")
    extra = next((line for line in cursor.lines() if line.text == "\\data\\"), None)
    if extra:
        raise extra.error("a second model begins. Give each a file of its own.")
    return Arpa(cursor.name, words.strings(), orders, lang, rules)


def _parse(lines: list[str], place: Place, order: int, words: Interner) -> Entries:
    """Unigrams add to `words`."""
    text = Strings.of_lines(lines)
    starts, ends, offsets = cut_at_spaces(text)
    rows = np.flatnonzero(np.diff(offsets))
    firsts = offsets[rows]
    widths = np.diff(offsets)[rows]

    def refuse(faulty: NDArray[np.bool_], message: str, details: NDArray[np.integer] | None = None) -> None:
        if faulty.any():
            row, *column = np.argwhere(faulty)[0].tolist()
            detail = widths[row] if details is None else words.strings()[details[row, *column]]
            raise place._replace(number=place.number + int(rows[row])).error(message.format(detail))

    def numbers(cells: Longs) -> Floats:
        values = _parse_decimals(text.data, starts[cells], ends[cells])
        for at in np.flatnonzero(np.isnan(values)).tolist():
            with suppress(ValueError):
                values[at] = float(text.data[starts[cells[at]] : ends[cells[at]]].tobytes())
        return values

    has_backoff = widths == order + 2
    refuse(
        ~has_backoff & (widths != order + 1),
        f"found {{}} columns. Give a probability, {order} words and perhaps a back-off.",
    )
    logs = numbers(firsts)
    backoffs = np.zeros(len(rows))
    backoffs[has_backoff] = numbers(firsts[has_backoff] + order + 1)
    # Some toolkits round a probability of one to just above it.
    faulty = ~((logs < 1e-4) & (backoffs < 38))
    refuse(faulty, "the probability or the back-off weight is not a logarithm. Write them as in -1.25.")
    cells = (firsts[:, None] + np.arange(1, order + 1)).ravel()
    known = len(words)
    ids = words.add_spans(text.data, starts[cells], ends[cells]).reshape(-1, order)
    if order == 1:
        refuse(ids != known + np.arange(len(ids))[:, None], "the word {} comes twice. Keep one of its lines.", ids)
    else:
        refuse(ids >= known, "the word {!r} is not among the unigrams. Add it to them.", ids)
    return Entries(ids, *(np.maximum(column, LOWEST).astype(np.float32) for column in (logs, backoffs)))


@kernel
def _parse_decimals(data: Bytes, starts: Longs, ends: Longs) -> Floats:
    """NaN for any but a short, plain decimal."""
    values = np.full(len(starts), np.nan)
    for cell in range(len(starts)):
        negative = data[starts[cell]] == ord("-")
        whole = 0
        digits = 0
        scale = 0
        plain = True
        for at in range(starts[cell] + negative, ends[cell]):
            if data[at] == ord(".") and not scale:
                scale = 1
            else:
                plain &= ord("0") <= data[at] <= ord("9")
                whole = 10 * whole + (data[at] & 15)
                digits = digits + 1
                scale = 10 * scale
        if plain and 0 < digits < 16:
            values[cell] = (-whole if negative else whole) / max(scale, 1)
    return values
