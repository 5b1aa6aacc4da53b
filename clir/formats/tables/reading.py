"""Reads the translation tables of Moses, GIZA++, fast_align and Patapsco, and those that clir exports."""

import math
import re
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from clir.analysis.identification import look_swapped
from clir.analysis.languages import language_or_none, resolve_language
from clir.errors import ClirError
from clir.formats.moses import unescaped
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.json_values import JsonReader
from clir.formats.reading.numbers import Numbers
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Line
from clir.formats.reading.rows import Layout, Row, Table, read_table
from clir.formats.reading.sources import Source
from clir.runtime.arrays import Floats, Ints
from clir.runtime.logs import logger_of

log = logger_of(__name__)

FORMATS = "moses", "giza", "fast_align", "psq"
EMPTY_WORDS = frozenset({"NULL", "<eps>"})

_VALUE_NAMES = re.compile(r"p|prob|probability|weight|score|p[a-z]{4,6}")
_CONDITIONAL = re.compile(r"p\((\w+)\|(\w+)\)")
_SAMPLE = 2000
# Probabilities are written with few digits.
_ABOVE_ONE = 1.05

_Entry = tuple[str, str, float]


@dataclass(frozen=True)
class WordTable:
    """Entry `e` pairs `words[0][columns[0][e]]` with `words[1][columns[1][e]]`."""

    words: tuple[list[str], list[str]]
    columns: tuple[Ints, Ints]
    probabilities: Floats  # of one side's word, given the other's
    given: int  # that other side
    counts: dict[str, int] | None = None  # of the given words in the training text, where they are known

    def mirrored(self) -> "WordTable":
        return replace(self, words=self.words[::-1], columns=self.columns[::-1], given=1 - self.given)

    def sums(self, side: int) -> Floats:
        return np.bincount(self.columns[side], self.probabilities).astype(np.float64)


def read_tables(source: Source, vocabularies: Sequence[Source], how: ReadOptions) -> Iterator[WordTable]:
    """With their sides in the order of `how.langs`. GIZA++ numbers its words, and needs the two `vocabularies`."""
    for file in read_files(source, how):
        table, is_ordered = _read_table(file, vocabularies)
        if not len(table.probabilities):
            raise ClirError(f"{file.name} holds no entries. Each line needs two words and a probability.")
        table = _with_right_condition(table, file)
        yield table if is_ordered else _in_order(table, file)


def _read_table(file: TextFile, vocabularies: Sequence[Source]) -> tuple[WordTable, bool]:
    """Also whether the file has said which side is which language."""
    kind = file.how.input.format if file.how.input.format in FORMATS else None
    if kind == "psq" or (not kind and re.match(r'\{\s*"', file.start)):
        return _collect(_psq_entries(file), 0), False
    if "|||" in file.start.partition("\n")[0]:
        raise ClirError(f"{file.name} is a table of phrases. Give the table of words, such as Moses's lex.e2f.")

    def is_header(names: list[str]) -> bool:
        return len(names) >= 3 and bool(_VALUE_NAMES.fullmatch(names[2]))

    spaced = "\t" not in file.start.partition("\n")[0]
    table = read_table(file, Layout("two words and a probability", is_header, 3, single_words=spaced, verbatim=True))
    sample = list(islice(table.rows, _SAMPLE))
    rows = chain(sample, table.rows)
    if table.header and (said := _CONDITIONAL.fullmatch(table.header[2])):
        langs = list(map(language_or_none, table.header[:2]))
        wanted = list(map(resolve_language, file.how.langs))
        if langs not in (wanted, wanted[::-1]):
            raise ClirError(f"{file.name} is a table of {' and '.join(table.header[:2])}. Check --langs.")
        found = _collect(_entries(rows, table, file, logs=False), int(said[2] == table.header[1]))
        return found if langs == wanted else found.mirrored(), True

    numbered = bool(sample) and all("".join(row.cells[:2]).isdecimal() for row in sample)
    if not kind:
        has_logs = any(row.cells[0] == "<eps>" or "".join(row.cells[2:3]).startswith(("-", "−")) for row in sample)
        kind = "fast_align" if has_logs else "giza" if numbered else "moses"
    entries = _entries(rows, table, file, logs=kind == "fast_align")
    if kind == "giza" and numbered:
        return _with_vocabularies(_collect(entries, 0), vocabularies, file), False
    return _collect(entries, int(kind == "moses")), False


def _entries(rows: Iterator[Row], table: Table, file: TextFile, logs: bool) -> Iterator[_Entry]:
    numbers = Numbers("probability", ";")  # none reaches a thousand, so a comma marks a fraction

    def entry(row: Row) -> _Entry:
        line, cells = row
        width = len(table.header) or 3
        if len(cells) < width or any(cells[width:]):
            raise line.error(f"found {len(cells)} columns. Each line needs two words and a probability.")
        value = numbers.parse(cells[2], line)
        return cells[0], cells[1], _probability(math.exp(min(value, 1)) if logs else value, cells[2], line)

    return file.faults.sound(rows, entry)


def _psq_entries(file: TextFile) -> Iterator[_Entry]:
    reader = JsonReader(file)
    numbers = Numbers("probability", "")

    def entries(word: str, line: Line, row: object) -> list[_Entry]:
        if not isinstance(row, dict):
            raise line.error(f'{word} has no translations. Write it as in "{word}": {{"translation": 0.5}}.')
        return [(word, other, _probability(numbers.parse(str(p), line), str(p), line)) for other, p in row.items()]

    rows = ((word, Line(file.name, reader.place.number, ""), reader.value()) for word in reader.names())
    yield from chain.from_iterable(file.faults.sound(rows, lambda row: entries(*row)))
    reader.finish()


def _probability(value: float, written: str, line: Line) -> float:
    if not 0 <= value <= 1.001:
        raise line.error(f"{written} is not a probability. Give numbers from 0 to 1, or all as natural logarithms.")
    return value


def _collect(entries: Iterator[_Entry], given: int) -> WordTable:
    firsts: dict[str, int] = {}
    seconds: dict[str, int] = {}
    left = array("i")
    right = array("i")
    probabilities = array("d")
    for first, second, probability in entries:
        left.append(firsts.setdefault(first, len(firsts)))
        right.append(seconds.setdefault(second, len(seconds)))
        probabilities.append(probability)
    columns = np.array(left, np.int32), np.array(right, np.int32)
    return WordTable(
        (list(map(unescaped, firsts)), list(map(unescaped, seconds))), columns, np.array(probabilities), given
    )


def _with_vocabularies(table: WordTable, vocabularies: Sequence[Source], file: TextFile) -> WordTable:
    if not vocabularies:
        raise ClirError(f"{file.name} numbers its words, as GIZA++ does. Give their two files with --vocabularies.")
    listed = [read_vocabulary(source, file.how) for source in vocabularies]
    words = []
    for ids, vocabulary, source in zip(table.words, listed, vocabularies, strict=True):
        missing = [number for number in ids if number != "0" and number not in vocabulary]
        if missing:
            raise ClirError(
                f"{source} has no word {missing[0]}, which {file.name} uses. "
                "Give --vocabularies the files of the table's first and second column, in that order."
            )
        words.append([vocabulary[number][0] if number != "0" else "NULL" for number in ids])
    return replace(table, words=(words[0], words[1]), counts=dict(listed[0].values()))


def read_vocabulary(source: Source, how: ReadOptions) -> dict[str, tuple[str, int]]:
    """Each word of a GIZA++ vocabulary and its count, by its number."""

    def entry(line: Line) -> tuple[str, tuple[str, int]]:
        found = re.fullmatch(r"\s*(\d+)[ \t]+([^ \t]+)[ \t]+(\d{1,15})(?:\.\d*)?\s*", line.text)
        if not found:
            raise line.error("this is no entry of a GIZA++ vocabulary. It needs a number, a word and a count.")
        return found[1], (unescaped(found[2]), int(found[3]))

    return dict(found for file in read_files(source, how) for found in file.faults.sound(file.lines(), entry))


def _with_right_condition(table: WordTable, file: TextFile) -> WordTable:
    """A table may have been cut short, so only a sum above one shows that it is the other way round."""
    as_read, other = (int((table.sums(side) > _ABOVE_ONE).sum()) for side in (table.given, 1 - table.given))
    if not as_read:
        return table
    if other:
        log.warning("%s: the probabilities of %d words sum to more than one, and are scaled down", file.name, as_read)
        return table
    named = file.how.input.format in FORMATS
    log.warning(
        "%s sums to one for each word of column %d, not of column %d as its format would. %s",
        file.name, 2 - table.given, 1 + table.given, "Check --format." if named else "It is read as it sums.",
    )  # fmt: skip
    return table if named else replace(table, given=1 - table.given, counts=None)


def _in_order(table: WordTable, file: TextFile) -> WordTable:
    """Tools write each direction's table with its own order of languages."""
    step = len(table.probabilities) // _SAMPLE + 1
    sides = ([words[at] for at in column[::step]] for words, column in zip(table.words, table.columns, strict=True))
    first, second = map(resolve_language, file.how.langs)
    if not look_swapped(list(zip(*sides, strict=True)), (first, second)):
        return table
    log.warning("%s has %s in its first column and %s in its second, and is read that way", file.name, second, first)
    return table.mirrored()
