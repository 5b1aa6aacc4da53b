"""What an adapter for one kind of file is given, and what it provides."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from clir.documents.extraction.pieces import Piece, Skipped
from clir.formats.reading.options import ReadOptions

# Reads a file that lies inside another, such as an attachment, from its name, its bytes and the label of its charset.
ReadInner = Callable[[str, bytes, str | None], list[Piece | Skipped]]


@dataclass(frozen=True)
class File:
    """One file, whole and unpacked."""

    name: str  # without its folders
    data: bytes
    how: ReadOptions
    splits: bool  # whether a long text is cut into sections
    read_inner: ReadInner
    charset: str | None = None  # as a message labels its attachment


@dataclass(frozen=True)
class Kind:
    """A kind of file that documents are made from."""

    type: str  # as the field `type` has it, such as "pdf"
    description: str  # as messages have it, such as "a PDF file"
    read: Callable[[File], Iterable[Piece | Skipped]]
    # The content is asked first, since a file's name may be wrong.
    has_signature: Callable[[File], bool] = lambda file: False
    suffixes: tuple[str, ...] = ()
