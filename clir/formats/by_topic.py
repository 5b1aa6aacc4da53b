"""Judgments and runs in JSON: `{topic: {document: number}}`, as ranx and MTEB write them, or a record for each."""

import re
from collections.abc import Iterator, Sequence

from clir.formats.columns import DOCUMENT_NAMES, TOPIC_NAMES
from clir.formats.ids import checked_id
from clir.formats.reading.files import TextFile
from clir.formats.reading.json_tables import read_json_table
from clir.formats.reading.json_values import JsonReader
from clir.formats.reading.places import Line, Place
from clir.formats.reading.rows import column_name

# A place, a topic, a document, and a number as it was written.
Entry = tuple[Line, str, str, str]

_JSON = re.compile(r'(?:\[\s*)?\{\s*(?:"[^"]*"|\})')
_METADATA = "mteb_model_meta"
_LAYOUT = 'Write it as in {"topic": {"document": 1}}.'


def looks_like_json(start: str) -> bool:
    return bool(_JSON.match(start))


def read_entries(file: TextFile, values: Sequence[str]) -> Iterator[Entry]:
    """`values` are the names that the number's field may have."""
    columns = TOPIC_NAMES, DOCUMENT_NAMES, values
    known = {name for names in columns for name in names}
    keys = set(map(column_name, re.findall(r'"([^"\s]{1,40})"', file.start)))
    if not all(keys.intersection(names) for names in columns):
        return _nested(file)

    def entry(found: tuple[Place, dict[str, object]]) -> Entry:
        place = found[0]
        named = {column_name(name): value for name, value in found[1].items()}
        cells = [next((named[name] for name in names if name in named), None) for names in columns]
        if not all(isinstance(cell, str) for cell in cells):
            raise place.error("this JSON record needs a topic, a document and a number. Give it all three.")
        return _entry(place, *map(str, cells))

    return file.faults.sound(read_json_table(file, None, known.__contains__), entry)


def _nested(file: TextFile) -> Iterator[Entry]:
    """MTEB puts the topics under the names of a subset and a split."""
    reader = JsonReader(file)
    above = list[tuple[str, ...]]()

    def entry(found: tuple[Place, tuple[str, ...], object]) -> Entry:
        place, path, value = found
        if len(path) < 2 or not isinstance(value, str):
            raise place.error(f"this JSON gives no number for a topic and a document. {_LAYOUT}")
        above[:] = above or [path[:-2]]
        if path[:-2] != above[0]:
            both = " and ".join("/".join(each) or "the top" for each in (above[0], path[:-2]))
            raise place.error(f"this JSON has topics under both {both}. Give a file with one of them.")
        return _entry(place, path[-2], path[-1], value)

    return file.faults.sound((leaf for leaf in reader.leaves() if leaf[1][:1] != (_METADATA,)), entry)


def _entry(place: Place, topic: str, doc_id: str, number: str) -> Entry:
    line = Line(place.name, place.number, "")
    return line, checked_id(topic, "topic", place), checked_id(doc_id, "document", place), number
