"""Refuses broken records or, if the user wishes, skips and counts them."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from clir.errors import ClirError
from clir.runtime.logs import logger_of

log = logger_of(__name__)

Raw = TypeVar("Raw")
Parsed = TypeVar("Parsed")

_SHOWN = 3


class Faults:
    def __init__(self, skip: bool) -> None:
        self._skip = skip
        self.count = 0

    def reject(self, error: ClirError) -> None:
        if not self._skip:
            raise ClirError(f"{error} --skip-bad leaves out what is broken.") from None
        self.count += 1
        if self.count <= _SHOWN:
            log.warning("skipping %s", error)

    def reject_file(self, error: ClirError, inside: str) -> None:
        """To skip a file that was given by itself would leave nothing. `inside` is its path in a folder, if any."""
        if not (inside or self._skip):
            raise error from None
        self.reject(error)

    def sound(self, records: Iterable[Raw], parse: Callable[[Raw], Parsed]) -> Iterator[Parsed]:
        """What `parse` makes of each record that it does not refuse."""
        for record in records:
            try:
                parsed = parse(record)
            except ClirError as error:
                self.reject(error)
            else:
                yield parsed

    def report(self, where: object) -> None:
        if self.count:
            log.warning("bad records skipped in %s: %s", where, f"{self.count:,}")
