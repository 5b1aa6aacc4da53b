"""Reads and writes a glossary: a dictionary that names its languages, of which it may have any number."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from itertools import chain, product
from pathlib import Path

from clir.analysis.languages.rules import RULES
from clir.errors import ClirError, abridged
from clir.formats.bitext import reader_for
from clir.formats.bitext.delimited import read_bars, read_rows, read_spaced
from clir.formats.bitext.records import flattened, read_json_pairs
from clir.formats.bitext.sides import OtherLanguages, Pair, one_line
from clir.formats.bitext.text_columns import columns_of
from clir.formats.output import write_text
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.json_tables import read_json_table
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.rows import Layout, column_name, read_table
from clir.formats.reading.sources import Source
from clir.runtime.logs import logger_of, quietly

log = logger_of(__name__)

_SYNONYMS = re.compile(r"[;|\n；]")


def read_glossary(source: Source, lang: str, others: Sequence[str], how: ReadOptions) -> dict[str, list[Pair]]:
    """For each of the other languages, the terms of `lang` with their translations."""
    found: dict[str, list[Pair]] = {other: [] for other in others}
    for other, pairs in found.items():
        with nullcontext() if other == others[0] else quietly():
            for file in read_files(source, how.for_other_files().in_langs(lang, other)):
                pairs += _entries(file, source)
    if others and not any(found.values()):
        log.warning("%s plays no part, since it has no terms in both %s and %s", source, lang, abridged(others))
    return found


def write_glossary(path: Path, entries: Sequence[Mapping[str, str]]) -> None:
    """Each entry has a term in some of the languages."""
    langs = list(dict.fromkeys(lang for entry in entries for lang in entry))
    text = io.StringIO()
    table = csv.DictWriter(text, langs, delimiter="," if path.suffix == ".csv" else "\t", lineterminator="\n")
    table.writeheader()
    table.writerows(entries)
    write_text(path, [text.getvalue()])


def _entries(file: TextFile, source: Source) -> Iterator[Pair]:
    read = reader_for(file, source)
    has_columns = read in (read_rows, read_bars, read_spaced, read_json_pairs)
    with suppress(OtherLanguages):
        for cells in _cells(file, read is read_json_pairs) if has_columns else read(file):
            first, second = (list(filter(None, map(one_line, _SYNONYMS.split(cell)))) for cell in cells)
            yield from product(first, second)


def _cells(file: TextFile, is_json: bool) -> Iterator[Pair]:
    """Other columns, such as notes, are passed over. A language may have several, for synonyms."""
    langs = file.how.langs

    def is_language(name: str) -> bool:
        return any(columns_of(lang, [name]) for lang in {*langs, *RULES})

    def is_header(names: list[str]) -> bool:
        return sum(map(is_language, names)) > 1

    rows: Iterable[list[str]]
    if is_json:
        records = [flattened(record, langs) for _, record in read_json_table(file, None, is_language)]
        header = list(dict.fromkeys(chain(*records)))
        rows = ([record.get(name, "") for name in header] for record in records)
    else:
        table = read_table(file, Layout("a term and its translation", is_header))
        header = table.header
        rows = (row.cells for row in table.rows)
    names = list(map(column_name, header))
    if not is_header(names):
        raise ClirError(f"{file.name} does not name its languages. Give it a header such as `{','.join(langs)}`.")
    sides = [columns_of(lang, names) for lang in langs]
    for row in rows:
        first, second = ([row[at] for at in side if at < len(row)] for side in sides)
        yield from product(first, second)
