"""Reads topics from TSV, TREC's SGML or SQuAD JSON, telling which from the content."""

import re
from collections.abc import Iterator, Sequence

from clir.errors import ClirError
from clir.formats.datasets import dataset_topics
from clir.formats.ids import checked_id
from clir.formats.lines import Line, Place, peek, read_lines
from clir.formats.sgml import plain_text, read_elements
from clir.formats.sources import Source, is_dataset
from clir.formats.squad import looks_like_squad, read_squad
from clir.formats.tsv import column_name, read_rows

_FIELDS = ("title", "desc", "narr")
_ID_COLUMNS = frozenset({"id", "qid", "queryid", "topicid", "topic", "num", "number"})
# A field runs to the next tag, since TREC leaves fields open. CLEF puts a language before the name.
_FIELD = re.compile(r"<(?:[a-z]{2}-)?(num|title|desc|narr)(?:\s[^<>]*)?>(.*?)(?=</?[a-z][^<>]*>|\Z)", re.I | re.S)
_LABEL = re.compile(r"^(?:Number|Topic|Title|Description|Narrative)\s*:", re.IGNORECASE)


def read_topics(path: Source, fields: str | Sequence[str] = "title") -> dict[str, str]:
    """The text of each topic by its id. `fields` chooses among the parts of a TREC topic, as in `"title,desc"`."""
    fields = fields.replace(",", " ").split() if isinstance(fields, str) else fields
    if not fields:
        raise ClirError(f"no field of the topics is chosen. Choose among {', '.join(_FIELDS)}.")
    topics: dict[str, str] = {}
    places: dict[str, str] = {}
    for line, given_id, text in _from_dataset(path, fields) if is_dataset(path) else _from_file(path, fields):
        topic = checked_id(given_id, "topic", line)
        if topic in topics:
            raise line.error(f"topic {topic} is already on {places[topic]}. Give each topic its own id.")
        topics[topic], places[topic] = " ".join(text.split()), line.place.removeprefix(f"{path}, ")
    if not topics:
        raise ClirError(f"{path} holds no topics. Give TSV (id, tab, text) or TREC's <top> elements.")
    return topics


def _from_dataset(name: Source, fields: Sequence[str]) -> Iterator[tuple[Place, str, str]]:
    for number, (topic, text) in enumerate(dataset_topics(name, fields), 1):
        yield Place(f"{name}, entry {number}"), topic, text


def _from_file(path: Source, fields: Sequence[str]) -> Iterator[tuple[Line, str, str]]:
    if unknown := [field for field in fields if field not in _FIELDS]:
        raise ClirError(f"a topic has no field {unknown[0]!r}. Choose among {', '.join(_FIELDS)}.")
    start, lines = peek(read_lines(path))
    if looks_like_squad(start):
        return ((paragraph.line, *question) for paragraph in read_squad(lines) for question in paragraph.questions)
    if start.startswith("{"):
        raise ClirError(f"{path} looks like JSON. Give topics as TSV (id, tab, text) or in TREC's format.")
    return _from_sgml(lines, fields) if start.startswith("<") else _from_tsv(lines)


def _from_tsv(lines: Iterator[Line]) -> Iterator[tuple[Line, str, str]]:
    for row, (line, cells) in enumerate(read_rows(lines, "an id and a text")):
        if row == 0 and _ID_COLUMNS & set(map(column_name, cells[1:])) and column_name(cells[0]) not in _ID_COLUMNS:
            raise line.error("the header does not have the id first. Put the id first and the text second.")
        if row > 0 or column_name(cells[0]) not in _ID_COLUMNS:
            yield line, cells[0], " ".join(cells[1:])


def _from_sgml(lines: Iterator[Line], fields: Sequence[str]) -> Iterator[tuple[Line, str, str]]:
    for line, content in read_elements(lines, "top", must_close=False):
        found: dict[str, str] = {}
        for name, text in _FIELD.findall(content):
            if name.lower() in found:
                raise line.error(f"this topic has two <{name}> fields. Is a <top> tag missing?")
            found[name.lower()] = _LABEL.sub("", plain_text(text))
        if "num" not in found:
            raise line.error("this topic has no <num>. Give it one.")
        if not any(field in found for field in fields):
            raise line.error(f"this topic has no <{'> or <'.join(fields)}>. Choose other parts with --fields.")
        yield line, found["num"], " ".join(found.get(field, "") for field in fields)
