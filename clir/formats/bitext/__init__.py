"""Reads sentence pairs and dictionary entries, telling their format from the content."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from clir.errors import ClirError
from clir.formats.bitext.aligned import moses_side, read_moses
from clir.formats.bitext.delimited import looks_spaced, read_bars, read_rows, read_spaced
from clir.formats.bitext.dictionaries import is_freedict, looks_like_cedict, read_cedict, read_freedict
from clir.formats.bitext.po import read_po
from clir.formats.bitext.records import read_json_pairs
from clir.formats.bitext.sides import Pair
from clir.formats.bitext.xml_formats import read_tmx, read_xliff
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source

FORMATS: dict[str, Callable[[TextFile], Iterator[Pair]]] = {
    "tsv": read_rows,
    "csv": read_rows,
    "bars": read_bars,
    "json": read_json_pairs,
    "jsonl": read_json_pairs,
    "tmx": read_tmx,
    "xliff": read_xliff,
    "po": read_po,
    "cedict": read_cedict,
    "freedict": read_freedict,
}

_XML_ROOT = re.compile(r"<(?:\w+:)?(tmx|xliff)[\s>]")
_PO = re.compile(r'(?:#[^\n]*+\n|\s)*+(?:msgid|msgctxt|domain)\s*"')
_JSON = re.compile(r'(?:\[\s*)?\{\s*"[^"]*"\s*:')


def read_pairs(source: Source, how: ReadOptions) -> Iterator[Pair]:
    """Yields pairs in the order of `how.langs`. A file that names no languages is taken to be in that order."""
    has_pairs = False
    for file in read_files(source, how):
        for pair in reader_for(file, source)(file):
            has_pairs = True
            yield pair
    if not has_pairs:
        raise ClirError(f"{source} is empty, or holds no {'-'.join(how.langs)} pairs. Give texts and translations.")


def reader_for(file: TextFile, source: Source) -> Callable[[TextFile], Iterator[Pair]]:
    """Returns the function that reads a file's pairs, by the format that is named or else by the file itself."""
    named = file.format_among(FORMATS, "pairs and dictionaries")
    if named:
        return FORMATS[named]
    if file.inside and moses_side(file.inside, file.how.langs) is not None:
        return partial(read_moses, source=source)
    if is_freedict(file):
        return read_freedict
    start = file.start
    first_line = start.partition("\n")[0]
    root = _XML_ROOT.search(start) if start.startswith("<") else None
    if root:
        return FORMATS[root[1]]
    if start.startswith(("<?xml", "<!DOCTYPE")):
        raise ClirError(f"{file.name} is XML, but neither TMX nor XLIFF. Give one of those, or a table.")
    if _PO.match(start):
        return read_po
    if looks_like_cedict(start):
        return read_cedict
    if _JSON.match(start):
        return read_json_pairs
    if re.match(r'\[\s*\[?\s*"[^"]*"\s*,', start):
        raise ClirError(f'{file.name} is JSON of lists. Give records, as in {{"en": "river", "de": "Fluss"}}.')
    if looks_spaced(start):
        return read_spaced
    if "|||" in first_line and "\t" not in first_line:
        return read_bars
    return read_rows
