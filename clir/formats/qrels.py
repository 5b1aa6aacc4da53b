"""Reads relevance judgments in TREC's format."""

import re
from pathlib import Path

from clir.errors import ClirError
from clir.formats.columns import read_columns

Qrels = dict[str, dict[str, int]]

_GRADE = re.compile(r"([+-]?[0-9]{1,9})(?:\.0*)?")
_GRADE_HEADERS = frozenset({"score", "rel", "relevance", "grade", "label"})


def read_qrels(path: Path) -> Qrels:
    """The grade of each judged document, by topic. BEIR's three columns are read too."""
    qrels: Qrels = {}
    width = 0
    for line, cells in read_columns(path):
        if len(cells) >= 6 and not width:
            raise line.error("this looks like a run, not judgments. Give the judgments first: clir eval QRELS RUN.")
        if len(cells) not in ((width,) if width else (3, 4)):
            raise line.error(f"found {len(cells)} columns. A judgment has topic, iteration, document and grade.")
        width = len(cells)
        if not qrels and cells[-1].lower() in _GRADE_HEADERS:
            continue
        topic, doc_id, grade = cells[0], cells[-2], _GRADE.fullmatch(cells[-1])
        if not grade:
            raise line.error(f"the grade {cells[-1]!r} is not a whole number. Put the grade in the last column.")
        if qrels.setdefault(topic, {}).setdefault(doc_id, int(grade[1])) != int(grade[1]):
            raise line.error(f"{doc_id} already has grade {qrels[topic][doc_id]} for topic {topic}. Keep one of them.")
    if not qrels:
        raise ClirError(f"{path} holds no judgments. Each line needs topic, iteration, document and grade.")
    return qrels
