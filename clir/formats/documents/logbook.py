"""What came of reading one file, besides its documents."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from xxhash import xxh3_64_hexdigest

from clir.formats.documents.folders import FoundFile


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

    def add(self, other: "Reading") -> None:
        """Takes in the reading of another stretch of the same file."""
        self.failures += other.failures
        self.has_members |= other.has_members
