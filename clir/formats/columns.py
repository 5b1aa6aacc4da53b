"""The columns of runs and judgments: in TREC's order, or as a header names them."""

from collections.abc import Sequence
from itertools import chain

from clir.formats.reading.files import TextFile
from clir.formats.reading.rows import SPACES, Layout, Row, column_name, read_table

GRADE_NAMES = "rel", "relevance", "grade", "label", "judgment", "judgement", "relevancy"
SCORE_NAMES = "score", "sim", "similarity"
TOPIC_NAMES = "qid", "queryid", "topicid", "topic", "query", "queryno", "num"
DOCUMENT_NAMES = "docno", "docid", "documentid", "corpusid", "pid", "document", "doc"


class Columns:
    """A topic, a document and a value. `values` are the names that the value's column may have."""

    def __init__(self, file: TextFile, values: Sequence[str]) -> None:
        def is_header(names: list[str]) -> bool:
            has_numbers = any(name.isdecimal() for name in names)
            return len(names) >= 3 and not has_numbers and any(name in values for name in names)

        table = read_table(file, Layout("", is_header, width=3, single_words=True, comments=True))
        self._names = list(map(column_name, table.header))
        found = [
            next((self._names.index(name) for name in names if name in self._names), -1)
            for names in (TOPIC_NAMES, DOCUMENT_NAMES, values)
        ]
        self.named = found if min(found) >= 0 else None
        self.delimiter = table.delimiter
        self.first = next(table.rows, None)
        self.rows = chain(filter(None, [self.first]), table.rows)

    def has(self, name: str) -> bool:
        return name in self._names

    def pick(self, row: Row, usual: Sequence[int]) -> list[str]:
        line, cells = row
        if (
            self.named
            and len(cells) != len(self._names)
            and (self.delimiter == SPACES or len(cells) <= max(self.named))
        ):
            raise line.error(
                f"found {len(cells)} columns under a header of {len(self._names)}. Fill each, with one word."
            )
        picked = [cells[at] for at in self.named or usual]
        if self.delimiter != SPACES and any(len(cell.split()) != 1 for cell in picked):
            raise line.error("the topic, the document or the number is not one word. Fill each, with no spaces.")
        return picked
