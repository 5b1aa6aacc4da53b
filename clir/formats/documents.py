"""Reads documents from JSON Lines, TSV, TREC SGML or SQuAD JSON, telling which from the content."""

import json
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from clir.errors import ClirError
from clir.formats.datasets import dataset_documents
from clir.formats.ids import checked_id
from clir.formats.lines import Line, Place, peek, read_lines
from clir.formats.sgml import plain_text, read_elements
from clir.formats.sources import Source, is_dataset
from clir.formats.squad import looks_like_squad, read_squad
from clir.formats.tsv import column_name, read_rows

# In order of preference, and spelled as `column_name` leaves them.
_ID_FIELDS = ("id", "docid", "docno", "documentid", "pid")
_TEXT_FIELDS = ("title", "text", "contents", "content", "body")
_DOCNO = re.compile(r"<docno>([^<]*)</docno>", re.IGNORECASE)
_NOT_TEXT = re.compile(r"<(docno|docid|dochdr)>.*?</\1>", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True, slots=True)
class Document:
    id: str
    text: str
    place: str


def read_documents(path: Source) -> Iterator[Document]:
    count = 0
    for line, doc_id, text in _from_dataset(path) if is_dataset(path) else _from_file(path):
        count += 1
        yield Document(checked_id(doc_id, "document", line), text, line.place)
    if not count:
        raise ClirError(f"{path} holds no documents. Give JSON Lines, TSV, or TREC SGML with <DOC> elements.")


def _from_dataset(name: Source) -> Iterator[tuple[Place, str, str]]:
    for number, (doc_id, text) in enumerate(dataset_documents(name), 1):
        yield Place(f"{name}, document {number}"), doc_id, text


def _from_file(path: Source) -> Iterator[tuple[Line, str, str]]:
    start, lines = peek(read_lines(path))
    if not start:
        raise ClirError(f"{path} is empty. Give a file of documents in JSON Lines, TSV or TREC SGML.")
    if looks_like_squad(start):
        return ((paragraph.line, paragraph.id, paragraph.text) for paragraph in read_squad(lines))
    return (_from_json_lines if start[0] in "{[" else _from_sgml if start[0] == "<" else _from_tsv)(lines)


def _from_json_lines(lines: Iterator[Line]) -> Iterator[tuple[Line, str, str]]:
    for line in lines:
        if not line.text.strip():
            continue
        try:
            # Numbers stay as written, so that an id of 1.10 is not read as 1.1.
            record = json.loads(line.text, strict=False, parse_int=str, parse_float=str)
        except json.JSONDecodeError as error:
            fault = f"{error.msg.removesuffix(' at')} at column {error.colno}"
            raise line.error(f"invalid JSON ({fault}). Each line needs one whole object.") from None
        if not isinstance(record, dict):
            raise line.error('this is not a JSON object. Each line needs one, as in {"id": "d1", "text": "..."}.')
        yield line, *id_and_text({column_name(key): value for key, value in record.items()}, line)


def _from_tsv(lines: Iterator[Line]) -> Iterator[tuple[Line, str, str]]:
    header: list[str] = []
    for row, (line, cells) in enumerate(read_rows(lines, "an id and a text")):
        if row == 0 and set(map(column_name, cells)) & set(_ID_FIELDS):
            header = list(map(column_name, cells))
        elif not header:
            yield line, cells[0], "\n".join(filter(None, cells[1:]))
        elif any(cells[len(header) :]):
            raise line.error(f"found {len(cells)} cells under a header of {len(header)}. Remove tabs from the text.")
        else:
            yield line, *id_and_text(dict(zip(header, cells, strict=False)), line)


def _from_sgml(lines: Iterator[Line]) -> Iterator[tuple[Line, str, str]]:
    for line, content in read_elements(lines, "DOC", must_close=True):
        numbers = _DOCNO.findall(content)
        if len(numbers) != 1:
            raise line.error(f"this <DOC> has {len(numbers)} <DOCNO>...</DOCNO> elements. It needs one.")
        yield line, plain_text(numbers[0]), plain_text(_NOT_TEXT.sub(" ", content))


def id_and_text(record: Mapping[str, object], line: Line | Place) -> tuple[str, str]:
    ids = [record[name] for name in _ID_FIELDS if name in record]
    texts = [record[name] for name in _TEXT_FIELDS if name in record]
    for found, kind, names in (ids, "id", "id, _id, docid, doc_id or docno"), (texts, "text", ", ".join(_TEXT_FIELDS)):
        if not found:
            raise line.error(f"found no {kind} among the fields {', '.join(record)}. Name it one of: {names}.")
    if not isinstance(ids[0], str) or not all(text is None or isinstance(text, str) for text in texts):
        raise line.error("the id or the text is not a string. Give each as one string.")
    return ids[0], "\n".join(str(text) for text in texts if text)
