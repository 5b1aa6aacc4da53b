"""Reads topics from tables and from JSON, such as those of BEIR, HC4 and NeuCLIR."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import chain, islice

from clir.analysis.languages import language_or_none
from clir.formats.fields import Fields, lacking
from clir.formats.reading.files import TextFile, first_lines
from clir.formats.reading.json_tables import ROW_KEY, read_json_table
from clir.formats.reading.places import Line, Place
from clir.formats.reading.rows import Layout, Row, column_name, read_table
from clir.formats.topics.parts import ID_NAMES, PART_OF, Topic, TopicText
from clir.runtime.logs import logger_of

log = logger_of(__name__)

_BY_PEOPLE = "original", "human"
_SAMPLE = 40
_WITH_COLON = re.compile(r"\s*[A-Za-z]{0,5}-?\d+ ?:(?!\d+[,;])")
_ID = re.compile(r"[A-Za-z_-]{0,10}\d\S{0,20}")


def read_json(file: TextFile, by_line: bool | None) -> Iterator[Topic]:
    topic_of = _reader_of_records(file)
    is_field = Fields(ID_NAMES, list(PART_OF), file.how.input).is_field
    placed_records = read_json_table(file, by_line, is_field)
    return file.faults.sound(placed_records, lambda placed_record: topic_of(*placed_record))


def has_colons(start: str) -> bool:
    """Tells whether most lines are as in the Million Query track: `101:text`, or with a priority `101:2:text`."""
    lines = first_lines(start)
    with_colons = [line for line in lines if _WITH_COLON.match(line) and "\t" not in line.strip()]
    return len(with_colons) >= 0.75 * len(lines)


def read_colons(file: TextFile) -> Iterator[Topic]:
    has_priority = all(re.match(r"\s*\w+:\d:", line) for line in first_lines(file.start))

    def topic_of(line: Line) -> Topic:
        if not _WITH_COLON.match(line.text):
            raise line.error("this line does not begin with an id and a colon, as the others do. Add them.")
        cells = line.text.split(":", 2 if has_priority else 1)
        return Topic(line.place, cells[0], [TopicText("", cells[-1])])

    return file.faults.sound(file.lines(), topic_of)


def read_rows(file: TextFile) -> Iterator[Topic]:
    fields = Fields(ID_NAMES, (), file.how.input)
    topic_of = _reader_of_records(file)

    def is_header(names: list[str]) -> bool:
        if fields.is_header(names[:1]):
            return True
        begins_with_a_name = names[0].isalpha() or names[0] in ("", "unnamed0")
        return begins_with_a_name and (fields.is_header(names) or any(name in PART_OF for name in names))

    table = read_table(file, Layout("an id and a text", is_header))
    names = list(map(column_name, table.header))
    # Two columns are an id and a text, unless the header says that the id comes second.
    has_id_second = len(names) == 2 and fields.is_header(names[1:]) and names[0] in ("", *PART_OF)
    has_named_text = bool(names and file.how.input.text_fields)
    by_position = len(names) <= 2 and not has_id_second and not has_named_text

    def topic_of_row(row: Row) -> Topic:
        line, cells = row
        if by_position:
            return Topic(line.place, cells[0], [TopicText("", " ".join(cells[1:]))])
        record = table.record(row)
        # pandas gives no name to a column of ids that is the table's index.
        if not names[0]:
            record[ROW_KEY] = cells[0]
        return topic_of(line.place, record)

    rows = table.rows if names else _without_row_numbers(table.rows, file)
    return file.faults.sound(rows, topic_of_row)


def _without_row_numbers(rows: Iterator[Row], file: TextFile) -> Iterator[Row]:
    """Returns the rows without the numbers that pandas writes before the ids, and above columns that have no names."""
    sample = list(islice(rows, _SAMPLE))
    if sample and sample[0].cells in (["", "0"], ["0", "1"], ["", "0", "1"]):
        del sample[0]
    are_numbered = all(len(row.cells) > 2 and row.cells[0] == str(number) for number, row in enumerate(sample))
    if not (sample and are_numbered):
        return chain(sample, rows)
    distinct_ids = {row.cells[1] for row in sample if _ID.fullmatch(row.cells[1])}
    if len(distinct_ids) != len(sample):
        return chain(sample, rows)
    log.info("%s: the first column only numbers the rows, so the ids are taken from the second", file.name)
    return (Row(line, cells[1:]) for line, cells in chain(sample, rows))


def _reader_of_records(file: TextFile) -> Callable[[Place, Mapping[str, object]], Topic]:
    fields = Fields(ID_NAMES, (), file.how.input)

    def topic_of(place: Place, record: Mapping[str, object]) -> Topic:
        if file.how.input.text_fields:
            topic, text = fields.id_and_text(record, place)
            return Topic(place, topic, [TopicText("", text)])
        # HC4 and NeuCLIR list a topic's versions, each in one language.
        versions = record.get("topics")
        if not (isinstance(versions, list) and all(isinstance(version, Mapping) for version in versions)):
            versions = [record]
        texts = [text for version in versions for text in _texts(version)]
        texts.sort(key=lambda text: text.by_machine)
        if not texts:
            raise lacking("text", record, place)
        return Topic(place, fields.id_of(record, place), texts)

    return topic_of


def _texts(record: Mapping[str, object]) -> list[TopicText]:
    lang = language_or_none(str(record["lang"]).strip()) if "lang" in record else None
    by_machine = "topic_title" in record and not str(record.get("source", "original")).startswith(_BY_PEOPLE)
    named = {column_name(name): value for name, value in record.items()}
    texts = []
    for name, part in PART_OF.items():
        value = named.get(name)
        if isinstance(value, str):
            texts.append(TopicText(part, str(value), lang, by_machine))
    # An empty field must not hide another that holds the same part.
    return sorted(texts, key=lambda text: not text.text)
