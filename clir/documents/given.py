"""Reads the documents that a program hands to the Python API: files, records, or ids with their texts."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from datetime import date
from numbers import Integral
from pathlib import PurePath
from typing import Any

from clir.documents.document import InputDocument, checked_document
from clir.documents.reader import DocumentReader, Item
from clir.formats.given import Id, as_pair, checked_id, checked_text, is_source, numbered_items
from clir.formats.reading.json_values import Numeral
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.sources import Source

GivenDocuments = Source | Mapping[Any, str] | Iterable[Source | tuple[Id, str] | Mapping[str, Any]]


def documents_from(
    supplied: GivenDocuments,
    how: ReadOptions | DocumentReader,
    read_source: Callable[[Source], Iterable[Item]] | None = None,
) -> Iterator[InputDocument | Item]:
    """Returns the documents of some files, records or pairs.

    `read_source` reads each file or folder among them, in place of the reader.
    """
    reader = how if isinstance(how, DocumentReader) else DocumentReader(how)

    def read(place: Place, item: object) -> Iterable[InputDocument | Item]:
        if is_source(item):
            return read_source(item) if read_source else reader.read(item)
        kept = {}
        if isinstance(item, Mapping):
            record = {str(key): _plain(value) for key, value in item.items()}
            item = reader.fields.id_and_text(record, place)
            kept = reader.fields.kept(record, place)
        doc_id, text = as_pair(item, place, "an id and a text")
        document = checked_document(
            checked_id(doc_id, "document", place), checked_text(text, place), place, reader.how, kept
        )
        return [reader.without_markup(document)]

    def documents(items: Iterator[tuple[Place, object]]) -> Iterator[InputDocument | Item]:
        with closing(reader):
            for item in items:
                yield from read(*item)

    table: Any = supplied
    items = table.to_dict("records") if hasattr(supplied, "columns") else supplied
    return documents(numbered_items(items, "documents"))


def _plain(value: Any) -> object:
    """Returns a value as JSON Lines would give it.

    pandas marks an empty cell with NaN, or with a value that is not equal to itself.
    """
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, str | bool) or value is None:
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain, value))
    if (value == value) is not True:
        return None
    if isinstance(value, date | PurePath):
        return str(value).removesuffix(" 00:00:00")
    return Numeral(value) if isinstance(value, Integral) else value
