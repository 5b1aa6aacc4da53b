"""Names the kind of a file that is not text, by its first bytes.

Libraries that do this go by shorter signatures, and take a text that begins with "BM25" or "MZ" for a picture or a
program.
"""

import re
import zipfile
from pathlib import PurePosixPath

from clir.errors import ClirError

PARQUET = "a Parquet file"
CATALOGUE = "a gettext MO file"
_XLSX = "an Excel workbook (xlsx)"
_XLSB = "an Excel workbook (xlsb)"
_XLS = "an Excel workbook (xls)"
_ODS = "an OpenDocument spreadsheet"
_OLDER_OFFICE = "an Office file of the older kind"
# The value of the field `type` for each kind of workbook.
WORKBOOK_TYPES = {_XLSX: "excel", _XLSB: "excel", _XLS: "excel", _ODS: "opendocument"}

_BY_SIGNATURE = {
    b"PAR1\x15": PARQUET,
    b"\xde\x12\x04\x95": CATALOGUE,
    b"\x95\x04\x12\xde": CATALOGUE,
    b"\x1f\x9d": "a Unix compress file",
    b"7z\xbc\xaf": "a 7-Zip file",
    b"Rar!\x1a": "a RAR file",
    b"\x04\x22\x4d\x18": "an LZ4 file",
    b"%PDF-": "a PDF file",
    b"{\\rtf1": "an RTF file",
    b"\xd0\xcf\x11\xe0": _OLDER_OFFICE,
    b"!BDN": "an Outlook data file (pst)",
    b"ARROW1\x00": "an Arrow (Feather) file",
    b"\xff\xff\xff\xff": "an Arrow stream",
    b"SQLite format 3\x00": "an SQLite database",
    b"\x93NUMPY": "a NumPy file",
    b"\x89HDF": "an HDF5 file",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"II*\x00": "a TIFF image",
    b"MM\x00*": "a TIFF image",
    b"\x7fELF": "a program",
}
_BY_MEMBER = {
    "xl/workbook.xml": _XLSX,
    "xl/workbook.bin": _XLSB,
    "word/document.xml": "a Word document (docx)",
    "ppt/presentation.xml": "a PowerPoint presentation (pptx)",
    "[Content_Types].xml": "an Office document",
    "META-INF/manifest.xml": "an OpenDocument file",
    "META-INF/container.xml": "an EPUB book",
}
_ODS_MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_COMPRESSION = re.compile(r"(?<=.)\.(gz|bz2|xz|zst)$", re.IGNORECASE)


def kind_of(head: bytes, name: str = "") -> str | None:
    """Returns the kind of a file that begins with these bytes, or None if it has no known signature.

    The older Office files share one signature, so a workbook among them is told by its name.
    """
    kind = next((kind for signature, kind in _BY_SIGNATURE.items() if head.startswith(signature)), None)
    if kind == _OLDER_OFFICE and PurePosixPath(without_compression(name)).suffix.lower().startswith(".xl"):
        return _XLS
    return kind


def kind_of_zip(archive: zipfile.ZipFile) -> str | None:
    """Returns the kind of a document that is stored as a zip, or None for a zip of files."""
    names = set(archive.namelist())
    if "mimetype" in names:
        with archive.open("mimetype") as media_type:
            if media_type.read(len(_ODS_MEDIA_TYPE)) == _ODS_MEDIA_TYPE:
                return _ODS
    return next((kind for member, kind in _BY_MEMBER.items() if member in names), None)


def without_compression(name: str) -> str:
    return _COMPRESSION.sub("", name)


def unknown_kind(kind: str, name: str, where: str = "") -> ClirError:
    return ClirError(f"{name} is {kind}, which clir cannot read{where}. Unpack it, or convert it to text.")
