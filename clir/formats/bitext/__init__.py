"""Reads sentence pairs and dictionary entries, telling their format from the content."""

import re
from collections.abc import Callable, Iterator
from functools import partial

from clir.errors import ClirError
from clir.formats.bitext.aligned import moses_side, read_moses
from clir.formats.bitext.cedict import looks_like_cedict, read_cedict
from clir.formats.bitext.delimited import looks_spaced, read_bars, read_rows, read_spaced
from clir.formats.bitext.freedict import is_freedict, read_freedict
from clir.formats.bitext.po import read_po
from clir.formats.bitext.records import read_json_pairs
from clir.formats.bitext.sides import Pair
from clir.formats.bitext.tmx import read_tmx
from clir.formats.bitext.xliff import read_xliff
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import Source
from clir.runtime.logs import logger_of

log = logger_of(__name__)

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
    """In the order of `how.langs`. A file that does not name its languages is taken to be in that order."""
    found = False
    for file in read_files(source, how):
        for pair in reader_for(file, source)(file):
            found = True
            yield pair
    if not found:
        raise ClirError(f"{source} is empty, or holds no {'-'.join(how.langs)} pairs. Give texts and translations.")


def reader_for(file: TextFile, source: Source) -> Callable[[TextFile], Iterator[Pair]]:
    named = file.format_among(FORMATS, "pairs and dictionaries")
    if named:
        return FORMATS[named]
    if file.inside and moses_side(file.inside, file.how.langs) is not None:
        return partial(read_moses, source=source)
    if is_freedict(file):
        return read_freedict
    start = file.start
    first_line = start.partition("\n")[0]
    if start.startswith("<") and (root := _XML_ROOT.search(start)):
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
    return read_bars if "|||" in first_line and "\t" not in first_line else read_rows
