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
from clir.formats.reading.rows import Layout, Row, TextTable, read_table
from clir.formats.reading.sources import Source
from clir.runtime.arrays import Floats, Ints
from clir.runtime.logs import logger_of

log = logger_of(__name__)

FORMATS = "moses", "giza", "fast_align", "psq"
EMPTY_WORDS = frozenset({"NULL", "<eps>"})

_VALUE_NAMES = re.compile(r"p|prob|probability|weight|score|p[a-z]{4,6}")
_CONDITIONAL = re.compile(r"p\((\w+)\|(\w+)\)")
_SAMPLE = 2000
# Probabilities are written with few digits, so a word's may sum to a little more than one.
_ABOVE_ONE = 1.05

_Entry = tuple[str, str, float]


@dataclass(frozen=True)
class WordTable:
    """Holds a table whose entry `e` pairs `words[0][columns[0][e]]` with `words[1][columns[1][e]]`.

    For example, p(Bank | bank) = 0.7 and p(Ufer | bank) = 0.3 have the words `(["bank"], ["Bank", "Ufer"])`, the
    columns `([0, 0], [0, 1])` and the probabilities `[0.7, 0.3]`, and the given side is 0.
    """

    words: tuple[list[str], list[str]]
    columns: tuple[Ints, Ints]
    probabilities: Floats  # of one side's word, given the other's
    given: int  # that other side
    counts: dict[str, int] | None = None  # of the given words in the training text, where they are known

    def mirrored(self) -> "WordTable":
        return replace(self, words=self.words[::-1], columns=self.columns[::-1], given=1 - self.given)

    def sums(self, side: int) -> Floats:
        """Returns the sum of the probabilities in each word's entries, for the words of one side."""
        return np.bincount(self.columns[side], self.probabilities).astype(np.float64)


def read_tables(source: Source, vocabularies: Sequence[Source], how: ReadOptions) -> Iterator[WordTable]:
    """Yields each file's table, with its sides in the order of `how.langs`.

    GIZA++ numbers its words, so its tables need the two `vocabularies`.
    """
    for file in read_files(source, how):
        table, is_ordered = _read_table(file, vocabularies)
        if not len(table.probabilities):
            raise ClirError(f"{file.name} holds no entries. Each line needs two words and a probability.")
        table = _with_right_condition(table, file)
        yield table if is_ordered else _in_order(table, file)


def _read_table(file: TextFile, vocabularies: Sequence[Source]) -> tuple[WordTable, bool]:
    """Returns the table, and whether the file has said which side is which language."""
    kind = file.how.input.format if file.how.input.format in FORMATS else None
    if kind == "psq" or (not kind and re.match(r'\{\s*"', file.start)):
        return _collect(_psq_entries(file), given=0), False
    first_line = file.start.partition("\n")[0]
    if "|||" in first_line:
        raise ClirError(f"{file.name} is a table of phrases. Give the table of words, such as Moses's lex.e2f.")

    def is_header(names: list[str]) -> bool:
        return len(names) >= 3 and bool(_VALUE_NAMES.fullmatch(names[2]))

    is_spaced = "\t" not in first_line
    table = read_table(file, Layout("two words and a probability", is_header, 3, single_words=is_spaced, verbatim=True))
    sample = list(islice(table.rows, _SAMPLE))
    rows = chain(sample, table.rows)
    conditional = _CONDITIONAL.fullmatch(table.header[2]) if table.header else None
    if conditional:
        return _read_labelled(rows, table, file, given_name=conditional[2]), True

    is_numbered = bool(sample) and all("".join(row.cells[:2]).isdecimal() for row in sample)
    kind = kind or _guess_format(sample, is_numbered)
    entries = _entries(rows, table, file, logs=kind == "fast_align")
    if kind == "giza" and is_numbered:
        return _with_vocabularies(_collect(entries, given=0), vocabularies, file), False
    return _collect(entries, given=1 if kind == "moses" else 0), False


def _read_labelled(rows: Iterator[Row], table: TextTable, file: TextFile, given_name: str) -> WordTable:
    """Reads a table whose header names its languages and its direction, as in `en de p(de|en)`."""
    langs = list(map(language_or_none, table.header[:2]))
    wanted = list(map(resolve_language, file.how.langs))
    if langs not in (wanted, wanted[::-1]):
        raise ClirError(f"{file.name} is a table of {' and '.join(table.header[:2])}. Check --langs.")
    given = 1 if given_name == table.header[1] else 0
    word_table = _collect(_entries(rows, table, file, logs=False), given)
    return word_table if langs == wanted else word_table.mirrored()


def _guess_format(sample: list[Row], is_numbered: bool) -> str:
    """Tells fast_align by its empty word or its logarithms, and GIZA++ by its numbers in place of words."""
    for _, cells in sample:
        is_negative = len(cells) > 2 and cells[2].startswith(("-", "−"))
        if cells[0] == "<eps>" or is_negative:
            return "fast_align"
    return "giza" if is_numbered else "moses"


def _entries(rows: Iterator[Row], table: TextTable, file: TextFile, logs: bool) -> Iterator[_Entry]:
    numbers = Numbers("probability", ";")  # none reaches a thousand, so a comma marks a fraction

    def entry(row: Row) -> _Entry:
        line, cells = row
        width = len(table.header) or 3
        if len(cells) < width or any(cells[width:]):
            raise line.error(f"found {len(cells)} columns. Each line needs two words and a probability.")
        value = numbers.parse(cells[2], line)
        if logs:
            # A large value would overflow, and is refused in any case.
            value = math.exp(min(value, 1))
        return cells[0], cells[1], _probability(value, cells[2], line)

    return file.faults.sound(rows, entry)


def _psq_entries(file: TextFile) -> Iterator[_Entry]:
    reader = JsonReader(file)
    numbers = Numbers("probability", "")

    def entries_of(row: tuple[str, Line, object]) -> list[_Entry]:
        word, line, translations = row
        if not isinstance(translations, dict):
            raise line.error(f'{word} has no translations. Write it as in "{word}": {{"translation": 0.5}}.')
        entries = []
        for translation, value in translations.items():
            written = str(value)
            probability = _probability(numbers.parse(written, line), written, line)
            entries.append((word, translation, probability))
        return entries

    rows = ((word, Line(file.name, reader.place.number, ""), reader.value()) for word in reader.names())
    yield from chain.from_iterable(file.faults.sound(rows, entries_of))
    reader.finish()


def _probability(value: float, written: str, line: Line) -> float:
    if not 0 <= value <= 1.001:
        raise line.error(f"{written} is not a probability. Give numbers from 0 to 1, or all as natural logarithms.")
    return value


def _collect(entries: Iterator[_Entry], given: int) -> WordTable:
    first_ids: dict[str, int] = {}
    second_ids: dict[str, int] = {}
    first_column = array("i")
    second_column = array("i")
    probabilities = array("d")
    for first, second, probability in entries:
        first_column.append(first_ids.setdefault(first, len(first_ids)))
        second_column.append(second_ids.setdefault(second, len(second_ids)))
        probabilities.append(probability)
    columns = np.array(first_column, np.int32), np.array(second_column, np.int32)
    words = list(map(unescaped, first_ids)), list(map(unescaped, second_ids))
    return WordTable(words, columns, np.array(probabilities), given)


def _with_vocabularies(table: WordTable, vocabularies: Sequence[Source], file: TextFile) -> WordTable:
    """Returns a table of GIZA++ with words in place of their numbers. Number 0 is the empty word."""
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
    """Returns each word of a GIZA++ vocabulary and its count, by its number."""

    def entry(line: Line) -> tuple[str, tuple[str, int]]:
        match = re.fullmatch(r"\s*(\d+)[ \t]+([^ \t]+)[ \t]+(\d{1,15})(?:\.\d*)?\s*", line.text)
        if not match:
            raise line.error("this is no entry of a GIZA++ vocabulary. It needs a number, a word and a count.")
        number, word, count = match.groups()
        return number, (unescaped(word), int(count))

    vocabulary: dict[str, tuple[str, int]] = {}
    for file in read_files(source, how):
        vocabulary.update(file.faults.sound(file.lines(), entry))
    return vocabulary


def _with_right_condition(table: WordTable, file: TextFile) -> WordTable:
    """Returns the table with its other side as the given one, if its sums call for that and no format was named.

    A table may have been cut short, so only a sum above one shows that it is the other way round.
    """

    def words_above_one(side: int) -> int:
        return int((table.sums(side) > _ABOVE_ONE).sum())

    other_side = 1 - table.given
    excess_count = words_above_one(table.given)
    if not excess_count:
        return table
    if words_above_one(other_side):
        log.warning(
            "%s: the probabilities of %d words sum to more than one, and are scaled down", file.name, excess_count
        )
        return table
    is_format_named = file.how.input.format in FORMATS
    log.warning(
        "%s sums to one for each word of column %d, not of column %d as its format would. %s",
        file.name,
        other_side + 1,
        table.given + 1,
        "Check --format." if is_format_named else "It is read as it sums.",
    )
    if is_format_named:
        return table
    return replace(table, given=other_side, counts=None)


def _in_order(table: WordTable, file: TextFile) -> WordTable:
    """Returns the table with its sides in the order of the languages, as far as a sample of its words tells.

    Tools write each direction's table with its own order of languages.
    """
    step = len(table.probabilities) // _SAMPLE + 1
    first_words = [table.words[0][word] for word in table.columns[0][::step]]
    second_words = [table.words[1][word] for word in table.columns[1][::step]]
    sample = list(zip(first_words, second_words, strict=True))
    first, second = map(resolve_language, file.how.langs)
    if not look_swapped(sample, (first, second)):
        return table
    log.warning("%s has %s in its first column and %s in its second, and is read that way", file.name, second, first)
    return table.mirrored()
