"""Takes a file out of those around it: a member out of a zip, a message out of a mailbox, or an attachment out of that.

It goes the way that reading went, so it knows each file by the fragment that its documents' ids have.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from clir.documents.extraction import mail
from clir.documents.extraction.kind import File
from clir.documents.extraction.kinds import FileReader, bare_name
from clir.documents.extraction.pieces import Piece, Skipped
from clir.formats.ids import escaped
from clir.formats.reading.faults import Faults
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.streams import Stream
from clir.formats.reading.unpacking import Unpacker

_STEP = re.compile(r"(message|attachment|file)=")
_MESSAGE = re.compile(r"message=([0-9]+)")
_STAND_IN = "standinforinnerfile"


class InnerFile(NamedTuple):
    fragment: str  # as in `message=7&attachment=1`, escaped as in an id
    name: str  # with its path, if it lies in a zip
    data: bytes


def unpacker_for(how: ReadOptions) -> Unpacker:
    """Returns one that gives every file as it is, and passes over what is broken."""
    return Unpacker(how, Faults(skip=True), lambda name, inside, error: None, is_archive=True, converts_workbooks=False)


def leads_inside(fragment: str) -> bool:
    """Tells the fragment of an inner file from that of a page or a section."""
    return bool(_STEP.match(fragment))


def file_at(fragment: str, name: str, stream: Stream, how: ReadOptions) -> InnerFile | None:
    """Returns the innermost file on the way to a fragment. A forwarded message is given by the one around it."""
    message = _MESSAGE.match(fragment)
    if message:
        # A mailbox may be too large to hold.
        in_mailbox = next(islice(mail.messages_in(stream.lines()), int(message[1]) - 1, None), None)
        if not in_mailbox:
            return None
        file = InnerFile(message[0], "message.eml", in_mailbox.read())
    else:
        file = InnerFile("", name, b"".join(stream.blocks()))

    while leads_inside(fragment.removeprefix(file.fragment).lstrip("&")):
        on_the_way = [inner for inner in files_in(file, how) if is_within(fragment, inner.fragment)]
        if not on_the_way:
            is_forwarded = fragment.removeprefix(file.fragment).lstrip("&").startswith("attachment=")
            return file if is_forwarded else None
        file = max(on_the_way, key=lambda inner: len(inner.fragment))
    return file


def files_in(file: InnerFile, how: ReadOptions) -> Iterator[InnerFile]:
    """Yields the files that lie directly in a zip, a tar, a message or a mailbox."""

    def inner(step: str, name: str, data: bytes) -> InnerFile:
        return InnerFile("&".join(filter(None, [file.fragment, escaped(step)])), name, data)

    for member in unpacker_for(how).of_bytes(file.name, "", file.data):
        data = b"".join(member.stream.blocks())
        if member.inside:
            yield inner(f"file={member.inside}", member.inside, data)
        elif not member.conversion:
            yield from (inner(*attached) for attached in _attached_to(bare_name(member.name), data, how))


def is_within(fragment: str, outer: str) -> bool:
    return not outer or fragment == outer or fragment.startswith(f"{outer}&")


def _attached_to(name: str, data: bytes, how: ReadOptions) -> Iterator[tuple[str, str, bytes]]:
    """Has a message's own adapter list its attachments, by giving it a reader that only notes each one."""
    kind = FileReader(how, splits=False).kind_of(name, data)
    if kind.type != "email":
        return
    noted: dict[str, tuple[str, bytes]] = {}

    def note(inner_name: str, inner_data: bytes, charset: str | None) -> list[Piece | Skipped]:
        stand_in = f"{_STAND_IN}{len(noted)}"
        noted[stand_in] = inner_name, inner_data
        return [Piece("", stand_in, {})]

    for piece in kind.read(File(name, data, how, splits=False, read_inner=note)):
        if isinstance(piece, Piece) and piece.fragment and piece.text in noted:
            yield piece.fragment, *noted[piece.text]
