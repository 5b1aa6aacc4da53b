"""Reads ARPA files, a block of lines at a time."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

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


class ArpaEntries(NamedTuple):
    """Holds n-grams of one order, with logarithms to base 10. A missing back-off weight is 0.

    If the unigrams are `a b c`, the line `-0.5 a c -0.25` has the words `[0, 2]`, the log -0.5 and the back-off -0.25.
    """

    words: Ints  # a row for each n-gram, of places in the vocabulary
    logs: Singles
    backoffs: Singles

    @classmethod
    def joined(cls, blocks: Iterable["ArpaEntries"]) -> "ArpaEntries":
        words, logs, backoffs = zip(*blocks, strict=True)
        return cls(np.concatenate(words), np.concatenate(logs), np.concatenate(backoffs))


@dataclass(frozen=True)
class Arpa:
    name: str
    vocabulary: Strings  # in the order of the unigrams
    orders: list[ArpaEntries]
    lang: str | None
    rules: int  # the version of the language's rules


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
        """Yields the lines up to the next heading in blocks, each with the place of its first line."""
        while self._has_more():
            lines = self._batch[self._at :]
            place = Place(self.name, self._first + self._at)
            size = len(lines)
            # One search of the whole block is far quicker than a look at each line.
            if "\\" in "".join(lines):
                headings = (offset for offset, line in enumerate(lines) if line.lstrip(" \t").startswith("\\"))
                size = next(headings, size)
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


def read_arpa(file: TextFile) -> Arpa:
    cursor = _Cursor(file)
    lang, rules = _read_notes(cursor)
    counts, heading = _read_counts(cursor)
    words = Interner()
    orders = []
    for order, expected in enumerate(counts, 1):
        if heading.text != f"\\{order}-grams:":
            raise heading.error(
                f"expected \\{order}-grams: but found {heading.text[:40]!r}. Check the file's sections."
            )
        blocks = [_parse(lines, place, order, words) for place, lines in cursor.blocks()]
        next_heading = cursor.line()
        entries = ArpaEntries.joined(blocks)
        if len(entries.logs) != expected:
            fault = f"there are {len(entries.logs):,} {order}-grams, and the header counts {expected:,}"
            raise heading.error(f"{fault}. Get a whole copy, or mend the count.")
        orders.append(entries)
        heading = next_heading
    if heading.text != "\\end\\":
        raise heading.error(f"expected \\end\\ but found {heading.text[:40]!r}. Count every order in the header.")
    for line in cursor.lines():
        if line.text == "\\data\\":
            raise line.error("a second model begins. Give each a file of its own.")
    return Arpa(cursor.name, words.strings(), orders, lang, rules)


def _read_notes(cursor: _Cursor) -> tuple[str | None, int]:
    """Reads up to the start of the data, and returns the language and the rules' version that clir's notes name."""
    lang = None
    rules = 1
    for line in cursor.lines():
        note = " ".join(line.text.split())
        if note.startswith(LANGUAGE_NOTE):
            lang = language_or_none(note.removeprefix(LANGUAGE_NOTE))
            if not lang:
                raise line.error("this names no language. Give the code of the one that the model was trained with.")
        if note.startswith(RULES_NOTE):
            version = note.removeprefix(RULES_NOTE)
            if version not in map(str, range(1, VERSION + 1)):
                raise line.error(f"this clir has no version {version[:20]} of the languages' rules. Upgrade clir.")
            rules = int(version)
        if line.text == "\\data\\":
            return lang, rules
    raise ClirError(f"{cursor.name} has no line \\data\\, so it is not ARPA. Give ARPA, or a model made by clir.")


def _read_counts(cursor: _Cursor) -> tuple[list[int], Line]:
    """Returns the number of n-grams that the header gives for each order, and the line after the header."""
    counts: list[int] = []
    line = cursor.line()
    while count := _COUNT.fullmatch(line.text):
        if int(count[1]) != len(counts) + 1:
            raise line.error(f"expected the count of order {len(counts) + 1}. List the orders from 1 up.")
        counts.append(int(count[2]))
        line = cursor.line()
    if not counts or not counts[0]:
        raise line.error("no words are counted. After \\data\\, write lines such as `ngram 1=500`.")
    return counts, line


def _parse(lines: list[str], place: Place, order: int, words: Interner) -> ArpaEntries:
    """Returns the n-grams of a block of lines that begins at `place`. The words of unigrams are added to `words`."""
    text = Strings.of_lines(lines)
    # The cells are numbered through the whole block. A row is a line that is not blank.
    starts, ends, offsets = cut_at_spaces(text)
    rows = np.flatnonzero(np.diff(offsets))
    first_cells = offsets[rows]
    widths = np.diff(offsets)[rows]

    def error_in(row: int, message: str) -> ClirError:
        return place._replace(number=place.number + int(rows[row])).error(message)

    def numbers_in(cells: Longs) -> Floats:
        values = _parse_decimals(text.data, starts[cells], ends[cells])
        # Python reads what the kernel does not, such as exponents and -inf.
        for unread in np.flatnonzero(np.isnan(values)).tolist():
            cell = cells[unread]
            with suppress(ValueError):
                values[unread] = float(text.data[starts[cell] : ends[cell]].tobytes())
        return values

    has_backoff = widths == order + 2
    has_wrong_width = ~has_backoff & (widths != order + 1)
    if has_wrong_width.any():
        row = int(has_wrong_width.argmax())
        raise error_in(row, f"found {widths[row]} columns. Give a probability, {order} words and perhaps a back-off.")

    logs = numbers_in(first_cells)
    backoffs = np.zeros(len(rows))
    backoffs[has_backoff] = numbers_in(first_cells[has_backoff] + order + 1)
    # Some toolkits round a probability of one to just above it.
    are_logarithms = (logs < 1e-4) & (backoffs < 38)
    if not are_logarithms.all():
        row = int(are_logarithms.argmin())
        raise error_in(row, "the probability or the back-off weight is not a logarithm. Write them as in -1.25.")

    word_cells = (first_cells[:, None] + np.arange(1, order + 1)).ravel()
    known_count = len(words)
    ids = words.add_spans(text.data, starts[word_cells], ends[word_cells]).reshape(-1, order)
    if order == 1:
        # Each unigram is a new word, and so gets the next id.
        is_faulty = ids != known_count + np.arange(len(ids))[:, None]
        fault = "the word {} comes twice. Keep one of its lines."
    else:
        is_faulty = ids >= known_count
        fault = "the word {!r} is not among the unigrams. Add it to them."
    if is_faulty.any():
        row, column = np.argwhere(is_faulty)[0].tolist()
        raise error_in(row, fault.format(words.strings()[ids[row, column]]))
    return ArpaEntries(ids, _stored(logs), _stored(backoffs))


def _stored(logs: Floats) -> Singles:
    return np.maximum(logs, LOWEST).astype(np.float32)


@kernel
def _parse_decimals(data: Bytes, starts: Longs, ends: Longs) -> Floats:
    """Returns the number in `data[starts[cell]:ends[cell]]` for each cell, or NaN if it is no short, plain decimal.

    The number is its digits, read as one integer, over 10 to the power of how many follow the point. With at most 15
    digits both are exact as floats, so the quotient is correctly rounded.
    """
    values = np.full(len(starts), np.nan)
    for cell in range(len(starts)):
        negative = data[starts[cell]] == ord("-")
        whole = 0
        digits = 0
        scale = 0  # until the point is met
        plain = True
        first_digit = starts[cell] + 1 if negative else starts[cell]
        for position in range(first_digit, ends[cell]):
            if data[position] == ord(".") and not scale:
                scale = 1
            else:
                plain &= ord("0") <= data[position] <= ord("9")
                whole = 10 * whole + (data[position] & 15)  # the low four bits of an ASCII digit are its value
                digits += 1
                scale = 10 * scale
        if plain and 0 < digits < 16:
            values[cell] = (-whole if negative else whole) / max(scale, 1)
    return values
