"""A message as a mail program shows it, whichever format it was kept in, and the documents that it gives."""

import mimetypes
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from clir.documents.extraction import media
from clir.documents.extraction.kind import File
from clir.documents.extraction.pieces import Piece, Skipped, described, paragraphs_in, unwrapped
from clir.documents.extraction.web import read_html

TNEF_MAGIC = b"\x78\x9f\x3e\x22"

_MOST_RECIPIENTS = 100
_MOST_NAMES = 1000
_LONGEST_NAME = 500
_WORD = re.compile(r"[^\W_]+")
# The ends of the types of parts that are meant for programs.
_UNSHOWN = ("pgp-signature", "pkcs7-signature", "pgp-keys", "pgp-encrypted", "applefile", "rfc822-headers")
_ENCRYPTED = "is encrypted or sealed with a signature. Save it from a mail program that can open it."


class Person(NamedTuple):
    name: str
    address: str


@dataclass(frozen=True)
class Attachment:
    name: str  # empty if the message gives none
    content: "bytes | Message"
    media_type: str = "application/octet-stream"
    charset: str | None = None
    is_listed: bool = True  # a picture inside the text is not


@dataclass(frozen=True)
class Message:
    subject: str
    body: str
    sent: datetime | None = None
    senders: Sequence[Person] = ()
    to: Sequence[Person] = ()
    cc: Sequence[Person] = ()
    other_people: Sequence[Person] = ()  # as in Bcc and Reply-To
    attachments: Sequence[Attachment] = ()


def pieces_of_message(message: Message, file: File) -> list[Piece | Skipped]:
    """Gives the message's own piece, and then those of its attachments. `file` is the one that it lies in."""
    fields = _fields_of(message)
    names = []
    attached: list[Piece | Skipped] = []
    for number, attachment in enumerate(message.attachments, 1):
        if attachment.media_type.endswith(_UNSHOWN):
            continue
        parts = list(_read_attachment(attachment, file))
        if isinstance(attachment.content, bytes) and attachment.content.startswith(TNEF_MAGIC):
            # Outlook shows what is inside winmail.dat in its place.
            wrapper = parts[0] if parts else None
            if isinstance(wrapper, Piece):
                names += wrapper.fields.get("attachments", [])
                if not _words_missing(wrapper.text, f"{message.subject}\n{message.body}"):
                    del parts[0]
        elif attachment.name and attachment.is_listed:
            names.append(attachment.name)
        attached += [_as_attached(part, number, attachment, fields) for part in parts if not _is_blank(part)]
    if names:
        fields = fields | {"attachments": _distinct(names)}
    text = f"{' '.join(message.subject.split())[:_LONGEST_NAME]}\n{message.body}".strip()
    return [Piece("", text, fields), *attached]


def shown_body(plain: str, html: str) -> str:
    """Makes one text of a body's two forms. Either may be a stub, or lack a part of the other."""
    plain = unwrapped(plain)
    if not html.strip():
        return plain
    rich = text_of_html(html)
    missing = _words_missing(rich, plain)
    if not missing:
        return plain
    is_stub = len(rich) > len(plain) and 2 * len(missing) > len(_words_in(rich))
    if is_stub or not plain.strip():
        return rich
    added = [line for line in rich.split("\n") if not missing.isdisjoint(_words_in(line))]
    return "\n".join([plain.rstrip(), *added])


def text_of_html(html: str) -> str:
    paragraphs, _ = read_html(html, main_only=False)
    return "\n".join(paragraph.text for paragraph in paragraphs)


def _words_in(text: str) -> set[str]:
    return set(_WORD.findall(text.casefold()))


def _words_missing(text: str, other: str) -> set[str]:
    """Returns the words of `text` that `other` lacks."""
    missing = _words_in(text) - _words_in(other)
    if all(word.isascii() for word in missing):
        return missing
    # Scripts that have no spaces may be wrapped anywhere.
    letters = "".join(_WORD.findall(other.casefold()))
    return {word for word in missing if word.isascii() or word not in letters}


def _fields_of(message: Message) -> dict[str, Any]:
    day = message.sent.date().isoformat() if message.sent else None
    sender = message.senders[0] if message.senders else Person("", "")
    everyone = [*message.senders, *message.to, *message.cc, *message.other_people]
    fields = {
        "from": sender.address,
        "to": [person.address for person in message.to if person.address][:_MOST_RECIPIENTS],
        "cc": [person.address for person in message.cc if person.address][:_MOST_RECIPIENTS],
        "people": _distinct([text for person in everyone for text in person]),
    }
    return described(message.subject, day, sender.name) | {name: value for name, value in fields.items() if value}


def _distinct(names: list[str]) -> list[str]:
    cleaned = (" ".join(name.split())[:_LONGEST_NAME] for name in names)
    return list(dict.fromkeys(filter(None, cleaned)))[:_MOST_NAMES]


def _read_attachment(attachment: Attachment, file: File) -> Iterator[Piece | Skipped]:
    content = attachment.content
    if isinstance(content, Message):
        yield from pieces_of_message(content, file)
        return
    if not content:
        return  # a mail program has detached it, or has not fetched it
    if attachment.media_type.endswith("pkcs7-mime") or content.lstrip().startswith(b"-----BEGIN PGP MESSAGE"):
        yield Skipped("", _ENCRYPTED, "empty")
        return
    if attachment.media_type.startswith("multipart/"):
        yield Skipped("", "lacks the boundary between its parts. Get a whole copy.")
        return
    name = attachment.name or "attachment"
    if "." not in name:
        name += mimetypes.guess_extension(attachment.media_type) or ""
    is_media = attachment.media_type.startswith(media.TYPES) or bool(media.media_type(name))
    for part in file.read_inner(name, content, attachment.charset):
        if isinstance(part, Piece):
            yield _tidied(part)
        elif not is_media or (part.cause == "stopped" and attachment.is_listed):
            # Photos and logos are not worth a line each, but a scan that waits for OCR is.
            yield part


def _tidied(piece: Piece) -> Piece:
    """Drops the blank lines of a plain text. Mail adds some, and they must not make it another text."""
    if piece.fields.get("type") != "text":
        return piece
    return piece._replace(text="\n".join(paragraph.text for paragraph in paragraphs_in(piece.text)).strip())


def _is_blank(part: Piece | Skipped) -> bool:
    return isinstance(part, Piece) and not part.text.strip() and "attachments" not in part.fields


def _as_attached(part: Piece | Skipped, number: int, attachment: Attachment, fields: dict[str, Any]) -> Piece | Skipped:
    fragment = "&".join(filter(None, [f"attachment={number}", part.fragment]))
    if isinstance(part, Skipped):
        reason = f"({attachment.name}) {part.reason}" if attachment.name else part.reason
        return Skipped(fragment, reason, part.cause)
    named = {"attachment": attachment.name} if attachment.name else {}
    return Piece(fragment, part.text, fields | named | part.fields)
