"""Outlook's own formats: a message saved as .msg, and the wrapper winmail.dat (TNEF)."""

import io
import struct
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.messages import TNEF_MAGIC, Attachment, Message, Person, pieces_of_message, shown_body
from clir.documents.extraction.pieces import Piece, Skipped, Unreadable
from clir.documents.extraction.plain import as_shown
from clir.errors import import_extra
from clir.formats.reading.decoding import decode

_OLE_MAGIC = b"\xd0\xcf\x11\xe0"
_FIXED_PROPERTIES = "__properties_version1.0"

# The ids of properties, as in Microsoft's [MS-OXPROPS].
_SUBJECT = 0x0037
_SUBMIT_TIME = 0x0039
_DELIVERY_TIME = 0x0E06
_BODY = 0x1000
_RTF_BODY = 0x1009
_HTML_BODY = 0x1013
_DISPLAY_TO = 0x0E04
_DISPLAY_CC = 0x0E03
_RECIPIENT_TYPE = 0x0C15
_DISPLAY_NAME = 0x3001
_ATTACHED_DATA = 0x3701
_SHORT_FILE_NAME = 0x3704
_FILE_NAME = 0x3707
_MEDIA_TYPE = 0x370E
_IS_HIDDEN = 0x7FFE
_INTERNET_CODE_PAGE = 0x3FDE
_MESSAGE_CODE_PAGE = 0x3FFD
# Each has a name, an Internet address, and an address that may be Exchange's own.
_AUTHOR = (0x0042, 0x5D02, 0x0065)
_SENDER = (0x0C1A, 0x5D01, 0x0C1F)
_RECIPIENT = (_DISPLAY_NAME, 0x39FE, 0x3003)
_TO = 1
_CC = 2

# The bytes before the fixed properties of a file's message, of one that is attached, and of anything else.
_TOP_HEADER = 32
_EMBEDDED_HEADER = 24
_OTHER_HEADER = 8
_START_OF_TIME = datetime(1601, 1, 1, tzinfo=UTC)

# The labels of the code pages that are not called windows-N.
_LABELS = {
    932: "shift_jis",
    936: "gbk",
    949: "euc-kr",
    950: "big5",
    20866: "koi8-r",
    21866: "koi8-u",
    50220: "iso-2022-jp",
    51932: "euc-jp",
    51949: "euc-kr",
    54936: "gb18030",
    65001: "utf-8",
} | {28590 + part: f"iso-8859-{part}" for part in range(1, 16)}


@dataclass(frozen=True)
class _Storage:
    """A folder inside a .msg file, which holds the properties of a message, a recipient or an attachment."""

    ole: Any
    file: File
    path: str = ""  # it ends in a slash, unless it is the top
    header_size: int = _TOP_HEADER
    outer_label: str | None = None

    @cached_property
    def numbers(self) -> dict[int, int]:
        data = self._stream(_FIXED_PROPERTIES)[self.header_size :]
        entries = struct.iter_unpack("<HH4xQ", data[: len(data) // 16 * 16])
        # Only a time fills all eight bytes. The type 0x0B is a boolean, of which one byte counts.
        masks = {0x40: 2**64 - 1, 0x0B: 0xFF}
        return {tag: value & masks.get(value_type, 2**32 - 1) for value_type, tag, value in entries}

    @cached_property
    def label(self) -> str | None:
        code_page = self.numbers.get(_MESSAGE_CODE_PAGE) or self.numbers.get(_INTERNET_CODE_PAGE)
        return _label_of(code_page) or self.outer_label

    def binary(self, tag: int) -> bytes:
        return self._stream(f"__substg1.0_{tag:04X}0102")

    def text(self, tag: int) -> str:
        wide = self._stream(f"__substg1.0_{tag:04X}001F")
        if wide:
            return _text(wide.decode("utf-16-le", "replace"), self.file, None)
        return _text(self._stream(f"__substg1.0_{tag:04X}001E"), self.file, self.label)

    def inner(self, name: str, header_size: int = _OTHER_HEADER) -> "_Storage | None":
        if not self.ole.exists(self.path + name):
            return None
        return _Storage(self.ole, self.file, f"{self.path}{name}/", header_size, self.label)

    def listed(self, prefix: str) -> list["_Storage"]:
        depth = self.path.count("/")
        paths = self.ole.listdir(streams=False, storages=True)
        names = [path[-1] for path in paths if len(path) == depth + 1 and "/".join(path).startswith(self.path + prefix)]
        return [storage for storage in map(self.inner, sorted(names)) if storage]

    def _stream(self, name: str) -> bytes:
        path = self.path + name
        return bytes(self.ole.openstream(path).read()) if self.ole.exists(path) else b""


def is_msg(file: File) -> bool:
    """Tells whether a file is a message of Outlook's.

    Word and Excel use the same container, and either may lie inside the other, so only its top counts.
    """
    if not file.data.startswith(_OLE_MAGIC):
        return False
    import olefile

    try:
        return bool(olefile.OleFileIO(io.BytesIO(file.data)).exists(_FIXED_PROPERTIES))
    except OSError:
        return file.name.lower().endswith(".msg")


def read_msg(file: File) -> list[Piece | Skipped]:
    import olefile

    ole = olefile.OleFileIO(io.BytesIO(file.data))
    if not ole.exists(_FIXED_PROPERTIES):
        raise Unreadable("is an Outlook message that is cut short. Get a whole copy.")
    return pieces_of_message(_saved_message(_Storage(ole, file)), file)


def _saved_message(storage: _Storage) -> Message:
    recipients = storage.listed("__recip_version1.0_")
    by_type: dict[int, list[Person]] = {}
    for recipient in recipients:
        by_type.setdefault(recipient.numbers.get(_RECIPIENT_TYPE, _TO), []).append(_person(recipient, _RECIPIENT))
    if not recipients:
        by_type[_TO] = [Person(name, "") for name in storage.text(_DISPLAY_TO).split(";")]
        by_type[_CC] = [Person(name, "") for name in storage.text(_DISPLAY_CC).split(";")]
    html_label = _label_of(storage.numbers.get(_INTERNET_CODE_PAGE))
    html = _text(storage.binary(_HTML_BODY), storage.file, html_label) or storage.text(_HTML_BODY)
    message = Message(
        subject=storage.text(_SUBJECT),
        body=shown_body(storage.text(_BODY), html),
        sent=_time(storage.numbers.get(_SUBMIT_TIME) or storage.numbers.get(_DELIVERY_TIME)),
        senders=[person for person in (_person(storage, _AUTHOR), _person(storage, _SENDER)) if any(person)],
        to=by_type.pop(_TO, []),
        cc=by_type.pop(_CC, []),
        other_people=[person for people in by_type.values() for person in people],
        attachments=[_saved_attachment(attachment) for attachment in storage.listed("__attach_version1.0_")],
    )
    return _with_rtf_body(message, storage.binary(_RTF_BODY), storage.file)


def _saved_attachment(storage: _Storage) -> Attachment:
    name = storage.text(_FILE_NAME) or storage.text(_SHORT_FILE_NAME) or storage.text(_DISPLAY_NAME)
    embedded = storage.inner(f"__substg1.0_{_ATTACHED_DATA:04X}000D", _EMBEDDED_HEADER)
    if embedded and embedded.numbers:
        return Attachment(name, _saved_message(embedded))
    media_type = storage.text(_MEDIA_TYPE).lower() or "application/octet-stream"
    if media_type == "multipart/signed":
        # Outlook keeps the whole of a signed message as an attachment.
        return Attachment("", storage.binary(_ATTACHED_DATA), "message/rfc822")
    return Attachment(name, storage.binary(_ATTACHED_DATA), media_type, is_listed=not storage.numbers.get(_IS_HIDDEN))


def _person(storage: _Storage, tags: tuple[int, int, int]) -> Person:
    name, *addresses = map(storage.text, tags)
    return Person(name, next((address for address in addresses if "@" in address), ""))


def _time(ticks: int | None) -> datetime | None:
    with suppress(OverflowError):
        if ticks:
            return _START_OF_TIME + timedelta(microseconds=ticks // 10)
    return None


def read_tnef(file: File) -> list[Piece | Skipped]:
    tnefparse = import_extra("tnefparse", "documents", "is Outlook's winmail.dat, which")
    wrapper = tnefparse.TNEF(file.data, do_checksum=False)
    label = (wrapper.codepage or "").removeprefix("cp")
    label = _label_of(int(label)) if label.isdigit() else label
    body = shown_body(_text(wrapper.body, file, label), _text(wrapper.htmlbody, file, label))
    subjects = [attribute.data for attribute in wrapper.msgprops if attribute.name == wrapper.ATTSUBJECT]
    subjects += [attribute.data for attribute in wrapper.mapiprops if attribute.name == _SUBJECT]
    attachments = []
    for attachment in wrapper.attachments:
        names = [attribute.data for attribute in attachment.mapi_attrs if attribute.name == _FILE_NAME]
        # The library's own accessor takes any name for UTF-8.
        attachments.append(Attachment(_text(names[0] if names else attachment._name, file, label), attachment.data))
    message = Message(
        subject=_text(subjects[0], file, label) if subjects else "",
        body=body,
        attachments=attachments,
    )
    return pieces_of_message(_with_rtf_body(message, wrapper._rtfbody, file), file)


def _with_rtf_body(message: Message, compressed: bytes | None, file: File) -> Message:
    """Gives a message its body in rich text, if it has no other."""
    if message.body.strip() or not compressed:
        return message
    import compressed_rtf

    # The reader of TNEF strips the zeros at the end.
    size = int.from_bytes(compressed[:4], "little") + 4
    rtf = compressed_rtf.decompress(compressed.ljust(min(size, len(compressed) + 8), b"\0"))
    parts = file.read_inner("body.rtf", rtf, None)
    if any(isinstance(part, Skipped) and part.cause != "empty" for part in parts):
        # As an attachment it is listed with the reason, and costs nothing else.
        return replace(message, attachments=[*message.attachments, Attachment("", rtf, "application/rtf")])
    return replace(message, body="\n".join(part.text for part in parts if isinstance(part, Piece)))


def _label_of(code_page: int | None) -> str | None:
    return _LABELS.get(code_page, f"windows-{code_page}") if code_page else None


def _text(value: bytes | str | None, file: File, label: str | None) -> str:
    if isinstance(value, bytes):
        value = decode(value.rstrip(b"\0"), file.name, file.how, label) if value.strip(b"\0") else ""
    return as_shown((value or "").rstrip("\0"))


KINDS = (
    # Other programs call their files .msg too, so the name tells nothing.
    Kind("email", "an Outlook message", read_msg, is_msg),
    Kind("email", "Outlook's winmail.dat", read_tnef, lambda file: file.data.startswith(TNEF_MAGIC)),
)
