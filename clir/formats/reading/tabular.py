"""Turns Parquet files and workbooks into text that the readers of tables know."""

import json
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime
from typing import IO, Any, NamedTuple

from clir.errors import ClirError, import_extra

# A tiny file can repeat one huge value in every row.
_ROWS_AT_ONCE = 16


class Sheet(NamedTuple):
    """Holds one table of a file, with its lines of text."""

    lines: Iterator[str]
    name: str = ""
    is_only_one: bool = True
    properties: Mapping[str, str] = {}  # what its workbook says of itself: title, creator, keywords and description


def parquet_sheets(file: IO[bytes], name: str, count: Callable[[int], None]) -> list[Sheet]:
    """Returns the table as JSON Lines. `count` is told how many bytes are about to be unpacked, and may refuse."""
    arrow = import_extra("pyarrow", "documents", f"{name} is a Parquet file, which")
    parquet = import_extra("pyarrow.parquet", "documents", name)

    def lines() -> Iterator[str]:
        try:
            table = parquet.ParquetFile(file)
            count(sum(table.metadata.row_group(group).total_byte_size for group in range(table.num_row_groups)))
            for batch in table.iter_batches(_ROWS_AT_ONCE, use_threads=False):
                for row in batch.to_pylist():
                    yield json.dumps(row, ensure_ascii=False, default=_written) + "\n"
        except (arrow.ArrowException, ValueError, OverflowError, MemoryError) as error:
            raise OSError(f"invalid Parquet: {error}") from None

    return [Sheet(lines())]


def workbook_sheets(file: IO[bytes], name: str, kind: str) -> list[Sheet]:
    """Returns each sheet that is not hidden as TSV, with the values of any formulas."""
    calamine = import_extra("python_calamine", "documents", f"{name} is {kind}, which")

    def lines(sheet_name: str) -> Iterator[str]:
        try:
            sheet = workbook.get_sheet_by_name(sheet_name, load_merged_cells=False)
        except calamine.CalamineError as error:
            raise OSError(f"invalid sheet: {error}") from None
        if not sheet.height:
            return
        for row in sheet.iter_rows():
            yield "\t".join(map(_cell, row)) + "\n"

    file.seek(0)
    try:
        workbook = calamine.CalamineWorkbook.from_filelike(file)
        stated = workbook.workbook_properties
    except calamine.PasswordError:
        raise ClirError(f"{name} needs a password. Save a copy that has none.") from None
    except calamine.CalamineError as error:
        raise OSError(f"invalid workbook: {error}") from None
    properties = {key: getattr(stated, key) or "" for key in ("title", "creator", "keywords", "description")}
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == calamine.SheetTypeEnum.WorkSheet]
    return [
        Sheet(lines(sheet.name), sheet.name, len(sheets) == 1, properties)
        for sheet in sheets
        if sheet.visible == calamine.SheetVisibleEnum.Visible
    ]


def _cell(value: Any) -> str:
    if isinstance(value, float):
        # A spreadsheet shows at most 15 digits, and has no integers.
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    text = " ".join(_written(value).split())
    return '"{}"'.format(text.replace('"', '""')) if '"' in text else text


def _written(value: object) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)
