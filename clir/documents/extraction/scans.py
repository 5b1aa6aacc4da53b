"""Image files that show a page of text. Photographs and icons are told from them cheaply, before any OCR."""

import io
import re
from functools import partial
from typing import Any

from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.ocr import Ocr
from clir.documents.extraction.pieces import Page, Piece, Skipped, pages_of

PICTURE = "is a picture with no text."

_SIGNATURES = (b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff", b"II*\0", b"MM\0*")
# These three are in pixels. The last is the length of a page at 350 dots an inch.
_SMALLEST_AREA = 256 * 256
_SIDE_OF_THUMBNAIL = 750
_LONGEST_SIDE = 4100

# Lines are looked for in narrow strips, so that columns, figures and a slant do not hide them.
_STRIPS = 16
# Of 255 levels of grey, between neighbouring pixels.
_SHARP_CONTRAST = 28
# Each row of a strip is blank (0), crossed by a few edges (1), or by as many as letters have (2).
_DENSITY = bytes([0] * 6 + [1] * 34 + [2] * 216)
_LINE_OF_TEXT = re.compile(rb"(?<=\0\0)\x01{0,12}\x02[\x01\x02]{2,60}(?=\0\0)")
_FEWEST_LINES = 4
# Of the rows that are not blank. Photographs measured up to 0.08, screenshots 0.25, and pages 0.5 or more.
_LEAST_SHARE_IN_LINES = 0.18


def read_image(file: File) -> list[Piece | Skipped]:
    pages = []
    # A file called .jpg may be a picture of any other format.
    if file.data.startswith(_SIGNATURES):
        image = _opened(file)
        ocr = Ocr(file)
        # Only a TIFF has several pages. Further frames of the others are previews or an animation.
        for number in range(image.n_frames if image.format == "TIFF" else 1):
            image.seek(number)
            is_page = image.width * image.height > _SMALLEST_AREA and looks_like_text(image)
            pages.append(ocr.read(partial(_whole_page, file, number)) if is_page else Page(""))
    if any(page.text or (page.failure and page.failure.cause != "empty") for page in pages):
        return pages_of(pages, {})
    return [Skipped("", PICTURE, "empty")]


def looks_like_text(picture: Any) -> bool:
    """Tells whether a picture of Pillow's has lines such as those of print, upright or on their side."""
    from PIL import Image

    thumbnail = _grey(picture, _SIDE_OF_THUMBNAIL)
    return _has_lines(thumbnail) or _has_lines(thumbnail.transpose(Image.Transpose.ROTATE_90))


def _opened(file: File) -> Any:
    from PIL import Image

    return Image.open(io.BytesIO(file.data), formats=["PNG", "JPEG", "TIFF"])


def _whole_page(file: File, number: int) -> Any:
    """Returns a page in grey, large enough to read.

    The file is opened again, since a JPEG stays as small as its thumbnail once that is made.
    """
    image = _opened(file)
    image.seek(number)
    return _grey(image, _LONGEST_SIDE)


def _grey(image: Any, side: int) -> Any:
    """Returns the image upright and on white, reduced by a whole factor to about `side` pixels."""
    from PIL import Image, ImageOps

    # A JPEG is decoded at a fraction of its size, which is several times as fast.
    factor = max(1, round(max(image.size) / side))
    if image.height > 3 * image.width:
        factor = max(1, round(image.width / side))  # a receipt, or a whole web page
    wanted_width = image.width / factor
    image.draft("L", (max(1, image.width // factor), max(1, image.height // factor)))
    factor = max(1, round(image.width / wanted_width))
    image = ImageOps.exif_transpose(image)
    if image.mode.startswith("I;16"):
        image = image.convert("I").point(lambda level: level / 256)
    if image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    return image.convert("L").reduce(factor)


def _has_lines(thumbnail: Any) -> bool:
    """Tells whether a picture seems to have lines of text.

    In print, unlike in a photograph, rows with many sharp edges lie in thin bands between blank rows.
    """
    from PIL import Image, ImageChops

    contrast = ImageChops.difference(thumbnail, ImageChops.offset(thumbnail, 1, 0))
    edges = contrast.point(lambda level: 255 if level >= _SHARP_CONTRAST else 0)
    strips = edges.resize((_STRIPS, edges.height), Image.Resampling.BOX).transpose(Image.Transpose.TRANSPOSE)
    rows = strips.tobytes().translate(_DENSITY)
    lines = _LINE_OF_TEXT.findall(rows)
    dense_in_lines = sum(line.count(2) for line in lines)
    return len(lines) >= _FEWEST_LINES and dense_in_lines >= _LEAST_SHARE_IN_LINES * (len(rows) - rows.count(0))


KINDS = (
    Kind(
        "image",
        "an image",
        read_image,
        has_signature=lambda file: file.data.startswith(_SIGNATURES),
        suffixes=(".png", ".jpg", ".jpeg", ".tif", ".tiff"),
    ),
)
