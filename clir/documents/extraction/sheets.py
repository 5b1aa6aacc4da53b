"""Tables whose rows have no ids. Such a table is a text with a line for each row, and a long one has sections."""

import csv
import io
import json
import re
from collections.abc import Iterator
from typing import Any

from clir.documents.extraction.data_files import read_json
from clir.documents.extraction.kind import File, Kind
from clir.documents.extraction.pieces import Paragraph, Piece, Skipped, described, pieces_of
from clir.documents.extraction.plain import text_of
from clir.formats.reading.unpacking import Conversion

_DELIMITERS = "\t;,|"
_SAMPLE_CHARACTERS = 4000
_ANNOUNCED_DELIMITER = re.compile(r'\A"?sep=(.)"?\r?\n', re.IGNORECASE)
_DEFAULT_NAME = re.compile(
    r"(sheet|tabelle|blatt|feuille|feuil|hoja|foglio|folha|planilha|blad|arkusz|list|лист|シート|工作表|시트) ?[0-9]*",
    re.IGNORECASE,
)
# Nobody reads a vector, or a picture in base64.
_MOST_NUMBERS = 100
_ENCODED = re.compile(r"(data:[\w/+.;-]+,)?[A-Za-z0-9+/=_-]{500,}")
_NUMBER = re.compile(r"-?[0-9.]+([eE][+-]?[0-9]+)?")


def read_delimited(file: File) -> list[Piece | Skipped]:
    text = text_of(file)
    announced = _ANNOUNCED_DELIMITER.match(text)
    if announced:
        delimiter = announced[1]
        text = text[announced.end() :]
    elif file.name.lower().endswith(".tsv"):
        delimiter = "\t"
    else:
        delimiter = _delimiter_of(text[:_SAMPLE_CHARACTERS])
    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    return _as_pieces(["\t".join(" ".join(cell.split()) for cell in row) for row in rows], file)


def read_json_lines(file: File) -> list[Piece | Skipped]:
    """Reads the values of each line as a row.

    A file with a line that is no JSON by itself is read as any other data file.
    """
    lines = []
    for line in filter(str.strip, text_of(file).split("\n")):
        try:
            value = json.loads(line, parse_float=str, parse_int=str, parse_constant=lambda name: None, strict=False)
        except ValueError:
            return [*read_json(file)]
        lines.append("\t".join(texts_in(value)))
    return _as_pieces(lines, file)


def texts_in(value: object) -> Iterator[str]:
    """Yields what there is to read in a cell, which in JSON may be a list or an object."""
    if isinstance(value, str):
        if value and not _ENCODED.fullmatch(value):
            yield value
    elif isinstance(value, dict):
        for item in value.values():
            yield from texts_in(item)
    elif isinstance(value, list) and not (len(value) > _MOST_NUMBERS and _NUMBER.fullmatch(str(value[0]))):
        for item in value:
            yield from texts_in(item)


def fields_of_sheet(conversion: Conversion) -> dict[str, Any]:
    """Returns the type of a workbook or a Parquet file, and the name of the sheet if anyone has given it one."""
    name = conversion.sheet.name
    if name and not _DEFAULT_NAME.fullmatch(name):
        return {"type": conversion.type, "sheet": name}
    return {"type": conversion.type}


def fields_of_workbook(conversion: Conversion) -> dict[str, Any]:
    stated = conversion.sheet.properties
    return described(
        stated.get("title"), None, stated.get("creator"), stated.get("keywords"), stated.get("description")
    )


def _delimiter_of(sample: str) -> str:
    """Returns the first that most lines have. Commas come late, since they are also in numbers and in prose."""
    lines = [line for line in sample.splitlines() if line.strip()]
    for delimiter in _DELIMITERS:
        if 2 * sum(delimiter in line for line in lines) > len(lines):
            return delimiter
    return max(",;\t", key=sample.count)


def _as_pieces(lines: list[str], file: File) -> list[Piece | Skipped]:
    paragraphs = [Paragraph(line.rstrip()) for line in lines if line.strip()]
    if not paragraphs:
        return [Skipped("", "has no text.", "empty")]
    return [*pieces_of(paragraphs, {}, file.splits)]


TSV = Kind("tsv", "a table", read_delimited, suffixes=(".tsv",))
JSON_LINES = Kind("jsonl", "a file of JSON Lines", read_json_lines, suffixes=(".jsonl", ".ndjson"))
KINDS = (Kind("csv", "a table", read_delimited, suffixes=(".csv",)), TSV, JSON_LINES)
