"""E-mail: a message with its attachments, or an mbox of many."""

import email
import io
import re
from collections.abc import Callable, Iterator
from email.message import EmailMessage
from email.policy import default
from typing import IO, Any

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Piece, Skipped, described, paragraphs_in, pieces_of
from clir.documents.extraction.web import read_html

# Of an attachment's bytes. It gives None for a kind that it does not know.
ReadAttached = Callable[[bytes], list[Piece | Skipped] | None]

# Thunderbird's, for a message that is expunged, and for one that is deleted on an IMAP server.
_DELETED_FLAGS = {"x-mozilla-status": 0x0008, "x-mozilla-status2": 0x00200000}


class Deleted(Exception):
    """The message is marked as deleted."""


def read_mail(file: IO[bytes], read_attached: ReadAttached) -> Iterator[Piece | Skipped]:
    message = email.message_from_binary_file(file, policy=default)
    if _is_deleted(message):
        raise Deleted
    return _pieces(message, read_attached)


def _is_deleted(message: EmailMessage) -> bool:
    """A mail program marks a message, and leaves it in the file until the mailbox is compacted."""
    for header, flag in _DELETED_FLAGS.items():
        digits = str(message[header] or "").strip()
        if re.fullmatch("[0-9a-fA-F]+", digits) and int(digits, 16) & flag:
            return True
    return bool(re.fullmatch("[A-Z]*D[A-Z]*", str(message["x-status"] or "").strip()))


def messages_in(mailbox: IO[bytes]) -> Iterator[IO[bytes]]:
    """One at a time, since an mbox may be huge. The mailbox module would take any line with `From ` for a start."""
    lines: list[bytes] = []
    for line in mailbox:
        if len(lines) > 1 and lines[-1].startswith(b"From ") and is_mailbox(lines[-1] + line):
            yield io.BytesIO(b"".join(lines[:-1]))
            lines = lines[-1:]
        lines.append(line[1:] if line.startswith(b">From ") else line)
    yield io.BytesIO(b"".join(lines))


def within(fragment: str, found: Piece | Skipped) -> Piece | Skipped:
    return found._replace(fragment="&".join(filter(None, [fragment, found.fragment])))


def _pieces(message: EmailMessage, read_attached: ReadAttached) -> Iterator[Piece | Skipped]:
    sent = getattr(message["date"], "datetime", None)
    fields: dict[str, Any] = described(message["subject"], sent and sent.date().isoformat())
    for name in "from", "to", "cc":
        if people := [_clean(each.addr_spec) for each in getattr(message[name], "addresses", ())][:100]:
            fields[name] = people[0] if name == "from" else people
    fields |= described(
        None, None, next((each.display_name for each in getattr(message["from"], "addresses", ())), None)
    )
    body = message.get_body(("plain", "html"))
    if body is not None and not _text_of(body).strip():
        body = message.get_body(("html", "plain"))
    yield Piece("", "\n".join([fields.get("title", ""), "" if body is None else _text_of(body)]).strip(), fields)

    for number, part in enumerate(_attached(message, body), 1):
        name, inner = _clean(part.get_filename() or part.get_content_type()), part.get_payload()
        if part.get_content_maintype() == "message" and isinstance(inner, list):
            found: list[Piece | Skipped] | None = list(_pieces(inner[0], read_attached))
        elif part.get_content_type() in ("text/plain", "text/html", "text/markdown", "text/csv"):
            found = [*pieces_of(paragraphs_in(_text_of(part)), {})]
        else:
            found = read_attached(part.get_payload(decode=True) or b"")
        if found is None and part.get_filename() and part.get_content_maintype() != "image":
            found = [Skipped("", f"is {name}, which clir cannot read. Save it, and convert it to text.", "empty")]
        for each in found or ():
            own = each._replace(fields=fields | {"attachment": name} | each.fields) if isinstance(each, Piece) else each
            yield within(f"attachment={number}", own)


def _attached(part: Any, body: object) -> Iterator[Any]:
    """All but the body and its other forms."""
    if part.get_content_maintype() != "multipart":
        yield from [part] * (part is not body)
        return
    is_body = part.get_content_subtype() == "alternative" and any(each is body for each in part.walk())
    for each in part.iter_parts():
        yield from (own for own in _attached(each, body) if not is_body or own.get_filename())


def _text_of(part: Any) -> str:
    data: bytes = part.get_payload(decode=True) or b""
    for encoding in part.get_content_charset() or "utf-8", "utf-8", "cp1252", "latin-1":
        try:
            text = data.decode(encoding).replace("\r\n", "\n")
            break
        except (LookupError, UnicodeError):
            continue
    return "\n".join(each.text for each in read_html(text, False)[0]) if part.get_content_subtype() == "html" else text


def _clean(text: str) -> str:
    return text.encode(errors="surrogateescape").decode(errors="replace")


_HEADER = rb"(?:[!-9;-~]{1,70}:[ \t]|[ \t]+\S)"
_MAILBOX = re.compile(rb"From \S+ +\w{3} \w{3} [^\n]{10,60}\n" + _HEADER)
_MAIL = re.compile(
    rb"(?:return-path|received|delivered-to|mime-version|message-id|from(?=:[^\n]*@)):[ \t][^\n]*\n" + _HEADER,
    re.IGNORECASE,
)


def is_mailbox(head: bytes) -> bool:
    return bool(_MAILBOX.match(head))


def is_message(file: File) -> bool:
    """A text file may begin by quoting a message, so its name is believed."""
    if file.name.lower().endswith((".txt", ".text", ".md", ".csv", ".tsv")):
        return False
    return is_mailbox(file.data) or bool(_MAIL.match(file.data))


def read_message(file: File) -> list[Piece | Skipped]:
    """A message that is marked as deleted gives nothing."""
    try:
        return list(read_mail(io.BytesIO(file.data), lambda data: file.read_inner("", data, None)))
    except Deleted:
        return []


KINDS = (Kind("email", "an e-mail", read_message, is_message, (".eml",)),)
