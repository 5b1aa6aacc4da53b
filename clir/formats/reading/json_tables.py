"""Reads the records of a table in JSON, whether it has an object for each row or is one object, as pandas writes."""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import Any

from clir.formats.reading.files import TextFile
from clir.formats.reading.json_values import read_records
from clir.formats.reading.places import Place
from clir.formats.reading.rows import column_name

Record = dict[str, object]

# The field that holds the key of a row, where the file has its rows by key.
ROW_KEY = "row key"


def read_json_table(
    file: TextFile, by_line: bool | None, is_column: Callable[[str], bool]
) -> Iterator[tuple[Place, Record]]:
    """Returns each row as a record, with its place.

    `is_column` knows the names that columns may have, as `column_name` leaves them.
    """
    records = read_records(file, by_line)
    first = list(islice(records, 2))
    rows = _unfolded(first[0][1], is_column) if len(first) == 1 else None
    if rows is None:
        return chain(first, records)
    return ((Place(file.name, number, "entry"), row) for number, row in enumerate(rows, 1))


def _unfolded(whole: dict[str, Any], is_column: Callable[[str], bool]) -> list[Record] | None:
    """Returns the rows of a table that is one JSON object, or None if the object is a record itself."""
    data = whole.get("data")
    # {"schema": ..., "data": [{column: cell}]}
    if whole.keys() == {"schema", "data"} and _is_list_of(data, dict):
        return list(whole["data"])
    # {"columns": [column], "index": [key], "data": [[cell]]}
    is_split = whole.keys() - {"index"} == {"columns", "data"}
    if is_split and _is_list_of(data, list) and _is_list_of(whole["columns"], str):
        rows = [dict(zip(whole["columns"], row, strict=False)) for row in whole["data"]]
        keys = whole["index"] if _is_list_of(whole.get("index"), str) else range(len(rows))
        return [row | {ROW_KEY: str(key)} for key, row in zip(keys, rows, strict=False)]

    values = list(whole.values())
    has_columns = any(is_column(column_name(name)) for name in whole)
    if has_columns:
        # {column: {key: cell}}
        if _is_list_of(values, dict):
            keys = dict.fromkeys(chain.from_iterable(values))
            return [{name: column.get(key) for name, column in whole.items()} | {ROW_KEY: key} for key in keys]
        # {column: [cell]}
        if _is_list_of(values, list) and len(set(map(len, values))) == 1:
            return [dict(zip(whole, row, strict=True)) for row in zip(*values, strict=True)]
        return None
    # {key: {column: cell}}
    if _is_list_of(values, dict):
        return [row | {ROW_KEY: key} for key, row in whole.items()]
    # {key: text}, where a digit tells a key from the name of a field.
    if _is_list_of(values, str) and all(any(map(str.isdigit, key)) for key in whole):
        return [{ROW_KEY: key, "text": text} for key, text in whole.items()]
    return None


def _is_list_of(value: object, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(item, kind) for item in value)
