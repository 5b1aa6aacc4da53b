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

_Range = tuple[str, str]  # from one key up to another, which is left out; both lack the field's name


@dataclass(frozen=True)
class Condition:
    """Compares a field with a value, as in `type=pdf|docx`, `path=reports/*` or `date>=2020-06`."""

    name: str
    operator: str
    value: str
    is_literal: bool = False  # whether bars and stars are part of the value

    @classmethod
    def parse(cls, text: str) -> "Condition":
        match = _CONDITION.fullmatch(text.strip())
        if not match or not match[3].strip() or match[3][0] in "<>=":
            raise ClirError(
                f"{text!r:.60} is no condition. Write it as in type=pdf, 'path=reports/*' or 'date>=2020-06', "
                "in quotes for the shell."
            )
        name, operator, value = match.groups()
        value = value.strip()
        has_quotes = len(value) > 2 and value[0] == value[-1] and value[0] in "\"'"
        is_quoted = has_quotes and not _QUOTED_AMONG_OTHERS.search(value)
        if is_quoted:
            value = value[1:-1]
        if operator[0] in "<>" and _OTHER_DATE.fullmatch(value) and not _DATE.fullmatch(value):
            raise ClirError(f"in {text!r}, the date would be compared as text. Write it as in 2020-06-30.")
        return cls(folded(name), operator.replace("==", "="), folded(value, None), is_quoted)

    def as_meant_in(self, indexes: Iterable[LanguageIndex]) -> "Condition":
        """Takes a value such as `4*` literally if a document has just that, so that it can be typed as it is shown."""
        key = field_key(self.name) + TEXT + folded(self.value)
        is_held = any(_has_key_between(index, key, f"{key}\0") for index in indexes)
        return replace(self, is_literal=True) if is_held else self

    def met_in(self, segment: Segment) -> Flags:
        flags = np.zeros(len(segment.id_ranks), bool)
        name = field_key(self.name)
        key_ranges = self._ranges() if self.operator[0] in "<>" else self._values()
        for low, high in key_ranges:
            flags[segment.field_index.between(name + low, name + high)] = True
        return ~flags if self.operator == "!=" else flags

    def misread_in(self, index: LanguageIndex) -> str | None:
        """Returns a value that a range of dates or numbers cannot place, if the field's first or last is one."""
        is_number = bool(as_number(self.value))
        if self.operator[0] not in "<>" or not (is_number or _DATE.match(self.value)):
            return None
        kinds = [TEXT] if is_number else [TEXT, DIGITS]
        for segment, kind in product(index.segments, kinds):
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
        """Yields the ranges of the keys that equal one of the alternatives."""
        for value, is_prefix in self.alternatives():
            ending = LAST_CHARACTER if is_prefix else "\0"
            for kind in (TEXT, DIGITS):
                yield kind + value, kind + value + ending
            if is_prefix:
                continue
            # A code such as 007 is not the number 7.
            number = as_number(value)
            if number and not re.match("0[0-9]|[0-9]{16}", value):
                yield NUMBER + number, f"{NUMBER}{number}\0"
            if _DATE.fullmatch(value):
                # A day goes on with a time, and a year or a month with a hyphen. Then comes a digit.
                marks = " t" if value.count("-") == 2 else "-"
                for mark in marks:
                    yield f"{TEXT}{value}{mark}0", f"{TEXT}{value}{mark}:"

    def _ranges(self) -> Iterator[_Range]:
        """Yields the ranges of the keys that meet an inequality.

        A number is compared with numbers, and other text with text. A year, a month or a day is all of its time.
        """
        number = as_number(self.value)
        if number:
            yield self._side_of(NUMBER, number)
        if _DATE.fullmatch(self.value):
            yield self._side_of(TEXT, self.value, after=_AFTER_A_DATE, lowest="0", highest=":")
            if not number:
                # A value that is only a year counts as its first day, so any later date lies between two years.
                year = float(self.value[:4])
                if self.value[4:] not in ("-01", "-01-01"):
                    year += 0.5
                yield self._side_of(NUMBER, as_number(str(year)) or "")
        elif not number:
            yield self._side_of(TEXT, self.value)

    def _side_of(
        self, kind: str, value: str, after: str = "\0", lowest: str = "", highest: str = LAST_CHARACTER
    ) -> _Range:
        """Returns the keys on the operator's side of a value. With `after` added, it sorts past all that equal it."""
        bound = kind + value
        if self.operator in (">", "<="):
            bound += after
        if self.operator[0] == ">":
            return bound, kind + highest
        return kind + lowest, bound


def meeting(index: LanguageIndex, conditions: Sequence[Condition]) -> Flags:
    """Flags the documents that meet all the conditions."""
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
    known = sorted({field for index in indexes for field in field_names(index)})
    if not known:
        return " These documents have no fields."
    return did_you_mean(name, known) or f" The fields are {abridged(known, 30)}."


def field_names(index: LanguageIndex) -> list[str]:
    names = {name for segment in index.segments for name in segment.field_index.names()}
    return sorted(name for name in names if has_field(index, name))


def _has_key_between(index: LanguageIndex, low: str, high: str) -> bool:
    return any(segment.field_index.ends(low, high, segment.is_live) for segment in index.segments)
