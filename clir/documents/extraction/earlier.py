"""The readers that are not yet adapters of their own. Each serves only until its module has `KINDS`."""

import io
import re
from collections.abc import Callable, Iterable
from typing import Any
from zipfile import ZipFile

from clir.documents.extraction import mail, office, pdf, web
from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Piece, Skipped, Unreadable, paragraphs_in, pieces_of
from clir.formats.reading import binary
from clir.formats.reading.faults import Faults
from clir.formats.reading.files import TextFile
from clir.formats.reading.unpacking import Member, Stream

_WEB_PAGE = re.compile(rb"\s*(<\?xml[^<>]*+>\s*+|<!--[^<>]*+>\s*+)*+<(!doctype html|html[\s>])", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def _text_of(file: File) -> str:
    member = Member(file.name, "", Stream(io.BytesIO(file.data)))
    return TextFile(member, file.how, Faults(file.how.input.skip_bad)).whole("document")


def _plain(file: File) -> list[Piece]:
    text = _text_of(file)
    if file.splits and len(_CONTROL.findall(text)) > 0.02 * len(text) + 3:
        raise Unreadable("is not text. Convert it, or give its --encoding.")
    pieces = pieces_of(paragraphs_in(text), {}) if file.splits else []
    return pieces if len(pieces) > 1 else [Piece("", text, {})]


def _of_module(module: Any, name: str) -> Callable[[File], Any]:
    return lambda file: getattr(module, name)(io.BytesIO(file.data))


def _marked_up(name: str) -> Callable[[File], list[Piece]]:
    def read(file: File) -> list[Piece]:
        paragraphs, fields = getattr(web, name)(_text_of(file))
        return pieces_of(paragraphs, fields, file.splits)

    return read


def _zipped(description: str) -> Callable[[File], bool]:
    return lambda file: file.data[:2] == b"PK" and binary.kind_of_zip(ZipFile(io.BytesIO(file.data))) == description


def _message(file: File) -> Iterable[Piece | Skipped]:
    module: Any = mail

    def attached(data: bytes) -> list[Piece | Skipped] | None:
        return file.read_inner("attachment", data, None) if data.startswith((b"%PDF", b"PK")) else None

    try:
        return list(module.read_mail(io.BytesIO(file.data), attached))
    except module.Deleted:
        return []


def _is_message(file: File) -> bool:
    return bool(binary.kind_of_mail(file.data[:512], file.name))


_BY_MODULE = {
    pdf: [Kind("pdf", binary.PDF, _of_module(pdf, "read_pdf"), lambda file: file.data.startswith(b"%PDF-"))],
    office: [
        Kind("word", binary.WORD, _of_module(office, "read_word"), _zipped(binary.WORD)),
        Kind(
            "opendocument",
            binary.OPEN_DOCUMENT,
            _of_module(office, "read_open_document"),
            _zipped(binary.OPEN_DOCUMENT),
        ),
        Kind("epub", binary.EPUB, _of_module(office, "read_epub"), _zipped(binary.EPUB)),
    ],
    mail: [Kind("email", binary.MAIL, _message, _is_message)],
    web: [
        Kind(
            "html",
            binary.HTML,
            _marked_up("read_html"),
            lambda file: bool(_WEB_PAGE.match(file.data)),
            (".html", ".htm", ".xhtml", ".xml"),
        ),
        Kind("markdown", binary.MARKDOWN, _marked_up("read_markdown"), suffixes=(".md", ".markdown")),
    ],
}
KINDS = (
    *(kind for module, kinds in _BY_MODULE.items() if not hasattr(module, "KINDS") for kind in kinds),
    Kind("text", "a text file", _plain),
)
