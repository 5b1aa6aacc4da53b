"""Keeps account of what came of reading each file, besides its documents: what was skipped, and what failed."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from xxhash import xxh3_64_hexdigest

from clir.documents.extraction.pieces import Skipped
from clir.documents.folders import FoundFile
from clir.documents.patterns import Patterns
from clir.errors import ClirError, MissingExtra
from clir.formats.reading.faults import Faults, without_numbers
from clir.runtime.logs import logger_of

log = logger_of(__name__)


class Failure(NamedTuple):
    """A part of a file that could not be read. With neither a member nor a fragment, it may be any part."""

    reason: str  # without the place, which changes as the file is edited
    member: str = ""  # its path in a zip or a tar
    fragment: str = ""  # as in `message=7&attachment=1`
    is_lasting: bool = True  # whether the same bytes, under the same options and limits, would fail again
    is_of_a_record: bool = False

    @property
    def kind(self) -> str:
        """Names the failure without its fragment, which a new message or page may shift, and without quoting text."""
        return xxh3_64_hexdigest(f"{self.member}\0{self.reason}".encode(errors="replace"))


@dataclass
class Reading:
    file: FoundFile
    stamp: list[int] = field(default_factory=list)  # from before it was read
    failures: Counter[Failure] = field(default_factory=Counter)
    has_members: bool = False  # which a pattern could exclude

    def failures_by_kind(self) -> Counter[str]:
        counts = Counter[str]()
        for failure, count in self.failures.items():
            counts[failure.kind] += count
        return counts


class Logbook:
    def __init__(self, patterns: Patterns) -> None:
        self._patterns = patterns
        self._reading: Reading | None = None  # of the file in hand, unless that is a stream or a download
        self.readings: dict[str, Reading] = {}  # of each file on disk, by its key
        self.skipped: dict[str, str] = {}  # the reason, by name
        self.matched: set[str] = set()  # the patterns that matched something

    def begin(self, file: FoundFile | None) -> None:
        self._reading = Reading(file) if file else None
        if self._reading:
            self.readings[self._reading.file.key] = self._reading

    def add(self, other: "Logbook") -> None:
        """Takes in that of another reader, which may have read another stretch of the same file."""
        for key, reading in other.readings.items():
            if key in self.readings:
                self.readings[key].failures += reading.failures
            else:
                self.readings[key] = reading
        self.skipped |= other.skipped
        self.matched |= other.matched

    def is_excluded(self, inside: str) -> bool:
        """Tells whether a pattern excludes a member of the file in hand, by the member's path in the folder."""
        if not self._reading:
            return False
        self._reading.has_members = True
        patterns = self._patterns.excluding(self._reading.file.location, self._member_of(inside))
        self.matched.update(patterns)
        return bool(patterns)

    def skip(self, name: str, reason: object) -> None:
        self.skipped[name] = Faults.without_advice(reason)
        log.warning("skipping %s", self.skipped[name])

    def fail(self, name: str, inside: str, error: ClirError | OSError) -> None:
        """Skips a file, or a member of one, that cannot be read."""
        self.skip(name, f"{name}: {error.strerror}." if isinstance(error, OSError) else error)
        if self._reading:
            is_lasting = not isinstance(error, OSError | MissingExtra)
            reason = str(error).replace(str(self._reading.file.path), "")
            self._reading.failures[Failure(reason, self._member_of(inside), is_lasting=is_lasting)] += 1

    def note_part(self, part: Skipped, inside: str) -> None:
        if self._reading and part.cause != "empty":
            failure = Failure(part.reason, self._member_of(inside), part.fragment, is_lasting=part.cause == "broken")
            self._reading.failures[failure] += 1

    def note_skipped_records(self, faults: Faults) -> None:
        if self._reading:
            # A cause begins with the file's name as it was typed, less any numbers.
            name = without_numbers(str(self._reading.file.path))
            for cause, count in faults.causes.items():
                self._reading.failures[Failure(cause.replace(name, ""), is_of_a_record=True)] += count
        faults.causes.clear()

    def _member_of(self, inside: str) -> str:
        """Returns the path within the file in hand of something that has this path in the folder."""
        return inside.removeprefix(self._reading.file.inside).lstrip("/") if self._reading else inside
