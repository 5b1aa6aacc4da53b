"""Reads the numbers of a table, which may have a decimal comma."""

import math
import re

from clir.formats.reading.places import Line

_WITH_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


class Numbers:
    """Reads one table's numbers. `1,234` counts as a fraction only if something else there shows decimal commas."""

    def __init__(self, what: str, delimiter: str) -> None:
        self._what = what
        self._has_decimal_commas = delimiter == ";"
        self._doubtful: tuple[Line, str] | None = None

    def parse(self, cell: str, line: Line) -> float:
        text = cell.replace("−", "-")
        if "," in text and _WITH_COMMA.fullmatch(text):
            if _MAYBE_THOUSANDS.fullmatch(text):
                self._doubtful = self._doubtful or (line, cell)
            else:
                self._has_decimal_commas = True
            text = text.replace(",", ".")
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if math.isnan(number):
            raise line.error(f"the {self._what} {cell[:40]!r} is not a number. Write it as in 1.5.")
        return number

    def finish(self) -> None:
        """Refuses a number such as `1,234`, if nothing in the whole table has shown what its comma means."""
        if self._doubtful and not self._has_decimal_commas:
            line, cell = self._doubtful
            raise line.error(f"the comma in {cell} could mark thousands or a fraction. Write numbers as in 1234.5.")
