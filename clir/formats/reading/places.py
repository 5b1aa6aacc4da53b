"""Holds where something was read, so that an error can say so."""

from typing import NamedTuple

from clir.errors import ClirError


class Place(NamedTuple):
    name: str
    number: int = 0  # none, if zero
    unit: str = "line"

    def __str__(self) -> str:
        return f"{self.name}, {self.unit} {self.number}" if self.number else self.name

    def error(self, message: str) -> ClirError:
        return ClirError(f"{self}: {message}")


class Line(NamedTuple):
    name: str
    number: int
    text: str

    @property
    def place(self) -> Place:
        return Place(self.name, self.number)

    def error(self, message: str) -> ClirError:
        return self.place.error(message)
