"""Pairs in two files whose lines are in step, given apart or together as in the Moses zips of OPUS."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest

from clir.analysis.languages import language_or_none, resolve_language
from clir.errors import ClirError
from clir.formats.bitext.sides import Pair
from clir.formats.moses import unescaped
from clir.formats.reading.files import TextFile, read_files
from clir.formats.reading.options import ReadOptions
from clir.formats.reading.sources import STDIN, Source

_ENDING = re.compile(r"(.*)\.([A-Za-z]{2,3}(?:[_-]\w+)?)(?:\.(?:gz|bz2|xz|zst))?")
_NAMES_A_PAIR = re.compile(r".*\.[a-z]{2,3}(?:_\w+)?-[a-z]{2,3}(?:_\w+)?\.(?:xml|ids|scores)")
_NO_SIDE = -1
# Those of OPUS's own codes that are no language tags, or that are another language's.
_OPUS_CODES = {"zhs": "zh-Hans", "zht": "zh-Hant", "jp": "ja", "jap": "ja", "no_nb": "nb", "gr": "el"}


def read_aligned_files(first: Source, second: Source, how: ReadOptions) -> Iterator[Pair]:
    """Line n of one file with line n of the other. Two folders or archives must match file by file."""
    sides = (read_files(source, how.in_langs(lang)) for source, lang in zip((first, second), how.langs, strict=True))
    for file, other in zip_longest(*sides):
        if not (file and other):
            raise ClirError(f"{(file or other).name} has no partner. {first} and {second} need as many files each.")
        yield from _in_step(file, other)


def standard_code(code: str) -> str:
    return _OPUS_CODES.get(code.lower(), code)


def moses_side(path: str, langs: Sequence[str]) -> int | None:
    """Which language a file's name ends in. The other files of a Moses zip have the side -1."""
    if _NAMES_A_PAIR.fullmatch(path):
        return _NO_SIDE
    codes = list(map(resolve_language, langs))
    ending = _ENDING.fullmatch(path)
    lang = language_or_none(standard_code(ending[2])) if ending else None
    return codes.index(lang) if lang in codes else None


def read_moses(file: TextFile, source: Source) -> Iterator[Pair]:
    """The first language's file gives the pairs. The second's only needs to have that partner."""
    how = file.how
    side = moses_side(file.inside, how.langs)
    if side == _NO_SIDE:
        return
    if str(source) == STDIN:
        raise ClirError("an archive with a file for each language cannot come through a pipe. Give its path.")
    stem = _ENDING.findall(file.inside)[0][0]
    for other in read_files(source, how.in_langs(how.langs[1])):
        if moses_side(other.inside, how.langs) == (not side) and _ENDING.findall(other.inside)[0][0] == stem:
            yield from () if side else _in_step(file, other)
            return
    raise ClirError(f"{file.name} has no partner that ends in .{how.langs[not side]}. Check --langs.")


def _in_step(file: TextFile, other: TextFile) -> Iterator[Pair]:
    """Blank lines at the end of the longer file do not count."""
    count = 0
    further = [0, 0]
    unmatched = False
    for pair in zip_longest(chain.from_iterable(file.batches()), chain.from_iterable(other.batches())):
        if None in pair:
            longer = pair[0] is None
            further[longer] += 1
            unmatched = unmatched or bool(pair[longer].strip())
        else:
            count += 1
            yield unescaped(pair[0]), unescaped(pair[1])
    if unmatched:
        raise ClirError(
            f"{file.name} has {count + further[0]:,} lines and {other.name} has {count + further[1]:,}. "
            "Each line of one must translate the same line of the other."
        )
