"""Keeps account of what came of reading each file, besides its documents: what was skipped, and what failed."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from xxhash import xxh3_64_hexdigest

from clir.documents.extraction.pieces import Skipped
from clir.documents.folders import FoundFile
from clir.documents.patterns import Patterns
from clir.formats.reading.faults import without_numbers
from clir.runtime.logs import logger_of

log = logger_of(__name__)

_EXAMPLES = 3
_ANCHOR = re.compile(r"#(.*&)?[^&=]+$")
# What tells apart two files that fail for one cause: numbers, quotations, and a library's own words in brackets.
_PARTICULARS = re.compile(r"\([^()]*\)|'.*'|0x\w+|[0-9][0-9,]*| after \S+", re.DOTALL)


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
class FileReading:
    file: FoundFile
    stamp: list[int] = field(default_factory=list)  # from before it was read
    failures: Counter[Failure] = field(default_factory=Counter)
    has_members: bool = False  # which a pattern could exclude
    sections: list[str] = field(default_factory=list)  # as `FileNote` has them

    def failures_by_kind(self) -> Counter[str]:
        counts = Counter[str]()
        for failure, count in self.failures.items():
            counts[failure.kind] += count
        return counts

    def member_at(self, inside: str) -> str:
        """Returns the path within this file of something that has this path in the folder."""
        return inside.removeprefix(self.file.inside).lstrip("/")


class Logbook:
    """A file is named by its key, which is empty for a stream or a download."""

    def __init__(self, patterns: Patterns) -> None:
        self._patterns = patterns
        self._unreported = defaultdict[str, list[str]](list)  # the names of what was skipped, by cause
        self.readings: dict[str, FileReading] = {}  # of each file on disk, by its key
        self.skipped: dict[str, str] = {}  # the reason, by name
        self.matched: set[str] = set()  # the patterns that matched something

    def begin(self, file: FoundFile) -> FileReading:
        self.readings[file.key] = FileReading(file)
        return self.readings[file.key]

    def add(self, other: "Logbook") -> None:
        """Takes in that of another reader, which may have read another stretch of the same file."""
        for key, reading in other.readings.items():
            if key in self.readings:
                self.readings[key].failures += reading.failures
            else:
                self.readings[key] = reading
        self.skipped |= other.skipped
        self.matched |= other.matched
        for cause, names in other._unreported.items():
            self._unreported[cause] += names

    def is_excluded(self, key: str, inside: str) -> bool:
        """Tells whether a pattern excludes a member of a file, by the member's path in the folder."""
        reading = self.readings.get(key)
        if not reading:
            return False
        reading.has_members = True
        patterns = self._patterns.excluding(reading.file.location, reading.member_at(inside))
        self.matched.update(patterns)
        return bool(patterns)

    def skip(self, name: str, reason: str) -> None:
        """Lists a file or a part of one, with a reason that follows its name."""
        self.skipped[name] = with_reason(name, reason)
        self._unreported[_PARTICULARS.sub("", reason).strip()].append(name)

    def note_failure(self, key: str, inside: str, part: Skipped) -> None:
        reading = self.readings.get(key)
        if reading and part.cause != "empty":
            reason = part.reason.replace(str(reading.file.path), "")
            is_lasting = part.cause == "broken"
            reading.failures[Failure(reason, reading.member_at(inside), part.fragment, is_lasting)] += 1

    def note_sections(self, key: str, ids: list[str]) -> None:
        """Takes the ids that a file or a member of one gave, and keeps them if their order could not be told later."""
        reading = self.readings.get(key)
        if reading and any(map(_ANCHOR.search, ids)):
            reading.sections += ids

    def note_bad_records(self, key: str, causes: Counter[str]) -> None:
        reading = self.readings.get(key)
        if not (reading and causes):
            return
        # A cause begins with the file's name as it was typed, less any numbers.
        name = without_numbers(str(reading.file.path))
        for cause, count in causes.items():
            reading.failures[Failure(cause.replace(name, ""), is_of_a_record=True)] += count

    def report(self) -> None:
        """Gives one warning for each cause of what has been skipped since the last report, the commonest first."""
        for names in sorted(self._unreported.values(), key=len, reverse=True):
            first, *others = dict.fromkeys(names)
            if others:
                message = "skipping %s The same holds for %s more: %s."
                log.warning(message, self.skipped[first], f"{len(others):,}", _some_of(others))
            else:
                log.warning("skipping %s", self.skipped[first])
        self._unreported.clear()


def with_reason(name: str, reason: str) -> str:
    """Joins a file's name to a reason. A reason may begin with a place, as in ", line 3: ..."."""
    return f"{name}{reason}" if reason.startswith((",", ":")) else f"{name} {reason}"


def _some_of(names: list[str]) -> str:
    return ", ".join(names[:_EXAMPLES]) + (" and others" if len(names) > _EXAMPLES else "")
