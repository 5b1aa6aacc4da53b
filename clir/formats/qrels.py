"""Reads relevance judgments in TREC's format, BEIR's or SQuAD's, or in JSON."""

import re
from collections.abc import Iterator

from clir.errors import ClirError
from clir.formats.by_topic import looks_like_json, read_entries
from clir.formats.columns import GRADE_NAMES, SCORE_NAMES, Columns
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
_FIRST = "Give the judgments first: clir eval QRELS RUN."


def read_qrels(source: Source, how: ReadOptions = PLAINLY) -> Qrels:
    """The grade of each judged document, by topic."""
    qrels: Qrels = {}
    for where, topic, doc_id, grade in _judgments(source, how.for_other_files()):
        if qrels.setdefault(topic, {}).setdefault(doc_id, grade) != grade:
            raise where.error(f"{doc_id} already has grade {qrels[topic][doc_id]} for topic {topic}. Keep one of them.")
    if not qrels:
        raise ClirError(f"{source} holds no judgments. Each line needs topic, iteration, document and grade.")
    return qrels


def _judgments(source: Source, how: ReadOptions) -> Iterator[_Judgment]:
    if is_dataset(source):
        yield from ((Place(str(source)), *judgment) for judgment in dataset_judgments(source))
        return
    for file in read_files(source, how):
        if looks_like_squad(file.start):
            yield from ((p.place, topic, p.id, 1) for p in read_squad(file) for topic, _ in p.questions)
        elif looks_like_json(file.start):
            entries = read_entries(file, (*GRADE_NAMES, *SCORE_NAMES))
            yield from file.faults.sound(entries, lambda entry: (*entry[:3], _grade(entry[3], entry[0], _FIRST)))
        else:
            yield from _from_columns(file)


def _from_columns(file: TextFile) -> Iterator[_Judgment]:
    columns = Columns(file, (*GRADE_NAMES, *SCORE_NAMES))
    if columns.first and (columns.has("rank") or (len(columns.first.cells) >= 6 and not columns.named)):
        raise columns.first.line.error(f"this looks like a run, not judgments. {_FIRST}")
    width = len(columns.first.cells) if columns.first else 0

    def judgment(row: Row) -> _Judgment:
        line, cells = row
        if not columns.named and (len(cells) not in (3, 4) or (len(cells) != width and width in (3, 4))):
            raise line.error(f"found {len(cells)} columns. A judgment has topic, iteration, document and grade.")
        topic, doc_id, written = columns.pick(row, (0, -2, -1))
        return line, topic, doc_id, _grade(written, line, "Put the grade in the last column.")

    return file.faults.sound(columns.rows, judgment)


def _grade(written: str, line: Line, advice: str) -> int:
    found = _GRADE.fullmatch(written.replace("−", "-").replace(",", "."))
    if not found or (grade := float(found[1])) % 1 or abs(grade) >= 1e9:
        raise line.error(f"the grade {written[:40]!r} is not a whole number of up to nine digits. {advice}")
    return int(grade)
