"""Conditions on fields, as `--where` takes them, and the documents that meet them."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from clir.errors import ClirError, abridged, did_you_mean
from clir.index.field_index import DIGITS, LAST_CHARACTER, LONGEST_VALUE, NUMBER, TEXT, as_number, field_key, folded
from clir.index.language_index import LanguageIndex
from clir.index.segment import Segment
from clir.runtime.arrays import Flags

_CONDITION = re.compile(r"([^=<>!]+)(==?|!=|[<>]=?)(.*)", re.DOTALL)
_ALTERNATIVE = re.compile(r'(?:\s*"(?P<quoted>.+?)"(?P<star>\*)?\s*|(?P<bare>[^|]*))\|', re.DOTALL)
_QUOTED_AMONG_OTHERS = re.compile(r'."\*?\s*\|')
_DATE = re.compile(r"[0-9]{4}(-[0-9]{2}){0,2}")
_OTHER_DATE = re.compile(
    r"[0-9]{1,2}[./-][0-9]{1,2}[./-][0-9]{2,4}|[0-9]{4}([./][0-9]{1,2}){2}|[0-9]{4}(-[0-9]{1,2}){2}"
)
# It sorts after whatever a longer date goes on with: a hyphen, a space or a `t`.
_AFTER_A_DATE = "u"

_Range = tuple[str, str]  # of keys, without the field's name and without the second


@dataclass(frozen=True)
class Condition:
    name: str
    operator: str
    value: str
    is_literal: bool = False  # whether bars and stars are part of the value

    @classmethod
    def parse(cls, text: str) -> "Condition":
        found = _CONDITION.fullmatch(text.strip())
        if not found or not found[3].strip() or found[3][0] in "<>=":
            raise ClirError(
                f"{text!r:.60} is no condition. Write it as in type=pdf, 'path=reports/*' or 'date>=2020-06', "
                "in quotes for the shell."
            )
        value = found[3].strip()
        is_quoted = (
            len(value) > 2 and value[0] == value[-1] and value[0] in "\"'" and not _QUOTED_AMONG_OTHERS.search(value)
        )
        if is_quoted:
            value = value[1:-1]
        if found[2][0] in "<>" and _OTHER_DATE.fullmatch(value) and not _DATE.fullmatch(value):
            raise ClirError(f"in {text!r}, the date would be compared as text. Write it as in 2020-06-30.")
        return cls(folded(found[1]), found[2].replace("==", "="), folded(value, None), is_quoted)

    def as_meant_in(self, indexes: Iterable[LanguageIndex]) -> "Condition":
        """Takes a value such as `4*` literally if a document has just that, so that it can be typed as it is shown."""
        key = field_key(self.name) + TEXT + folded(self.value)
        is_held = any(_has_key_between(index, key, f"{key}\0") for index in indexes)
        return replace(self, is_literal=True) if is_held else self

    def met_in(self, segment: Segment) -> Flags:
        flags = np.zeros(len(segment.id_ranks), bool)
        name = field_key(self.name)
        for low, high in self._ranges() if self.operator[0] in "<>" else self._values():
            flags[segment.field_index.between(name + low, name + high)] = True
        return ~flags if self.operator == "!=" else flags

    def misread_in(self, index: LanguageIndex) -> str | None:
        """A value that a range of dates or numbers cannot place, if the field's first or last is one."""
        is_number = bool(as_number(self.value))
        if self.operator[0] not in "<>" or not (is_number or _DATE.match(self.value)):
            return None
        for segment, kind in product(index.segments, [TEXT] if is_number else [TEXT, DIGITS]):
            name = field_key(self.name) + kind
            for key in segment.field_index.ends(name, name + LAST_CHARACTER, segment.is_live):
                value = key.removeprefix(name)
                if not _DATE.match(value) or value[4:5] not in ("", "-"):
                    return value
        return None

    def alternatives(self) -> Iterator[tuple[str, bool]]:
        """Yields each value that the bars part, and whether a star follows it. Inside quotes both are text."""
        if self.is_literal:
            yield folded(self.value), False
            return
        for alternative in _ALTERNATIVE.finditer(f"{self.value}|"):
            if alternative["quoted"]:
                yield folded(alternative["quoted"]), bool(alternative["star"])
            else:
                value = alternative["bare"].strip()
                yield value.removesuffix("*")[:LONGEST_VALUE], value.endswith("*")

    def _values(self) -> Iterator[_Range]:
        for value, is_prefix in self.alternatives():
            if is_prefix:
                yield from ((kind + value, kind + value + LAST_CHARACTER) for kind in (TEXT, DIGITS))
                continue
            yield from ((kind + value, f"{kind}{value}\0") for kind in (TEXT, DIGITS))
            # A code such as 007 is not the number 7.
            number = as_number(value)
            if number and not re.match("0[0-9]|[0-9]{16}", value):
                yield NUMBER + number, f"{NUMBER}{number}\0"
            if _DATE.fullmatch(value):
                marks = " t" if value.count("-") == 2 else "-"
                yield from ((f"{TEXT}{value}{mark}0", f"{TEXT}{value}{mark}:") for mark in marks)

    def _ranges(self) -> Iterator[_Range]:
        """A number is compared with numbers, and other text with text. A year, a month or a day is all of its time."""

        def of(kind: str, value: str, after: str, lowest: str = "", highest: str = LAST_CHARACTER) -> _Range:
            bound = kind + value + after * (self.operator in (">", "<="))
            return (bound, kind + highest) if self.operator[0] == ">" else (kind + lowest, bound)

        number = as_number(self.value)
        if number:
            yield of(NUMBER, number, "\0")
        if _DATE.fullmatch(self.value):
            yield of(TEXT, self.value, _AFTER_A_DATE, "0", ":")
            if not number:
                # A value that is only a year counts as its first day.
                year = int(self.value[:4]) + 0.5 * (self.value[4:] not in ("-01", "-01-01"))
                yield of(NUMBER, as_number(str(year)) or "", "\0")
        elif not number:
            yield of(TEXT, self.value, "\0")


def meeting(index: LanguageIndex, conditions: Sequence[Condition]) -> Flags:
    """Whether each document meets them all."""
    flags = index.flags(conditions[0].met_in)
    for condition in conditions[1:]:
        flags &= index.flags(condition.met_in)
    return flags


def has_field(index: LanguageIndex, name: str) -> bool:
    key = field_key(name)
    return _has_key_between(index, key, key + LAST_CHARACTER)


def check_field(name: str, indexes: Collection[LanguageIndex]) -> None:
    if not any(has_field(index, name) for index in indexes):
        raise ClirError(f"no document has the field {name}.{_advice(name, indexes)}")


def _advice(name: str, indexes: Collection[LanguageIndex]) -> str:
    if name in ("lang", "language"):
        return " To choose languages, give --only."
    known = sorted({name for index in indexes for name in field_names(index)})
    if not known:
        return " These documents have no fields."
    return did_you_mean(name, known) or f" The fields are {abridged(known, 30)}."


def field_names(index: LanguageIndex) -> list[str]:
    names = {name for segment in index.segments for name in segment.field_index.names()}
    return sorted(name for name in names if has_field(index, name))


def _has_key_between(index: LanguageIndex, low: str, high: str) -> bool:
    return any(segment.field_index.ends(low, high, segment.is_live) for segment in index.segments)
