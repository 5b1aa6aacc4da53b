"""A PDF's pages, through PDFium."""

import ctypes
import re
import unicodedata
from collections.abc import Iterator
from typing import Any

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.ocr import Ocr
from clir.documents.extraction.pdf_glyphs import glyphs_of
from clir.documents.extraction.pieces import (
    NEEDS_PASSWORD,
    Page,
    Piece,
    Skipped,
    Unreadable,
    described,
    pages_of,
    unwrapped,
)
from clir.documents.extraction.scans import looks_like_text
from clir.documents.extraction.typesetting import ACCENTS, LINE_END_HYPHEN, dehyphenated, text_of
from clir.errors import import_extra

# Viewers look for the header in the first 1,024 bytes. The object after it tells a PDF from a text about one.
_HEADER = re.compile(rb"\A%PDF-|%PDF-\d\.\d[^\r\n]*[\r\n]\s*(?:%[^\r\n]*[\r\n]\s*){0,9}\d+\s+\d+\s+obj")
_MAIL_HEADER = re.compile(rb"^(?:from|subject):", re.IGNORECASE | re.MULTILINE)
_CLEANED = {0x02: LINE_END_HYPHEN, 0x00: None, 0x0D: None}

# PDFium reverses or breaks up the words of these: from Hebrew to Myanmar, Khmer, and the shaped forms of Arabic.
_SHAPED_SCRIPT = re.compile("(?:[\u0590-\u109f\u1780-\u17ff\ufb1d-\ufdff\ufe70-\ufefc][ \n]?){2}")
# An accent by itself, or letters that stand apart. A grave accent that opens a quotation is told by what closes it.
_LOOSE_ACCENT = f"[{''.join(ACCENTS).replace('`', '')}]|`(?:[aeiouAEIOU](?![^`'\n]*[`'])|$)"
_SPACED_LETTERS = r"(?<!\S)[^\W\d_] (?:[^\W\d_]{1,3} )?[^\W\d_] (?:[^\W\d_]{1,3} )?[^\W\d_](?!\S)"
# PDFium may take a page of one or two lines for vertical text, and give each letter a line.
_STACKED_LETTERS = r"^(?:[^\W\d_]\n){5}"
_BROKEN_WORD = re.compile(f"{_LOOSE_ACCENT}|{_SPACED_LETTERS}|{_STACKED_LETTERS}", re.MULTILINE)
# Japanese or Chinese that runs down the page comes with a line for each character.
_COLUMN = re.compile("(?:^[\u3001-\u9fff\uff01-\uff5e]\n){3,}", re.MULTILINE)

_ATTACHED_DOCUMENTS = (".pdf", ".doc", ".docx", ".ppt", ".pptx", ".xls", ".xlsx", ".odt", ".rtf", ".eml", ".msg")
_SAMPLED_CHARACTERS = 100
# A scan may bear a stamp, such as a page number or the scanner's name, of up to this many characters.
_LONGEST_STAMP = 100
_DOTS_PER_POINT = 300 / 72
_MOST_DOTS = 4100


def read_pdf(file: File) -> list[Piece | Skipped]:
    pdfium = import_extra("pypdfium2", "documents", "is a PDF file, which")
    try:
        document = pdfium.PdfDocument(file.data)
    except pdfium.PdfiumError as error:
        if error.err_code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY):
            raise Unreadable(NEEDS_PASSWORD) from None
        raise
    ocr = Ocr(file)
    with document:
        if document.get_formtype() == pdfium.raw.FORMTYPE_XFA_FULL:
            raise Unreadable("is an XFA form, whose pages only ask for another viewer. Print it to a new PDF file.")
        document.init_forms()
        about = document.get_metadata_dict()
        pages = [_read_page(document, number, ocr) for number in range(len(document))]
        attached = list(_attachments(document, file))
    # A browser breaks a word only at a hyphen that the word has.
    texts = dehyphenated([page.text for page in pages], keeps_hyphens=about["Producer"].startswith("Skia/"))
    fields = described(about["Title"], about["CreationDate"], about["Author"], about["Keywords"], about["Subject"])
    return pages_of([page._replace(text=text) for text, page in zip(texts, pages, strict=True)], fields) + attached


def _attachments(document: Any, file: File) -> Iterator[Piece | Skipped]:
    """Reads the documents of a portfolio. Other attachments are mostly for programs, such as a printer's settings."""
    from pypdfium2 import PdfiumError

    for number in range(document.count_attachments()):
        attachment = document.get_attachment(number)
        name = attachment.get_name()
        if not name.lower().endswith(_ATTACHED_DOCUMENTS):
            continue
        try:
            parts = file.read_inner(name, bytes(attachment.get_data()), None)
        except PdfiumError:
            parts = [Skipped("", "is an attachment that cannot be read. Get a whole copy.")]
        for part in parts:
            fragment = "&".join(filter(None, [f"attachment={number + 1}", part.fragment]))
            if isinstance(part, Piece):
                yield Piece(fragment, part.text, {"attachment": name} | part.fields)
            else:
                yield part._replace(fragment=fragment)


def _read_page(document: Any, number: int, ocr: Ocr) -> Page:
    from pypdfium2 import PdfiumError

    try:
        page = document[number]
    except PdfiumError:
        return Page("", Skipped("", "is a page that cannot be read. Get a whole copy."))
    text = _printed_text(page)
    scanned = ocr.read(lambda: _drawn(page)) if _is_scan(page, text) else Page("")
    text = scanned.text or text
    typed = [annotation for annotation in _annotations(page) if annotation not in text]
    page.close()
    return scanned._replace(text="\n".join([text, *typed]).strip())


def _printed_text(page: Any) -> str:
    """Returns the text that a page prints.

    PDFium's own text is taken where it is sound, since following each glyph takes ten times as long.
    """
    text_page = page.get_textpage()
    if _is_cipher(text_page):
        return ""
    text: str = text_page.get_text_range().translate(_CLEANED).strip()
    if _SHAPED_SCRIPT.search(text):
        text = text_of(glyphs_of(page)).translate(_CLEANED)
    elif broken_words := _BROKEN_WORD.findall(text):
        mended = text_of(glyphs_of(page)).translate(_CLEANED)
        if len(_BROKEN_WORD.findall(mended)) < len(broken_words):
            text = mended
    if text.isascii():
        return text
    text = _COLUMN.sub(lambda column: column[0].replace("\n", ""), text.replace("\xad", ""))
    return unwrapped(text)


def _is_cipher(text_page: Any) -> bool:
    """Tells whether the fonts do not say which letters their glyphs are, so that the text would be garbage."""
    from pypdfium2 import raw

    count = text_page.count_chars()
    sample = range(0, count, count // _SAMPLED_CHARACTERS + 1)
    codes = [
        raw.FPDFText_GetUnicode(text_page.raw, index)
        for index in sample
        if raw.FPDFText_HasUnicodeMapError(text_page.raw, index)
    ]
    # Old fonts of TeX do not say it either, but their numbers are those of ASCII.
    controls = sum(code < ord(" ") or code > 0xFF for code in codes)
    if len(codes) > len(sample) / 2 and controls > len(sample) / 10:
        return True
    text = text_page.get_text_range(0, min(count, _SAMPLED_CHARACTERS))
    return bool(sum(unicodedata.category(character) == "Co" for character in text) > len(text) / 2)


def _annotations(page: Any) -> Iterator[str]:
    """Gives the values in a form's fields, and the comments."""
    from pypdfium2 import raw

    for number in range(raw.FPDFPage_GetAnnotCount(page.raw)):
        annotation = raw.FPDFPage_GetAnnot(page.raw, number)
        text = _annotation_text(page.formenv, annotation).strip()
        raw.FPDFPage_CloseAnnot(annotation)
        if text:
            yield "\n".join(text.splitlines())


def _annotation_text(form: Any, annotation: Any) -> str:
    from pypdfium2 import raw

    subtype = raw.FPDFAnnot_GetSubtype(annotation)
    is_hidden = raw.FPDFAnnot_GetFlags(annotation) & (raw.FPDF_ANNOT_FLAG_HIDDEN | raw.FPDF_ANNOT_FLAG_NOVIEW)
    if is_hidden or subtype in (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP):
        return ""
    if subtype != raw.FPDF_ANNOT_WIDGET:
        return _string(raw.FPDFAnnot_GetStringValue, annotation, b"Contents")
    if not form:
        # Programs that merge files often keep the fields and lose the form.
        is_text = _string(raw.FPDFAnnot_GetStringValue, annotation, b"FT") == "Tx"
        flags = ctypes.c_float()
        raw.FPDFAnnot_GetNumberValue(annotation, b"Ff", flags)
        is_shown = is_text and not int(flags.value) & raw.FPDF_FORMFLAG_TEXT_PASSWORD
        return _string(raw.FPDFAnnot_GetStringValue, annotation, b"V") if is_shown else ""
    with_text = (raw.FPDF_FORMFIELD_TEXTFIELD, raw.FPDF_FORMFIELD_COMBOBOX, raw.FPDF_FORMFIELD_LISTBOX)
    is_password = raw.FPDFAnnot_GetFormFieldFlags(form, annotation) & raw.FPDF_FORMFLAG_TEXT_PASSWORD
    if is_password or raw.FPDFAnnot_GetFormFieldType(form, annotation) not in with_text:
        return ""
    return _string(raw.FPDFAnnot_GetFormFieldValue, form, annotation)


def _string(get: Any, *arguments: Any) -> str:
    """Calls a function of PDFium's once for the size of a string, and again for the string."""
    size = get(*arguments, None, 0)
    buffer = (ctypes.c_ushort * (size // 2 + 1))()
    get(*arguments, buffer, size)
    return bytes(buffer).decode("utf-16-le", "ignore").rstrip("\0")


def _is_scan(page: Any, text: str) -> bool:
    """Tells whether the page shows words that its text lacks: in a picture, as outlines, or in an unknown font."""
    from pypdfium2 import raw

    if len(text) > _LONGEST_STAMP or not any(page.get_objects()):
        return False
    pictures = list(page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
    if not text and (pictures or page.get_textpage().count_chars()):
        return True
    return bool(pictures or not text) and _has_more_lines(page, text)


def _has_more_lines(page: Any, text: str) -> bool:
    """Tells whether there is print on the page besides its text, which is hidden for the test."""
    from pypdfium2 import raw

    drawings = list(page.get_objects([raw.FPDF_PAGEOBJ_TEXT])) if text else []
    for drawing in drawings:
        raw.FPDFPageObj_SetIsActive(drawing.raw, False)
    has_lines = looks_like_text(_drawn(page, dots_per_point=1))
    for drawing in drawings:
        raw.FPDFPageObj_SetIsActive(drawing.raw, True)
    return has_lines


def _drawn(page: Any, dots_per_point: float = _DOTS_PER_POINT) -> Any:
    scale = min(dots_per_point, _MOST_DOTS / max(page.get_size()))
    return page.render(scale, grayscale=True, draw_annots=False, may_draw_forms=False).to_pil().convert("L")


def _is_pdf(file: File) -> bool:
    header = _HEADER.search(file.data, 0, 2048)
    return header is not None and header.start() <= 1024 and not _MAIL_HEADER.search(file.data, 0, header.start())


KINDS = (Kind("pdf", "a PDF file", read_pdf, _is_pdf, (".pdf",)),)
