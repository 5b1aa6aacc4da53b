"""Parses JSON with the json module a record at a time, so that no more than one is in memory."""

import json
import math
import re
from collections.abc import Iterator
from itertools import chain

from clir.errors import ClirError, over_limit
from clir.formats.reading.files import TextFile, first_lines, is_blank
from clir.formats.reading.places import Place


class Numeral(str):
    """Keeps a number as it is written, so that an id of 1.10 is not read as 1.1."""

    __slots__ = ()


def plain_value(value: object) -> object:
    """Returns a numeral as a number, if one can hold it, and any other value as it is."""
    if not isinstance(value, Numeral):
        return value
    if len(value) < _LONGEST_TOKEN and math.isfinite(float(value)):
        return int(value) if value.lstrip("-").isdigit() else float(value)
    return "".join(value)  # as a plain string


# pandas writes NaN for an empty cell.
_DECODER = json.JSONDecoder(strict=False, parse_int=Numeral, parse_float=Numeral, parse_constant=lambda name: None)
_FLAT_TYPES = frozenset({str, Numeral, bool, type(None)})
_NOT_BLANK = re.compile(r"\S")
# What has been read may end inside a number, a name or an escape.
_LONGEST_TOKEN = 32


def read_records(file: TextFile, by_line: bool | None = None) -> Iterator[tuple[Place, dict[str, object]]]:
    """Returns the objects of JSON Lines, of a list, or that follow one another over several lines."""
    if by_line is None:
        by_line = is_json_lines(file.start)
    if by_line:
        return _line_records(file)
    return file.faults.sound(JsonReader(file).records(), lambda placed: _record(*placed))


def _line_records(file: TextFile) -> Iterator[tuple[Place, dict[str, object]]]:
    """Yields the object on each line. The usual one, flat and with nothing around it, costs one call of the parser."""
    nesting = file.how.limits.nesting
    for number, text in enumerate(chain.from_iterable(file.batches()), file.first_line):
        place = Place(file.name, number)
        try:
            value, end = _DECODER.raw_decode(text)
        except (json.JSONDecodeError, RecursionError):
            value = None
            end = 0
        if type(value) is dict and end == len(text) and _is_flat(value):
            yield place, value
        elif not is_blank(text):
            try:
                if not 0 < end == len(text):
                    value = _parse_line(text, place, nesting)
                _check_nesting(value, place, nesting)
                record = _record(place, value)
            except ClirError as error:
                file.faults.reject(error)
            else:
                yield record


def _record(place: Place, value: object) -> tuple[Place, dict[str, object]]:
    if not isinstance(value, dict):
        raise place.error('this is not a JSON object. Each record needs to be one, as in {"id": "1", "text": "..."}.')
    return place, value


def is_json_lines(start: str) -> bool:
    lines = [line.strip() for line in first_lines(start)]
    if lines[0] == "{" or lines[0].startswith("["):
        return False
    object_count = sum(line.startswith("{") for line in lines)
    return 2 * object_count >= len(lines)


def _parse_line(text: str, place: Place, nesting: int) -> object:
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        fault = f"{error.msg.removesuffix(' at')} at column {error.colno}"
        raise place.error(f"invalid JSON ({fault}). Each line needs one whole object.") from None
    except RecursionError:
        raise _too_deep(place, nesting) from None


def _is_flat(record: dict[str, object]) -> bool:
    return _FLAT_TYPES.issuperset(map(type, record.values()))


def _check_nesting(value: object, place: Place, nesting: int) -> None:
    if isinstance(value, str) or (isinstance(value, dict) and _is_flat(value)):
        return
    level = [value]
    for _ in range(nesting + 1):
        containers = [
            item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list)
        ]
        if not containers:
            return
        level = [item for container in containers for item in container if type(item) is not str]
    raise _too_deep(place, nesting)


def _too_deep(place: Place, nesting: int) -> ClirError:
    return over_limit(f"{place}: the JSON is nested", "nesting", nesting, "levels deep")


class JsonReader:
    """Steps into the outer lists and objects of a file, and leaves the values inside them to the json module.

    ijson streams too, but gives no line numbers, and refuses the NaN that Python writes for an empty cell.
    """

    def __init__(self, file: TextFile) -> None:
        self._file = file
        self._chunks = file.chunks()
        self._text = ""
        self._at = 0
        self._line = file.first_line

    @property
    def place(self) -> Place:
        self._peek()
        return Place(self._file.name, self._line)

    def records(self) -> Iterator[tuple[Place, object]]:
        while mark := self._peek():
            if mark == "[":
                for _ in self.items():
                    yield self.place, self.value()
            else:
                yield self.place, self.value()

    def items(self) -> Iterator[None]:
        """Stops before each item of a list, which the caller must then read."""
        return self._entries("[", "]")

    def names(self) -> Iterator[str]:
        """Stops before each value of an object, which the caller must then read."""
        for _ in self._entries("{", "}"):
            if self._peek() != '"':
                self._take('"')
            name = str(self.value())
            self._take(":")
            yield name

    def leaves(self) -> Iterator[tuple[Place, tuple[str, ...], object]]:
        """Yields each value in the rest of the file that is no object, with the names of the objects around it."""
        while self._peek():
            yield from self._leaves(())

    def _leaves(self, path: tuple[str, ...]) -> Iterator[tuple[Place, tuple[str, ...], object]]:
        nesting = self._file.how.limits.nesting
        if len(path) > nesting:
            raise _too_deep(self.place, nesting)
        if self._peek() != "{":
            yield self.place, path, self.value()
            return
        for name in self.names():
            yield from self._leaves((*path, name))

    def value(self) -> object:
        place = self.place
        nesting = self._file.how.limits.nesting
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
                if end + _LONGEST_TOKEN < len(self._text) or not self._read_more():
                    break
            except json.JSONDecodeError as error:
                cut_short = error.msg.startswith("Unterminated") or error.pos + _LONGEST_TOKEN > len(self._text)
                if not (cut_short and self._read_more()):
                    self._advance(error.pos)
                    raise self._invalid(error.msg.removesuffix(" at")) from None
            except RecursionError:
                raise _too_deep(place, nesting) from None
        self._advance(end)
        _check_nesting(value, place, nesting)
        return value

    def finish(self) -> None:
        if self._peek():
            raise self._invalid("there is more after its end")

    def _entries(self, opening: str, closing: str) -> Iterator[None]:
        self._take(opening)
        if self._peek() == closing:
            self._take(closing)
            return
        yield
        while self._take("," + closing) == ",":
            yield

    def _take(self, marks: str) -> str:
        mark = self._peek()
        if not mark or mark not in marks:
            raise self._invalid(f"expected {' or '.join(marks)} but found {mark or 'the end of the file'}")
        self._at += 1
        return mark

    def _peek(self) -> str:
        while True:
            mark = _NOT_BLANK.search(self._text, self._at)
            self._advance(mark.start() if mark else len(self._text))
            if self._at < len(self._text) or not self._read_more():
                return self._text[self._at : self._at + 1]

    def _advance(self, to: int) -> None:
        self._line += self._text.count("\n", self._at, to)
        self._at = to

    def _read_more(self) -> bool:
        """Doubles what is waiting, so that a long value is parsed only a few times."""
        waiting = len(self._text) - self._at
        self._file.check_size(waiting, self._line, "the JSON value that begins here", "line")
        added = []
        size = 0
        for chunk in self._chunks:
            added.append(chunk)
            size += len(chunk)
            if size > min(waiting, self._file.how.limits.line - waiting):
                break
        if size:
            self._text = "".join([self._text[self._at :], *added])
            self._at = 0
        return size > 0

    def _invalid(self, fault: str) -> ClirError:
        return Place(self._file.name, self._line).error(f"invalid JSON ({fault}). Mend it, or get a whole copy.")
