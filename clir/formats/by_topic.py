"""Reads the layouts that runs and judgments share, in which each entry has a topic, a document and a number.

A table has its columns in TREC's order, or as a header names them. JSON has a record for each entry, or is nested as
`{topic: {document: number}}`, as ranx and MTEB write it.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from clir.formats.ids import checked_id
from clir.formats.reading.files import TextFile
from clir.formats.reading.json_tables import read_json_table
from clir.formats.reading.json_values import JsonReader
from clir.formats.reading.places import Line, Place
from clir.formats.reading.rows import SPACES, Layout, Row, column_name, read_table

# A place, a topic, a document, and a number as it was written.
Entry = tuple[Line, str, str, str]

GRADE_NAMES = "rel", "relevance", "grade", "label", "judgment", "judgement", "relevancy"
SCORE_NAMES = "score", "sim", "similarity"
_TOPIC_NAMES = "qid", "queryid", "topicid", "topic", "query", "queryno", "num"
_DOCUMENT_NAMES = "docno", "docid", "documentid", "corpusid", "pid", "document", "doc"

_JSON = re.compile(r'(?:\[\s*)?\{\s*(?:"[^"]*"|\})')
_JSON_KEY = re.compile(r'"([^"\s]{1,40})"')
_METADATA = "mteb_model_meta"
_LAYOUT = 'Write it as in {"topic": {"document": 1}}.'


class TopicTableReader:
    """Reads a table of topics, documents and numbers. `value_names` are the names that the numbers' column may have."""

    def __init__(self, file: TextFile, value_names: Sequence[str]) -> None:
        def is_header(names: list[str]) -> bool:
            has_numbers = any(name.isdecimal() for name in names)
            return len(names) >= 3 and not has_numbers and any(name in value_names for name in names)

        table = read_table(file, Layout("", is_header, width=3, single_words=True, comments=True))
        self._names = list(map(column_name, table.header))
        positions = [self._position_of(names) for names in (_TOPIC_NAMES, _DOCUMENT_NAMES, value_names)]
        # The positions of the three columns, if the header names them all.
        self.named = positions if min(positions) >= 0 else None
        self.delimiter = table.delimiter
        self.first = next(table.rows, None)
        self.rows = chain([self.first], table.rows) if self.first else table.rows

    def has(self, name: str) -> bool:
        return name in self._names

    def pick(self, row: Row, usual_positions: Sequence[int]) -> list[str]:
        """Returns a row's topic, document and number: from the columns that are named, or else from the usual ones."""
        line, cells = row
        if self.named and len(cells) != len(self._names):
            # Between spaces, a cell too many or too few shifts the others.
            is_misread = self.delimiter == SPACES or len(cells) <= max(self.named)
            if is_misread:
                raise line.error(
                    f"found {len(cells)} columns under a header of {len(self._names)}. Fill each, with one word."
                )
        picked = [cells[position] for position in self.named or usual_positions]
        if self.delimiter != SPACES and any(len(cell.split()) != 1 for cell in picked):
            raise line.error("the topic, the document or the number is not one word. Fill each, with no spaces.")
        return picked

    def _position_of(self, names: Sequence[str]) -> int:
        """Returns the column of the first of these names that the header has, or -1."""
        for name in names:
            if name in self._names:
                return self._names.index(name)
        return -1


def looks_like_json(start: str) -> bool:
    return bool(_JSON.match(start))


def read_json_entries(file: TextFile, value_names: Sequence[str]) -> Iterator[Entry]:
    """Returns the entries of records or of nested objects. `value_names` are those that the number's field may have."""
    names_by_column = _TOPIC_NAMES, _DOCUMENT_NAMES, value_names
    keys = {column_name(key) for key in _JSON_KEY.findall(file.start)}
    if not all(keys.intersection(names) for names in names_by_column):
        return _nested_entries(file)

    def entry_of(placed_record: tuple[Place, dict[str, object]]) -> Entry:
        place, record = placed_record
        fields = {column_name(name): value for name, value in record.items()}
        topic, doc_id, number = (_first_value(fields, names) for names in names_by_column)
        if not (isinstance(topic, str) and isinstance(doc_id, str) and isinstance(number, str)):
            raise place.error("this JSON record needs a topic, a document and a number. Give it all three.")
        return _entry(place, str(topic), str(doc_id), str(number))

    known_names = {name for names in names_by_column for name in names}
    records = read_json_table(file, None, lambda name: name in known_names)
    return file.faults.sound(records, entry_of)


def _first_value(fields: Mapping[str, object], names: Sequence[str]) -> object:
    for name in names:
        if name in fields:
            return fields[name]
    return None


def _nested_entries(file: TextFile) -> Iterator[Entry]:
    """Returns the entries of nested objects. MTEB's topics lie under a subset and a split, which all must share."""
    reader = JsonReader(file)
    first_section: tuple[str, ...] | None = None

    def entry_of(leaf: tuple[Place, tuple[str, ...], object]) -> Entry:
        nonlocal first_section
        place, path, value = leaf
        if len(path) < 2 or not isinstance(value, str):
            raise place.error(f"this JSON gives no number for a topic and a document. {_LAYOUT}")
        section = path[:-2]
        if first_section is None:
            first_section = section
        if section != first_section:
            both = " and ".join("/".join(names) or "the top" for names in (first_section, section))
            raise place.error(f"this JSON has topics under both {both}. Give a file with one of them.")
        return _entry(place, path[-2], path[-1], value)

    leaves = ((place, path, value) for place, path, value in reader.leaves() if path[:1] != (_METADATA,))
    return file.faults.sound(leaves, entry_of)


def _entry(place: Place, topic: str, doc_id: str, number: str) -> Entry:
    line = Line(place.name, place.number, "")
    return line, checked_id(topic, "topic", place), checked_id(doc_id, "document", place), number
