"""Reads relevance judgments in TREC's format, BEIR's or SQuAD's."""

import re
from collections.abc import Iterator

from clir.errors import ClirError
from clir.formats.columns import read_columns
from clir.formats.datasets import dataset_judgments
from clir.formats.lines import Line, Place, peek, read_lines
from clir.formats.sources import Source, is_dataset
from clir.formats.squad import looks_like_squad, read_squad

Qrels = dict[str, dict[str, int]]

_GRADE = re.compile(r"([+-]?[0-9]{1,9})(?:\.0*)?")
_GRADE_HEADERS = frozenset({"score", "rel", "relevance", "grade", "label"})


def read_qrels(path: Source) -> Qrels:
    """The grade of each judged document, by topic."""
    qrels: Qrels = {}
    for line, topic, doc_id, grade in _judgments(path):
        if qrels.setdefault(topic, {}).setdefault(doc_id, grade) != grade:
            raise line.error(f"{doc_id} already has grade {qrels[topic][doc_id]} for topic {topic}. Keep one of them.")
    if not qrels:
        raise ClirError(f"{path} holds no judgments. Each line needs topic, iteration, document and grade.")
    return qrels


def _judgments(path: Source) -> Iterator[tuple[Line | Place, str, str, int]]:
    if is_dataset(path):
        return ((Place(str(path)), *judgment) for judgment in dataset_judgments(path))
    start, lines = peek(read_lines(path))
    if looks_like_squad(start):
        return ((p.line, topic, p.id, 1) for p in read_squad(lines) for topic, _ in p.questions)
    return _from_columns(lines)


def _from_columns(lines: Iterator[Line]) -> Iterator[tuple[Line, str, str, int]]:
    width = 0
    for row, (line, cells) in enumerate(read_columns(lines)):
        if len(cells) >= 6 and not width:
            raise line.error("this looks like a run, not judgments. Give the judgments first: clir eval QRELS RUN.")
        if len(cells) not in ((width,) if width else (3, 4)):
            raise line.error(f"found {len(cells)} columns. A judgment has topic, iteration, document and grade.")
        width = len(cells)
        if row == 0 and cells[-1].lower() in _GRADE_HEADERS:
            continue
        grade = _GRADE.fullmatch(cells[-1])
        if not grade:
            raise line.error(f"the grade {cells[-1]!r} is not a whole number. Put the grade in the last column.")
        yield line, cells[0], cells[-2], int(grade[1])
