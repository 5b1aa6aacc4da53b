"""The headers, body and attachments of a message in the Internet's format.

The standard library finds the parts. It is not asked for their text, since it knows only some labels of charsets.
"""

import binascii
import email.header
import email.message
import email.utils
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from email.errors import HeaderParseError

from clir.documents.extraction.kind import File
from clir.documents.extraction.messages import Attachment, Message, Person, shown_body
from clir.documents.extraction.plain import as_shown
from clir.errors import ClirError
from clir.formats.reading.decoding import decode

Part = email.message.Message

_OTHER_PEOPLE = ("sender", "reply-to", "bcc", "resent-from", "resent-to", "resent-cc")
_ENCODED_WORDS = re.compile(r"(?:=\?[\w.:*-]*+\?[bq]\?[ ->@-~]*+\?=(?:\s++(?==\?))?)+", re.IGNORECASE)
_FOLD = re.compile(r"[\r\n]+")
_ADDRESS = re.compile(r"(?<![\w.+'-])[\w.+'-]++@[\w.-]++")
_LOCAL_ADDRESS = re.compile(r"[\w.-]+", re.ASCII)
_UUENCODED = re.compile(r"^begin [0-7]{3,4} (\S.*)\n((?:[ -`]*+\n)+?)end[ \t]*$", re.MULTILINE)
_BODY_AS_EVIDENCE = 2000


class MimeReader:
    """Reads one message, with any that are forwarded in it."""

    def __init__(self, root: Part, file: File) -> None:
        self._root = root
        self._file = file
        self._body = _body_of(root)

    def message(self) -> Message:
        forms = self._forms_of_body()
        plain = "\n".join(self.text_of(part) for part in forms if part.get_content_type() == "text/plain")
        html = "\n".join(self.text_of(part) for part in forms if part.get_content_type() == "text/html")
        form_ids = {id(part) for part in forms}
        attachments = [
            self._attachment(part)
            for part in _leaves(self._root)
            if id(part) not in form_ids and part is not self._body
        ]
        attachments += [Attachment(name.strip(), _uudecoded(lines)) for name, lines in _UUENCODED.findall(plain)]
        return Message(
            subject=self.header("subject"),
            body=shown_body(_UUENCODED.sub("", plain), html),
            sent=self.date(),
            senders=self._people("from"),
            to=self._people("to"),
            cc=self._people("cc"),
            other_people=[person for name in _OTHER_PEOPLE for person in self._people(name)],
            attachments=attachments,
        )

    def header(self, name: str) -> str:
        values = _raw_headers(self._root, name)
        return self._without_encoded_words(self._header_text(values[0])) if values else ""

    def date(self) -> datetime | None:
        try:
            return email.utils.parsedate_to_datetime(self.header("date"))
        except (ValueError, OverflowError):
            return None

    def text_of(self, part: Part) -> str:
        text = as_shown(self._decoded(_bytes_of(part), _charset_of(part)))
        if part.get_content_type() == "text/plain" and str(part.get_param("format")).lower() == "flowed":
            return _unflowed(text, deletes_space=str(part.get_param("delsp")).lower() == "yes")
        return text

    def _forms_of_body(self) -> list[Part]:
        """Lists the body and the parts that are offered in its place."""
        body = self._body
        if body is None:
            return []
        for part in self._root.walk():
            if part.get_content_type() == "multipart/alternative" and any(leaf is body for leaf in _leaves(part)):
                return [leaf for leaf in _leaves(part) if leaf is body or not leaf.get_filename()]
        return [body]

    def _attachment(self, part: Part) -> Attachment:
        name = self._file_name(part)
        media_type = part.get_content_type()
        inner = part.get_payload()
        if not (inner and isinstance(inner, list)):
            is_embedded = "content-id" in part and part.get_content_disposition() != "attachment"
            is_listed = not (is_embedded and media_type.startswith("image/"))
            return Attachment(name, _bytes_of(part), media_type, _charset_of(part), is_listed)
        forwarded = inner[0]
        assert isinstance(forwarded, Part)
        encoding = str(part.get("content-transfer-encoding", "")).strip()
        if encoding.lower() == "base64" and not forwarded.keys():
            # The standard forbids this, so the parser has left the message encoded.
            forwarded["content-transfer-encoding"] = encoding
            return Attachment(name, _bytes_of(forwarded), "message/rfc822")
        return Attachment(name, MimeReader(forwarded, self._file).message())

    def _file_name(self, part: Part) -> str:
        # The parser would put U+FFFD for each byte that is not ASCII, so it is given the headers as text.
        headers = Part()
        for name in ("content-disposition", "content-type"):
            for value in _raw_headers(part, name):
                headers[name] = self._header_text(value)
        stated = headers.get_param("filename", header="content-disposition") or headers.get_param("name") or ""
        if isinstance(stated, tuple):
            charset, _, letters = stated
            stated = self._name_text(letters.encode("raw-unicode-escape"), charset)
        return " ".join(self._without_encoded_words(stated).split())

    def _people(self, header: str) -> list[Person]:
        people = []
        for value in map(self._header_text, _raw_headers(self._root, header)):
            # An encoded name may hold commas, so it is decoded only when the list has been split.
            pairs = [pair for pair in email.utils.getaddresses([value]) if any(pair)]
            if pairs and all(_is_address(address, value) for _, address in pairs):
                people += [Person(self._without_encoded_words(name), address) for name, address in pairs]
            elif not value.endswith(":;"):  # as in `undisclosed-recipients:;`
                people += _people_in_free_form(self._without_encoded_words(value))
        return people

    def _header_text(self, raw: str) -> str:
        """Decodes a header whose sender put bytes into it unlabelled. They are taken to be in the body's charset."""
        raw = _FOLD.sub("", raw).strip()
        if raw.isascii() and "\x1b" not in raw:
            return raw
        return self._name_text(_as_bytes(raw), None)

    def _name_text(self, data: bytes, label: str | None) -> str:
        if not label and self._body is not None:
            label = _charset_of(self._body)
            if not label:
                # A header is too short to tell its encoding by.
                data += b"\n" + b"\n".join(_bytes_of(self._body)[:_BODY_AS_EVIDENCE].split(b"\n")[:-1])
        try:
            return self._decoded(data, label).partition("\n")[0]
        except ClirError:
            return ""  # bytes that are no text must not cost the message

    def _without_encoded_words(self, text: str) -> str:
        def decode_words(words: re.Match[str]) -> str:
            try:
                runs = email.header.decode_header(words[0])
            except HeaderParseError:
                return ""
            # A label may be followed by a language, as in `utf-8*de`.
            return "".join(
                self._name_text(run.replace(b"\n", b" "), (label or "").partition("*")[0]) for run, label in runs
            )

        return _ENCODED_WORDS.sub(decode_words, text)

    def _decoded(self, data: bytes, label: str | None) -> str:
        return decode(data, self._file.name, self._file.how, label)


def _leaves(part: Part) -> Iterator[Part]:
    """Yields the parts that have content of their own. A forwarded message is one."""
    children = part.get_payload() if part.is_multipart() else None
    if part.get_content_maintype() != "multipart":
        yield part
    elif isinstance(children, list):
        for child in children:
            if isinstance(child, Part):
                yield from _leaves(child)
    else:
        # Its boundary never comes. If it has no parts under another one, it is simply text.
        if b"\ncontent-" not in _bytes_of(part).lower():
            part.set_type("text/plain")
        yield part


def _body_of(root: Part) -> Part | None:
    shown = [part for part in _leaves(root) if part.get_content_disposition() != "attachment"]
    plain = [part for part in shown if part.get_content_type() == "text/plain"]
    html = [part for part in shown if part.get_content_type() == "text/html"]
    if plain and (_bytes_of(plain[0]).strip() or not html):
        return plain[0]
    return html[0] if html else None


def _raw_headers(part: Part, name: str) -> list[str]:
    return [value for key, value in part.raw_items() if key.lower() == name]


def _as_bytes(raw: str) -> bytes:
    return raw.encode(errors="surrogateescape")


def _bytes_of(part: Part) -> bytes:
    encoding = part.get("content-transfer-encoding")
    if isinstance(encoding, str) and encoding != encoding.strip():
        # With a space after the name, the standard library would give the part undecoded.
        part.replace_header("content-transfer-encoding", encoding.strip())
    payload = part.get_payload(decode=True)
    return payload if isinstance(payload, bytes) else b""


def _charset_of(part: Part) -> str | None:
    label = part.get_content_charset()
    # Programs write these when they do not know.
    return None if label in ("us-ascii", "unknown-8bit", "x-unknown") else label


def _is_address(text: str, header: str) -> bool:
    """Tells whether a part of a header is an address.

    Mail within one machine is from `root`. But in `Lee, Ann <ann@example.org>`, `Lee` is half of a name.
    """
    return "@" in text or ("<" not in header and bool(_LOCAL_ADDRESS.fullmatch(text)))


def _people_in_free_form(text: str) -> list[Person]:
    """Reads a list that is not well formed, such as `Lee, Ann <ann@example.org>; Bo Berg`."""
    people = []
    start = 0
    for address in _ADDRESS.finditer(text):
        people.append(Person(text[start : address.start()].strip(" \t\"',;<>()[]"), address[0]))
        start = address.end()
    rest = text[start:].strip(" \t\"',;<>()[]")
    return [*people, Person(rest, "")] if rest else people


def _unflowed(text: str, deletes_space: bool) -> str:
    """Joins the lines that end in a space, as RFC 3676 has it."""
    pieces: list[str] = []
    open_depth = None  # of the quotation whose last line goes on
    for line in text.split("\n"):
        content = line.lstrip(">")
        depth = len(line) - len(content)
        content = content.removeprefix(" ")
        if depth != open_depth or content == "-- ":
            pieces.append(f"\n{'>' * depth} " if depth and content else f"\n{'>' * depth}")
        goes_on = content.endswith(" ") and content != "-- "
        pieces.append(content[:-1] if goes_on and deletes_space else content)
        open_depth = depth if goes_on else None
    return "".join(pieces)[1:]


def _uudecoded(lines: str) -> bytes:
    data = []
    for line in filter(None, lines.split("\n")):
        with suppress(binascii.Error):
            data.append(binascii.a2b_uu(line))
    return b"".join(data)
