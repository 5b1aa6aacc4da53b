"""Files in the format of Internet mail: a message, an mbox of many, Apple Mail's emlx, and a page saved as MHTML."""

import email
import io
import re
from collections.abc import Iterable, Iterator
from typing import IO

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.messages import pieces_of_message
from clir.documents.extraction.mime import MimeReader, Part
from clir.documents.extraction.pieces import Paragraph, Piece, Skipped, Unreadable, described, pieces_of
from clir.documents.extraction.plain import text_of
from clir.documents.extraction.web import read_html

_HEADER_LINE = re.compile(rb"[!-9;-~]{1,70}:|[ \t]+\S")
_HEADERS = re.compile(rb"(?:From(?: .*)?\r?\n)?((?:[!-9;-~]{1,70}:.*+\n(?:[ \t].*+\n)*+){2,}+)")
# Notes and settings may have lines such as `From:` and `Date:` too, but not these.
_SURE_HEADER = re.compile(
    rb"^(?:return-path:|received:\s+(?:from|by|\()|delivered-to:|mime-version:|message-id:|from:.*(?:\n[ \t].*)?@)",
    re.IGNORECASE | re.MULTILINE,
)
# A file with such a name may begin by quoting a message.
_NEVER_MAIL = (".txt", ".text", ".md", ".markdown", ".csv", ".tsv", ".yaml", ".yml")
_LEADING = re.compile(rb"(?:\xef\xbb\xbf)?[\r\n]*")
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")

_DATED_SEPARATOR = re.compile(rb"From \S+ +\w{3} \w{3} [^\n]{10,60}\n(?:[!-9;-~]{1,70}:[ \t]|[ \t]+\S)")
# Some programs write no date, or no sender either, or the date in another form.
_LOOSE_SEPARATOR = re.compile(rb"From(?: \S*| .{0,200}\d:\d\d.{0,40})?[ \r]*\n")

# The length of the message, which is followed by a list of properties.
_EMLX_LENGTH = re.compile(rb"(\d{1,12})[ \r]*\n")
_EMLX_FLAGS = re.compile(rb"<key>flags</key>\s*<integer>(\d{1,20})<")
_EMLX_DELETED = 0x2
# Thunderbird's, for a message that is expunged, and for one that is deleted on an IMAP server.
_DELETED_FLAGS = {"x-mozilla-status": 0x0008, "x-mozilla-status2": 0x00200000}

_RELATED = re.compile(rb"^content-type:\s*multipart/related", re.IGNORECASE | re.MULTILINE)
_SENT = re.compile(rb"^(?:to:|received:|message-id:|from:.*@)", re.IGNORECASE | re.MULTILINE)
_LONGEST_URL = 2000


def is_mailbox(head: bytes) -> bool:
    """Tells whether these bytes begin with the line that an mbox has before each message."""
    head = _without_leading(head)
    if _DATED_SEPARATOR.match(head):
        return True
    return bool(_LOOSE_SEPARATOR.match(head)) and _has_mail_headers(head)


def messages_in(mailbox: Iterable[bytes]) -> Iterator[IO[bytes]]:
    """Yields one message at a time, since an mbox may be huge.

    The mailbox module would take any line with `From ` for a start. Here the headers of a message must follow.
    """
    lines: list[bytes] = []
    start = 0  # of a line that may begin the next message, while headers follow it
    has_begun = False
    for line in mailbox:
        if start and not _HEADER_LINE.match(line):
            if is_mailbox(b"".join(lines[start:])):
                yield io.BytesIO(b"".join(lines[:start]))
                del lines[:start]
            start = 0
        if line.startswith((b"From ", b"From\n", b"From\r")) and has_begun:
            start = len(lines)
        has_begun = has_begun or not line.isspace()
        lines.append(line[1:] if line.startswith(b">From ") else line)
    if start and is_mailbox(b"".join(lines[start:])):
        yield io.BytesIO(b"".join(lines[:start]))
        del lines[:start]
    yield io.BytesIO(b"".join(lines))


def is_message(file: File) -> bool:
    if file.name.lower().endswith(_NEVER_MAIL):
        return False
    return is_mailbox(file.data) or _has_mail_headers(_without_leading(file.data))


def read_message(file: File) -> list[Piece | Skipped]:
    """Returns the pieces of a message and its attachments.

    A message that is marked as deleted gives nothing. An mbox comes here only as an attachment.
    """
    if is_mailbox(file.data):
        messages = [message.read() for message in messages_in(io.BytesIO(file.data))]
        if len(messages) > 1 and not file.name.endswith(".eml"):
            return [
                part._replace(fragment="&".join(filter(None, [f"message={number}", part.fragment])))
                for number, message in enumerate(messages, 1)
                for part in file.read_inner("message.eml", message, None)
            ]
    return _pieces(_parsed(file), file)


def is_emlx(file: File) -> bool:
    length = _EMLX_LENGTH.match(file.data)
    if not length or file.name.lower().endswith(_NEVER_MAIL):
        return False
    return _has_mail_headers(file.data[length.end() :])


def read_emlx(file: File) -> list[Piece | Skipped]:
    data = _source_of(file)
    length = _EMLX_LENGTH.match(data)
    if not length:
        return read_message(file)
    # The message is longer than is stated if its line endings have been converted.
    end = data.find(b"<?xml", length.end() + int(length[1]))
    if end < 0:
        end = len(data)
    flags = _EMLX_FLAGS.search(data, end)
    if flags and int(flags[1]) & _EMLX_DELETED:
        return []
    return _pieces(email.message_from_bytes(data[length.end() : end]), file)


def is_saved_page(file: File) -> bool:
    """Tells a saved web page, which is a message that nobody sent. Word saves such files too, under any name."""
    headers = _HEADERS.match(_without_leading(file.data))
    if not headers or file.name.lower().endswith((*_NEVER_MAIL, ".eml")):
        return False
    return bool(_RELATED.search(headers[1])) and not _SENT.search(headers[1])


def read_saved_page(file: File) -> list[Piece]:
    """Reads the page and its frames, and leaves out its pictures and style sheets."""
    root = _parsed(file)
    reader = MimeReader(root, file)
    pages = [part for part in root.walk() if part.get_content_type() in ("text/html", "application/xhtml+xml")]
    if not pages:
        raise Unreadable("holds no web page. Save it again.")
    paragraphs: list[Paragraph] = []
    saved = reader.date()
    fields = described(reader.header("subject"), saved.date().isoformat() if saved else None)
    url = reader.header("snapshot-content-location") or str(pages[0].get("content-location", ""))
    if url.startswith("http"):
        fields["url"] = url[:_LONGEST_URL]
    for page in pages:
        page_paragraphs, page_fields = read_html(reader.text_of(page))
        paragraphs += page_paragraphs
        if page is pages[0]:
            fields |= page_fields
    return pieces_of(paragraphs, fields, file.splits)


def _without_leading(data: bytes) -> bytes:
    return _LEADING.sub(b"", data, count=1)


def _has_mail_headers(data: bytes) -> bool:
    headers = _HEADERS.match(data)
    return bool(headers and _SURE_HEADER.search(headers[1]))


def _source_of(file: File) -> bytes:
    """Undoes what an editor or an old Mac may have done to a message."""
    data = file.data
    if data.startswith(_UTF16_MARKS):
        data = text_of(file).encode()
    if b"\n" not in data:
        data = data.replace(b"\r", b"\n")
    return _without_leading(data)


def _parsed(file: File) -> Part:
    data = _source_of(file)
    if is_mailbox(data):
        data = data.partition(b"\n")[2]
    return email.message_from_bytes(data)


def _pieces(root: Part, file: File) -> list[Piece | Skipped]:
    if _is_deleted(root):
        return []
    return pieces_of_message(MimeReader(root, file).message(), file)


def _is_deleted(message: Part) -> bool:
    """Tells whether a message is marked as deleted.

    A mail program marks a message, and leaves it in the file until the mailbox is compacted.
    """
    for header, flag in _DELETED_FLAGS.items():
        digits = str(message[header] or "").strip()
        if re.fullmatch("[0-9a-fA-F]+", digits) and int(digits, 16) & flag:
            return True
    return bool(re.fullmatch("[A-Z]*D[A-Z]*", str(message["x-status"] or "").strip()))


KINDS = (
    Kind("html", "a web page saved as MHTML", read_saved_page, is_saved_page, (".mht", ".mhtml")),
    Kind("email", "an e-mail", read_message, is_message, (".eml",)),
    Kind("email", "a message of Apple Mail", read_emlx, is_emlx, (".emlx",)),
)
