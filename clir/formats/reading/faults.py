"""Refuses broken records or, if the user wishes, skips and counts them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from clir.errors import ClirError
from clir.runtime.logs import logger_of

log = logger_of(__name__)

Raw = TypeVar("Raw")
Parsed = TypeVar("Parsed")

_SHOWN = 3
_NUMBERS = re.compile("[0-9][0-9,]*")
_ADVICE = " --skip-bad leaves out what is broken."


def without_numbers(message: str) -> str:
    return _NUMBERS.sub("", message)


class Faults:
    def __init__(self, skip: bool) -> None:
        self.skip = skip
        self.count = 0
        self.causes = Counter[str]()  # of those skipped, without their numbers, which change as a file is edited

    @staticmethod
    def without_advice(error: object) -> str:
        """Returns an error's message without the advice to skip, for what is being left out in any case."""
        return str(error).removesuffix(_ADVICE)

    def reject(self, error: ClirError) -> None:
        if not self.skip:
            raise ClirError(f"{error}{_ADVICE}") from None
        self.count += 1
        self.causes[without_numbers(str(error))] += 1
        if self.count <= _SHOWN:
            log.warning("skipping %s", error)

    def reject_file(self, error: ClirError, inside: str) -> None:
        """Refuses or skips a whole file. `inside` is its path in a folder, if any.

        To skip a file that was given by itself would leave nothing, so that is never advised.
        """
        if not (inside or self.skip):
            raise error from None
        self.reject(error)

    def sound(self, records: Iterable[Raw], parse: Callable[[Raw], Parsed]) -> Iterator[Parsed]:
        """Yields what `parse` makes of each record, and rejects the records for which it raises a `ClirError`."""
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
