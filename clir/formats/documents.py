"""Reads documents from JSON, tables, TREC's SGML or files of plain text, telling which from the content."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

from clir.errors import ClirError, abridged, over_limit
from clir.formats.datasets import dataset_documents
from clir.formats.fields import Fields
from clir.formats.ids import checked_id, id_of_file
from clir.formats.reading.files import TextFile, first_lines, read_files
from clir.formats.reading.json_tables import read_json_table
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.rows import Layout, Row, column_name, read_table
from clir.formats.reading.sgml import Element, fields_of, plain_text, read_elements
from clir.formats.reading.sources import Source, is_dataset
from clir.formats.squad import looks_like_squad, read_squad
from clir.runtime.logs import logger_of

log = logger_of(__name__)

FORMATS = "jsonl", "json", "tsv", "csv", "trec", "squad", "text"

_ID_FIELDS = "id", "docid", "docno", "documentid", "pid"
_TEXT_FIELDS = "title", "headline", "abstract", "text", "contents", "content", "body", "passage"
_NOT_TEXT = re.compile("docno|docid|dochdr|docoldno")
_SGML = re.compile(r"<doc[\s>]", re.IGNORECASE)
_JSON = re.compile(r'(?:\[\s*)?\{\s*"')
_NAMED_FORMAT = re.compile(r"\.(jsonl?|ndjson|[tc]sv|sgml?|trec)\b", re.IGNORECASE)
_NAMED_TEXT = re.compile(r"\.(te?xt|md|rst|x?html?)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
# Prose has a space after its first comma.
_ROW = re.compile(r"\s*+[^\t]++\t|[^\s,;]++[,;]\S|[^\s,;\d]*+\d[^\s,;]*+[,;]")
_TABBED_ROW = re.compile(r"[^\s]+\t")


class InputDocument(NamedTuple):
    id: str
    text: str
    place: Place


def document_fields(how: ReadOptions) -> Fields:
    return Fields(_ID_FIELDS, _TEXT_FIELDS, how.input)


def checked_document(doc_id: str, text: str, place: Place, how: ReadOptions) -> InputDocument:
    if len(text) > how.limits.document:
        raise over_limit(f"{place}: the document has", "document", how.limits.document, "characters")
    return InputDocument(checked_id(doc_id, "document", place), text, place)


def read_documents(source: Source, how: ReadOptions = PLAINLY) -> Iterator[InputDocument]:
    found = False
    for document in _from_dataset(source, how) if is_dataset(source) else _from_files(source, how):
        found = True
        yield document
    if not found:
        raise ClirError(f"{source} is empty, or holds no documents. Give JSON Lines, TSV, CSV, SGML or a folder.")


def _from_dataset(name: Source, how: ReadOptions) -> Iterator[InputDocument]:
    for number, (doc_id, text) in enumerate(dataset_documents(name), 1):
        yield checked_document(doc_id, text, Place(str(name), number, "document"), how)


def _from_files(source: Source, how: ReadOptions) -> Iterator[InputDocument]:
    fields, plain_count, plain_names, has_collections = document_fields(how), 0, list[str](), False
    for file in read_files(source, how):
        if PurePath(file.inside).name == "queries.jsonl":
            raise ClirError(f"{source} holds a whole BEIR dataset, with its queries. Give its corpus.jsonl alone.")
        skipped = file.faults.count
        kind = file.format_among(FORMATS, "documents") or _format_of(file, fields)
        if kind == "text":
            text = file.whole("document")
            if text or file.faults.count == skipped:
                plain_count, plain_names = plain_count + 1, [*plain_names, file.inside][:3]
                yield InputDocument(id_of_file(file.inside or PurePath(file.name).name), text, Place(file.name))
        elif file.start:
            has_collections = True
            yield from _from_collection(file, kind, fields)
    if has_collections and plain_count:
        log.warning(
            "%s has files of many documents, but also plain files, which count as one each: %s, such as %s",
            source, f"{plain_count:,}", abridged(plain_names),
        )  # fmt: skip


def _format_of(file: TextFile, fields: Fields) -> str:
    """In a folder, or under a name such as `notes.txt`, what is not plainly a collection is one document."""
    start, name = file.start, PurePath(file.name).name
    lines = first_lines(start, 20)
    surely_many = bool(_NAMED_FORMAT.search(name))
    if not file.inside:
        has_rows = 2 * sum(map(bool, map(_ROW.match, lines))) >= len(lines) or start.startswith("{")
        surely_many = has_rows or not _NAMED_TEXT.search(name) or bool(file.how.input.id_field)
    if looks_like_squad(start):
        return "squad"
    if _JSON.match(start) or (surely_many and start.startswith(("{", "["))):
        return "json or jsonl"
    if start.startswith("<") and (surely_many or _SGML.search(start)):
        return "trec"
    if surely_many and len(lines) > 1 and "\t" not in lines[0] and _JSON.match(lines[1]):
        return "jsonl"  # under a stray line, which is then refused or skipped as JSON
    has_header = any(len(cells := re.split("[\t;,]", line)) > 1 and _names_fields(cells, fields) for line in lines[:3])
    return "table" if surely_many or has_header or (lines and all(map(_TABBED_ROW.match, lines))) else "text"


def _names_fields(cells: list[str], fields: Fields) -> bool:
    names = list(map(column_name, cells))
    return fields.is_header(names) and any(name in _TEXT_FIELDS for name in names)


def _from_collection(file: TextFile, kind: str, fields: Fields) -> Iterator[InputDocument]:
    how, sound = file.how, file.faults.sound

    def named(place: Place, record: Mapping[str, object]) -> InputDocument:
        return checked_document(*fields.id_and_text(record, place), place, how)

    if kind == "squad":
        return sound(read_squad(file), lambda found: checked_document(found.id, found.text, found.place, how))
    if "json" in kind:
        records = read_json_table(file, {"jsonl": True, "json": False}.get(kind), fields.is_field)
        return sound(records, lambda found: named(*found))
    if kind == "trec":
        elements = read_elements(file, "DOC", must_close=True)
        return sound(elements, lambda element: checked_document(*_sgml_id_and_text(element), element.place, how))

    layout = Layout("an id and a text", lambda names: fields.is_header(names) or _is_odd_header(names))
    table = read_table(file, replace(layout, otherwise=" If the file is one document, give --format text."))
    if not table.header and (how.input.id_field or how.input.text_fields):
        raise ClirError(f"{file.name} has no header with an id field. Add one, or name its field with --id-field.")

    def of_row(row: Row) -> InputDocument:
        if table.header:
            return named(row.line.place, table.record(row))
        return checked_document(row.cells[0], "\n".join(filter(None, row.cells[1:])), row.line.place, how)

    return sound(table.rows, of_row)


def _is_odd_header(names: list[str]) -> bool:
    """One that names the text but no known id. It must not pass for a document."""
    return any(name in _TEXT_FIELDS for name in names) and all(name.isalpha() or not name for name in names)


def _sgml_id_and_text(element: Element) -> tuple[str, str]:
    content, fields = element.content, fields_of(element.content, _NOT_TEXT)
    ids = [field.text for field in fields if field.name == "docno"]
    ids = ids or [field.text for field in fields if field.name == "docid"]
    ids = ids or [element.attributes[name] for name in _ID_FIELDS if name in element.attributes][:1]
    if len(ids) != 1:
        raise element.place.error(f"this <DOC> has {len(ids)} <DOCNO>...</DOCNO> elements. It needs one.")
    starts, ends = [0, *(field.end for field in fields)], [*(field.start for field in fields), len(content)]
    text = " ".join(content[start:end] for start, end in zip(starts, ends, strict=True))
    return ids[0], plain_text(f"{element.attributes.get('title', '')}\n{text}")
