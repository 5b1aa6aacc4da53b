"""Reads relevance judgments in TREC's format, BEIR's or SQuAD's, or in JSON."""

import re
from collections.abc import Iterator

from clir.errors import ClirError
from clir.formats.by_topic import GRADE_NAMES, SCORE_NAMES, Entry, TopicTableReader, looks_like_json, read_json_entries
from clir.formats.datasets import dataset_judgments
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.options import PLAINLY, ReadOptions
from clir.formats.reading.places import Line, Place
from clir.formats.reading.rows import Row
from clir.formats.reading.sources import Source, is_dataset
from clir.formats.squad import looks_like_squad, read_squad

Qrels = dict[str, dict[str, int]]
_Judgment = tuple[Line | Place, str, str, int]

# NTCIR writes L2 for 2.
_GRADE = re.compile(r"L?([+-]?[0-9]{1,9}(?:\.[0-9]*)?(?:[eE][+-]?[0-9]{1,2})?)")
_VALUE_NAMES = *GRADE_NAMES, *SCORE_NAMES
_ORDER_ADVICE = "Give the judgments first: clir eval QRELS RUN."


def read_qrels(source: Source, how: ReadOptions = PLAINLY) -> Qrels:
    """Returns the grade of each judged document, by topic."""
    qrels: Qrels = {}
    for where, topic, doc_id, grade in _judgments(source, how.for_other_files()):
        grades = qrels.setdefault(topic, {})
        first_grade = grades.setdefault(doc_id, grade)
        if first_grade != grade:
            raise where.error(f"{doc_id} already has grade {first_grade} for topic {topic}. Keep one of them.")
    if not qrels:
        raise ClirError(f"{source} holds no judgments. Each line needs topic, iteration, document and grade.")
    return qrels


def _judgments(source: Source, how: ReadOptions) -> Iterator[_Judgment]:
    if is_dataset(source):
        place = Place(str(source))
        for topic, doc_id, grade in dataset_judgments(source):
            yield place, topic, doc_id, grade
        return
    for file in read_files(source, how):
        if looks_like_squad(file.start):
            yield from _from_squad(file)
        elif looks_like_json(file.start):
            yield from _from_json(file)
        else:
            yield from _from_columns(file)


def _from_squad(file: TextFile) -> Iterator[_Judgment]:
    for paragraph in read_squad(file):
        for topic, _ in paragraph.questions:
            yield paragraph.place, topic, paragraph.id, 1


def _from_json(file: TextFile) -> Iterator[_Judgment]:
    def judgment(entry: Entry) -> _Judgment:
        line, topic, doc_id, written = entry
        return line, topic, doc_id, _grade(written, line, _ORDER_ADVICE)

    return file.faults.sound(read_json_entries(file, _VALUE_NAMES), judgment)


def _from_columns(file: TextFile) -> Iterator[_Judgment]:
    columns = TopicTableReader(file, _VALUE_NAMES)
    first_width = len(columns.first.cells) if columns.first else 0
    is_run = columns.has("rank") or (first_width >= 6 and not columns.named)
    if columns.first and is_run:
        raise columns.first.line.error(f"this looks like a run, not judgments. {_ORDER_ADVICE}")
    # The iteration may be left out, but then of every row.
    widths = (first_width,) if first_width in (3, 4) else (3, 4)

    def judgment(row: Row) -> _Judgment:
        line, cells = row
        if not columns.named and len(cells) not in widths:
            raise line.error(f"found {len(cells)} columns. A judgment has topic, iteration, document and grade.")
        topic, doc_id, written = columns.pick(row, (0, -2, -1))
        return line, topic, doc_id, _grade(written, line, "Put the grade in the last column.")

    return file.faults.sound(columns.rows, judgment)


def _grade(written: str, line: Line, advice: str) -> int:
    match = _GRADE.fullmatch(written.replace("−", "-").replace(",", "."))
    if match:
        grade = float(match[1])
        if grade.is_integer() and abs(grade) < 1e9:
            return int(grade)
    raise line.error(f"the grade {written[:40]!r} is not a whole number of up to nine digits. {advice}")
