"""Reads files of many documents: JSON, tables, TREC's SGML and SQuAD, telling which from the content."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import PurePath

from clir.documents.document import InputDocument, checked_document
from clir.errors import ClirError
from clir.formats.fields import Fields
from clir.formats.reading.files import TextFile, first_lines
from clir.formats.reading.json_tables import read_json_table
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.places import Place
from clir.formats.reading.rows import Layout, Row, TextTable, column_name, read_table
from clir.formats.reading.sgml import Element, fields_of, plain_text, read_elements
from clir.formats.squad import looks_like_squad, read_squad

FORMATS = "jsonl", "json", "tsv", "csv", "trec", "squad", "text"

_ID_FIELDS = "id", "docid", "docno", "documentid", "pid"
_TEXT_FIELDS = "title", "headline", "abstract", "text", "contents", "content", "body", "passage"
_NOT_TEXT = re.compile("docno|docid|dochdr|docoldno")
_SGML = re.compile(r"<doc[\s>]", re.IGNORECASE)
_JSON = re.compile(r'(?:\[\s*)?\{\s*"')
_NAMED_FORMAT = re.compile(r"\.(jsonl?|ndjson|[tc]sv|sgml?|trec)\b", re.IGNORECASE)
_NAMED_RECORDS = re.compile(r"\.(jsonl?|ndjson|tsv|trec)\b", re.IGNORECASE)
_NAMED_TEXT = re.compile(r"\.(te?xt|md|markdown|rst|x?html?)(\.(gz|bz2|xz|zst))?$", re.IGNORECASE)
_NAMED_PAGE = re.compile(r"\.(md|markdown|x?html?)\b", re.IGNORECASE)
_WEB_PAGE = re.compile(r"(<\?xml[^<>]*+>\s*+|<!--[^<>]*+>\s*+)*+<(!doctype html|html[\s>])", re.IGNORECASE)
_TITLE = re.compile(r"<(headline|title|hl|ti)>([^\0]{0,1000}?)</\1>", re.IGNORECASE)
# Prose has a space after its first comma.
_ROW = re.compile(r"\s*+[^\t]++\t|[^\s,;]++[,;]\S|[^\s,;\d]*+\d[^\s,;]*+[,;]")
_TABBED_ROW = re.compile(r"[^\s]+\t")


def document_fields(how: ReadOptions) -> Fields:
    return Fields(_ID_FIELDS, _TEXT_FIELDS, how.input)


def layout_of(file: TextFile, fields: Fields, is_in_archive: bool) -> str | None:
    """Returns the layout of a file's records, or None if the file is no collection.

    A file in a folder, or with a name such as `notes.txt`, is a collection only if it plainly is one. In an archive
    most tables are not lists of documents, so a table needs a header that says so, or to be TSV.
    """
    start = file.start
    name = PurePath(file.name).name
    lines = first_lines(start, 20)
    has_id_field = bool(file.how.input.id_field)
    surely_many = bool((_NAMED_RECORDS if is_in_archive else _NAMED_FORMAT).search(name))
    if not file.inside:
        has_rows = 2 * sum(map(bool, map(_ROW.match, lines))) >= len(lines) or start.startswith("{")
        is_page = _NAMED_PAGE.search(name) and not _JSON.match(start) and not all(map(_TABBED_ROW.match, lines))
        surely_many = (has_rows and not is_page) or not _NAMED_TEXT.search(name) or has_id_field
    if looks_like_squad(start):
        return "squad"
    if _JSON.match(start) or (surely_many and start.startswith(("{", "["))):
        return "json or jsonl"
    if start.startswith("<") and (_SGML.search(start) or (surely_many and not _WEB_PAGE.match(start))):
        return "trec"
    if start.startswith("<"):
        return None
    if surely_many and len(lines) > 1 and "\t" not in lines[0] and _JSON.match(lines[1]):
        return "jsonl"  # under a stray line, which is then refused or skipped as JSON
    rows = (re.split("[\t;,]", line) for line in lines[:3])
    has_header = any(len(cells) > 1 and _names_fields(cells, fields) for cells in rows)
    is_tabbed = not is_in_archive and bool(lines) and all(map(_TABBED_ROW.match, lines))
    return "table" if surely_many or has_header or is_tabbed else None


def _names_fields(cells: list[str], fields: Fields) -> bool:
    names = list(map(column_name, cells))
    return fields.is_header(names) and any(map(fields.is_text, names))


class RecordReader:
    """Makes a document of each record of one file. `key` is that of the file on disk."""

    def __init__(
        self, file: TextFile, fields: Fields, key: str, without_markup: Callable[[InputDocument], InputDocument]
    ) -> None:
        self._file = file
        self._how = file.how
        self._fields = fields
        self._key = key
        self._without_markup = without_markup
        self.has_header = False  # known once a table has begun to be read

    def documents(self, layout: str) -> Iterator[InputDocument]:
        file = self._file
        if layout == "squad":
            return file.faults.sound(read_squad(file), lambda entry: self._document(entry.id, entry.text, entry.place))
        if layout == "trec":
            return file.faults.sound(read_elements(file, "DOC", must_close=True), self._of_element)
        if "json" in layout:
            records = read_json_table(file, {"jsonl": True, "json": False}.get(layout), self._fields.is_field)
            return file.faults.sound(records, lambda placed: self._of_record(*placed))
        table = self._table()
        self.has_header = bool(table.header)
        if table.header:
            return file.faults.sound(table.rows, lambda row: self._of_record(row.line.place, table.record(row)))
        if self._how.input.id_field or self._how.input.text_fields:
            raise ClirError(f"{file.name} has no header with an id field. Add one, or name its field with --id-field.")
        return file.faults.sound(table.rows, self._of_bare_row)

    def _table(self) -> TextTable:
        layout = Layout(
            "an id and a text",
            lambda names: self._fields.is_header(names) or _is_odd_header(names),
            otherwise=" If the file is one document, give --format text.",
        )
        return read_table(self._file, layout)

    def _of_record(self, place: Place, record: Mapping[str, object]) -> InputDocument:
        doc_id, text = self._fields.id_and_text(record, place)
        kept = self._fields.kept(record, place)
        return self._without_markup(checked_document(doc_id, text, place, self._how, kept, self._key))

    def _of_bare_row(self, row: Row) -> InputDocument:
        text = "\n".join(filter(None, row.cells[1:]))
        return self._without_markup(checked_document(row.cells[0], text, row.line.place, self._how, {}, self._key))

    def _of_element(self, element: Element) -> InputDocument:
        heading = _TITLE.search(element.content)
        title = plain_text(heading[2]) if heading else element.attributes.get("title")
        doc_id, text = _sgml_id_and_text(element)
        return self._document(doc_id, text, element.place, {"title": " ".join(title.split())} if title else {})

    def _document(self, doc_id: str, text: str, place: Place, kept: Mapping[str, str] | None = None) -> InputDocument:
        return checked_document(doc_id, text, place, self._how, kept, self._key)


def _is_odd_header(names: list[str]) -> bool:
    """Tells whether a row is a header that names the text but no known id. That must not pass for a document."""
    return any(name in _TEXT_FIELDS for name in names) and all(name.isalpha() or not name for name in names)


def _sgml_id_and_text(element: Element) -> tuple[str, str]:
    content = element.content
    fields = fields_of(element.content, _NOT_TEXT)
    ids = [field.text for field in fields if field.name == "docno"]
    ids = ids or [field.text for field in fields if field.name == "docid"]
    ids = ids or [element.attributes[name] for name in _ID_FIELDS if name in element.attributes][:1]
    if len(ids) != 1:
        raise element.place.error(f"this <DOC> has {len(ids)} <DOCNO>...</DOCNO> elements. It needs one.")
    starts = [0, *(field.end for field in fields)]
    ends = [*(field.start for field in fields), len(content)]
    text = " ".join(content[start:end] for start, end in zip(starts, ends, strict=True))
    return ids[0], plain_text(f"{element.attributes.get('title', '')}\n{text}")
