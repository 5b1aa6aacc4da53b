"""The kinds of value that a setting can have, and how each is read."""

import codecs
import math
import re
from dataclasses import dataclass
from numbers import Real
from os import PathLike
from typing import Protocol

# Scores multiply and divide by several settings at once, and must stay within the range of a double.
_LARGEST = 1e50


class Rule(Protocol):
    def parse(self, value: object) -> object:
        """Raises ValueError with what was expected."""


@dataclass(frozen=True)
class OneOf:
    names: tuple[str, ...]

    def parse(self, value: object) -> str:
        if str(value).lower() not in self.names:
            raise ValueError(f"one of {', '.join(self.names)}")
        return str(value).lower()


class Switch:
    names = "true", "false"

    def parse(self, value: object) -> bool:
        spelled = str(value).lower()
        if spelled not in ("true", "yes", "on", "false", "no", "off"):
            raise ValueError("true or false")
        return spelled in ("true", "yes", "on")


@dataclass(frozen=True)
class Number:
    low: float
    high: float = math.inf
    whole: bool = False

    def parse(self, value: object) -> float:
        number = _as_float(value)
        is_in_range = math.isfinite(number) and self.low <= number <= self.high
        if not is_in_range or (self.whole and number % 1):
            raise ValueError(self._expected())
        if abs(number) > _LARGEST:
            raise ValueError(f"a number of at most {_LARGEST:g}")
        if 0 < abs(number) < 1 / _LARGEST:
            raise ValueError(f"0, or a number that is not nearer to it than {1 / _LARGEST:g}")
        return int(number) if self.whole else number

    def _expected(self) -> str:
        kind = "a whole number" if self.whole else "a number"
        if self.high == math.inf:
            return f"{kind} of at least {self.low:g}"
        return f"{kind} from {self.low:g} to {self.high:g}"


def _as_float(value: object) -> float:
    """Returns NaN for anything that is no number, including True and False."""
    if isinstance(value, bool) or not isinstance(value, Real | str):
        return math.nan
    try:
        return float(value)
    except (ValueError, OverflowError):
        return math.nan


class Name:
    def parse(self, value: object) -> str:
        if not isinstance(value, str | PathLike) or not str(value).strip():
            raise ValueError("a name")
        return str(value).strip()


@dataclass(frozen=True)
class Sum:
    """Reads some of the names, joined by plus signs."""

    names: tuple[str, ...]

    def parse(self, value: object) -> str:
        chosen = {name.strip() for name in str(value).lower().split("+")}
        if not chosen <= set(self.names):
            raise ValueError(f"one of {', '.join(self.names)}, or several joined by +")
        return "+".join(name for name in self.names if name in chosen)


class Cutoffs:
    def parse(self, value: object) -> str:
        cells = str(value).strip("[]()").replace(",", " ").split()
        numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 10]
        # An n-gram needs its shorter forms, which are never rarer than it is.
        if not numbers or len(numbers) < len(cells) or numbers != sorted(numbers):
            raise ValueError("whole numbers that do not fall, for bigrams and up, as in 0,1")
        return ",".join(map(str, numbers))


class LanguageFiles:
    def parse(self, value: object) -> str:
        form = r"\s*([\w-]+:.+|[^:\s][^:]*)"
        if not isinstance(value, str) or not all(re.fullmatch(form, part) for part in value.split(",")):
            raise ValueError(
                "a neural model, a language and a model as in de:news.arpa, or several with commas between"
            )
        return value


class Files:
    """Holds files as one text, so that they can be saved. A list gives a line for each, whatever commas it has."""

    def parse(self, value: object) -> str:
        if isinstance(value, str) and value.strip():
            return value
        several = [value] if isinstance(value, PathLike) else value
        if isinstance(several, list | tuple) and all(isinstance(file, str | PathLike) for file in several):
            return "".join(f"{file}\n" for file in several) or "\n"
        raise ValueError("a file, several with commas between or, in Python, a list of them")

    @staticmethod
    def listed(value: str | None) -> list[str]:
        if not value:
            return []
        separator = "\n" if "\n" in value else ","
        files = [file.strip() for file in value.split(separator)]
        return [file for file in files if file]


class WordListRule:
    def parse(self, value: object) -> str | frozenset[str]:
        if isinstance(value, str | PathLike) and str(value).strip():
            return str(value)
        if isinstance(value, list | tuple | set | frozenset) and all(isinstance(word, str) for word in value):
            return frozenset(value)
        raise ValueError("a file of words or, in Python, a list of them")


class Encoding:
    def parse(self, value: object) -> str:
        name = str(value).lower().replace("windows-874", "cp874")
        try:
            # This also refuses codecs that are no character sets, such as base64 and idna.
            b"text".decode(name, "replace")
            return codecs.lookup(name).name
        except (LookupError, ValueError):
            raise ValueError("an encoding such as windows-1252, koi8-r, gb18030 or shift_jis") from None
