"""What an index remembers of where its documents came from."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class IndexedSource:
    """Says how to read a folder or a file that was given to `clir index`. One may lie inside another."""

    is_folder: bool
    include: list[str] = field(default_factory=list)
    exclude: list[str] = field(default_factory=list)
    # Settings of `input` and `limits` by their keys, and `lang` and `prefix_ids`.
    options: dict[str, Any] = field(default_factory=dict)
    inode: int = 0  # which stays when a folder is renamed
    # What was left out or deleted before this time, in nanoseconds, was not recorded.
    unrecorded_before: int = 0


@dataclass(frozen=True)
class FileNote:
    """Describes a file as it was when it was last read."""

    location: str
    inside: str  # its path in its source, which its documents' ids begin with
    stamp: list[int] = field(default_factory=list)  # empty if it must be read again
    digest: str = ""  # of its bytes
    recipe: str = ""  # a digest of all else that its documents depend on
    langs: list[str] = field(default_factory=list)
    mount: str = ""  # where its disk was mounted
    has_members: bool = False
    # How often it failed in each way, at the last reading that cost it no document.
    failures: dict[str, int] = field(default_factory=dict)
    # If it has moved and has not been read since, its documents still have its old key.
    former_keys: list[str] = field(default_factory=list)
    # The ids of its sections in their order, where anchors and not numbers name them.
    sections: list[str] = field(default_factory=list)

    @property
    def path(self) -> Path:
        return Path(self.location)


@dataclass(frozen=True)
class Deletion:
    """Records a document that was deleted by hand, and that its file may offer again."""

    id: str  # as it was shown
    file: str  # the file's key
    location: str
    name: str  # the id within that file
    digest: str  # of its content
    is_unique: bool  # whether no document that stayed had the same content
    lines: list[str] = field(default_factory=list)  # the digests of some that no other section of its file had
