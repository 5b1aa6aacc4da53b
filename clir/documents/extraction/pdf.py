"""A PDF's pages, through PDFium."""

import io
from collections.abc import Iterator
from typing import IO

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Piece, Skipped, Unreadable, described
from clir.errors import import_extra

# PDFium marks a hyphen at the end of a line with one of the first two.
_DROPPED = dict.fromkeys(map(ord, "\x02\ufffe\r\0"))
_NO_TEXT = "has no text. If it is a scan, run it through OCR first."


def read_pdf(file: IO[bytes]) -> Iterator[Piece | Skipped]:
    pdfium = import_extra("pypdfium2", "documents", "is a PDF file, which")
    try:
        document = pdfium.PdfDocument(file)
    except pdfium.PdfiumError as error:
        if "password" in str(error).lower():
            raise Unreadable("needs a password. Save a copy that has none.") from None
        raise
    with document:
        said, texts, scans = document.get_metadata_dict(), [], []
        for number in range(len(document)):
            page = document[number]
            texts.append(page.get_textpage().get_text_range().translate(_DROPPED).strip())
            if not texts[-1] and any(page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE])):
                scans.append(Skipped(f"page={number + 1}", _NO_TEXT, "empty"))
            page.close()
    if not any(texts):
        yield Skipped("", _NO_TEXT, "empty")
        return
    yield from scans
    fields = described(said["Title"], said["CreationDate"], said["Author"])
    if len(texts) == 1:
        yield Piece("", texts[0], fields)
    else:
        yield from (Piece(f"page={at}", text, fields | {"page": at}) for at, text in enumerate(texts, 1) if text)


def _is_pdf(file: File) -> bool:
    return file.data.lstrip(b"\xef\xbb\xbf \t\r\n\0").startswith(b"%PDF-")


KINDS = (Kind("pdf", "a PDF file", lambda file: read_pdf(io.BytesIO(file.data)), _is_pdf, (".pdf",)),)
