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
    """Returns, for each of the other languages, the terms of `lang` with their translations."""
    pairs_by_lang: dict[str, list[Pair]] = {other: [] for other in others}
    for other, pairs in pairs_by_lang.items():
        # The file is read once for each language, and its notes need to be shown only once.
        with nullcontext() if other == others[0] else quietly():
            for file in read_files(source, how.for_other_files().in_langs(lang, other)):
                pairs += _entries(file, source)
    if others and not any(pairs_by_lang.values()):
        log.warning("%s plays no part, since it has no terms in both %s and %s", source, lang, abridged(others))
    return pairs_by_lang


def write_glossary(path: Path, entries: Sequence[Mapping[str, str]]) -> None:
    """Writes a table with a column for each language. Each entry has a term in some of the languages."""
    langs = list(dict.fromkeys(lang for entry in entries for lang in entry))
    text = io.StringIO()
    table = csv.DictWriter(text, langs, delimiter="," if path.suffix == ".csv" else "\t", lineterminator="\n")
    table.writeheader()
    table.writerows(entries)
    write_text(path, [text.getvalue()])


def _entries(file: TextFile, source: Source) -> Iterator[Pair]:
    """Yields each term with each of its translations. A file in other languages has none."""
    read = reader_for(file, source)
    with suppress(OtherLanguages):
        if read in (read_rows, read_bars, read_spaced, read_json_pairs):
            cells = _cells(file, is_json=read is read_json_pairs)
        else:
            cells = read(file)
        for terms, translations in cells:
            yield from product(_synonyms_in(terms), _synonyms_in(translations))


def _synonyms_in(cell: str) -> list[str]:
    synonyms = map(one_line, _SYNONYMS.split(cell))
    return [synonym for synonym in synonyms if synonym]


def _cells(file: TextFile, is_json: bool) -> Iterator[Pair]:
    """Yields the pairs of cells that a table has in the two languages.

    Other columns, such as notes, are passed over. A language may have several columns, for synonyms.
    """
    langs = file.how.langs

    def is_language(name: str) -> bool:
        return any(columns_of(lang, [name]) for lang in {*langs, *RULES})

    def is_header(names: list[str]) -> bool:
        return sum(map(is_language, names)) > 1

    rows: Iterable[list[str]]
    if is_json:
        records = [flattened(record, langs) for _, record in read_json_table(file, None, is_language)]
        header = list(dict.fromkeys(chain.from_iterable(records)))
        rows = ([record.get(name, "") for name in header] for record in records)
    else:
        table = read_table(file, Layout("a term and its translation", is_header))
        header = table.header
        rows = (row.cells for row in table.rows)
    names = list(map(column_name, header))
    if not is_header(names):
        raise ClirError(f"{file.name} does not name its languages. Give it a header such as `{','.join(langs)}`.")
    term_columns, translation_columns = (columns_of(lang, names) for lang in langs)
    for row in rows:
        terms = [row[column] for column in term_columns if column < len(row)]
        translations = [row[column] for column in translation_columns if column < len(row)]
        yield from product(terms, translations)
