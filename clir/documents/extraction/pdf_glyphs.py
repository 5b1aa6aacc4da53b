"""Asks PDFium for the glyphs of a page, in the order in which they are drawn."""

import ctypes
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from clir.documents.extraction.typesetting import ACCENTS, LINE_END_HYPHEN, Glyph, is_right_to_left

_ACTUAL_TEXT = b"ActualText"
_CODE_OF_LINE_END_HYPHEN = 2
# PDFium reverses the letters of a right-to-left ligature, unless Unicode has a character for the ligature.
_NOT_REVERSED = ("لا", "لأ", "لإ", "لآ", "الله")


@dataclass(frozen=True)
class _Span:
    """Glyphs that the file gives a text for as a whole, such as those of an Indic syllable."""

    address: int
    text: str


def glyphs_of(page: Any) -> Iterator[Glyph]:
    """Yields a page's glyphs. The page is changed in memory, and its text should not be asked for again."""
    from pypdfium2 import raw

    drawings = list(page.get_objects([raw.FPDF_PAGEOBJ_TEXT]))
    spans = _take_spans(drawings)
    text_page = page.get_textpage()
    characters: dict[int, list[int]] = {}
    for index in range(text_page.count_chars()):
        if not raw.FPDFText_IsGenerated(text_page.raw, index):
            drawing = raw.FPDFText_GetTextObject(text_page.raw, index)
            characters.setdefault(_address(drawing), []).append(index)

    for span, group in groupby(zip(spans, drawings, strict=True), lambda pair: pair[0]):
        glyphs: list[Glyph] = []
        for _, drawing in group:
            indices = characters.get(_address(drawing.raw))
            glyphs += _glyphs_at(text_page, indices) if indices else _blank(drawing)
        if span and glyphs:
            yield _as_one(glyphs, span.text)
        else:
            yield from glyphs


def _take_spans(drawings: list[Any]) -> list[_Span | None]:
    """Returns the span of each drawing, and hides the spans from PDFium, which would misplace and repeat their text."""
    from pypdfium2 import raw

    spans: list[_Span | None] = []
    marked = []
    size = ctypes.c_ulong()
    for drawing in drawings:
        span = None
        for number in range(raw.FPDFPageObj_CountMarks(drawing.raw)):
            mark = raw.FPDFPageObj_GetMark(drawing.raw, number)
            if raw.FPDFPageObjMark_GetParamBlobValue(mark, _ACTUAL_TEXT, None, 0, size):
                stated = (ctypes.c_ubyte * size.value)()
                raw.FPDFPageObjMark_GetParamBlobValue(mark, _ACTUAL_TEXT, stated, size.value, size)
                span = span or _Span(_address(mark), _text_string(bytes(stated)))
                marked.append((drawing.raw, mark))
        spans.append(span)
    for drawing, mark in marked:
        raw.FPDFPageObjMark_RemoveParam(drawing, mark, _ACTUAL_TEXT)
    return spans


def _text_string(stated: bytes) -> str:
    """Decodes a mark's value. PDFium takes it for UTF-8, though the format has these three encodings."""
    if stated.startswith((b"\xfe\xff", b"\xff\xfe")):
        return stated.decode("utf-16", "ignore")
    return stated.decode("utf-8-sig" if stated.startswith(b"\xef\xbb\xbf") else "latin-1", "ignore")


def _glyphs_at(text_page: Any, indices: list[int]) -> list[Glyph]:
    """Gives the glyphs of one drawing. The characters of a ligature share their place."""
    from pypdfium2 import raw

    matrix = raw.FS_MATRIX()
    raw.FPDFText_GetMatrix(text_page.raw, indices[0], matrix)
    em = abs(raw.FPDFText_GetFontSize(text_page.raw, indices[0]) * complex(matrix.c, matrix.d))
    upright = _turn_upright(matrix)
    x = ctypes.c_double()
    y = ctypes.c_double()
    box = raw.FS_RECTF()
    glyphs: list[Glyph] = []
    for index in indices:
        code = raw.FPDFText_GetUnicode(text_page.raw, index)
        character = LINE_END_HYPHEN if code == _CODE_OF_LINE_END_HYPHEN else chr(code)
        raw.FPDFText_GetCharOrigin(text_page.raw, index, x, y)
        origin = complex(x.value, y.value) * upright
        raw.FPDFText_GetLooseCharBox(text_page.raw, index, box)
        first = complex(box.left, box.bottom) * upright
        second = complex(box.right, box.top) * upright
        right = max(first.real, second.real)
        height = abs(first.imag - second.imag)
        if character == " " and not height:
            continue  # it is PDFium's guess, and has the place of a letter
        is_in_same_place = bool(glyphs) and (glyphs[-1].left, glyphs[-1].right) == (origin.real, right)
        if is_in_same_place and ACCENTS.keys().isdisjoint([character, glyphs[-1].text]):
            glyphs[-1].text += character
            continue
        # A font of bitmaps can state any size.
        size = em if em > height / 4 else height
        glyphs.append(Glyph(character, origin.real, right, origin.imag, size or 1, height))
    for glyph in glyphs:
        if is_right_to_left(glyph.text) and glyph.text not in _NOT_REVERSED:
            glyph.text = glyph.text[::-1]
    return glyphs


def _blank(drawing: Any) -> list[Glyph]:
    """Returns a space for a drawing with no width. PDFium gives no character for a space that is drawn by itself."""
    left, _, right, _ = drawing.get_bounds()
    if right > left or drawing.level:
        return []
    matrix = drawing.get_matrix()
    origin = complex(matrix.e, matrix.f) * _turn_upright(matrix)
    return [Glyph(" ", origin.real, origin.real, origin.imag, 1, 0)]


def _turn_upright(matrix: Any) -> complex:
    """Returns the quarter turn, as a factor, that makes the text run from left to right."""
    if abs(matrix.a) >= abs(matrix.b):
        return 1 if matrix.a >= 0 or matrix.d > 0 else -1
    return -1j if matrix.b > 0 else 1j


def _as_one(glyphs: list[Glyph], text: str) -> Glyph:
    widest = max(glyphs, key=lambda glyph: glyph.right - glyph.left)
    left = min(glyph.left for glyph in glyphs)
    right = max(glyph.right for glyph in glyphs)
    return Glyph(text, left, right, widest.baseline, widest.size, widest.height)


def _address(handle: Any) -> int:
    return ctypes.addressof(handle.contents) if handle else 0
