"""Reads pairs from two files whose lines are in step, given apart or together as in the Moses zips of OPUS."""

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

# A file of one side, such as `Books.de-en.de`. The groups are its stem and its language.
_ENDING = re.compile(r"(.*)\.([A-Za-z]{2,3}(?:[_-]\w+)?)(?:\.(?:gz|bz2|xz|zst))?")
# A file about both sides, such as `Books.de-en.ids`.
_NAMES_A_PAIR = re.compile(r".*\.[a-z]{2,3}(?:_\w+)?-[a-z]{2,3}(?:_\w+)?\.(?:xml|ids|scores)")
_NO_SIDE = -1
# Those of OPUS's own codes that are no language tags, or that are another language's.
_OPUS_CODES = {"zhs": "zh-Hans", "zht": "zh-Hant", "jp": "ja", "jap": "ja", "no_nb": "nb", "gr": "el"}


def read_aligned_files(first: Source, second: Source, how: ReadOptions) -> Iterator[Pair]:
    """Yields line n of one file with line n of the other. Two folders or archives must match file by file."""
    first_lang, second_lang = how.langs
    first_files = read_files(first, how.in_langs(first_lang))
    second_files = read_files(second, how.in_langs(second_lang))
    for file, other in zip_longest(first_files, second_files):
        if not (file and other):
            raise ClirError(f"{(file or other).name} has no partner. {first} and {second} need as many files each.")
        yield from _in_step(file, other)


def standard_code(code: str) -> str:
    return _OPUS_CODES.get(code.lower(), code)


def moses_side(path: str, langs: Sequence[str]) -> int | None:
    """Returns the position in `langs` of the language that a file's name ends in, or None.

    The other files of a Moses zip, such as that of the ids, have the side -1.
    """
    if _NAMES_A_PAIR.fullmatch(path):
        return _NO_SIDE
    codes = list(map(resolve_language, langs))
    ending = _ENDING.fullmatch(path)
    lang = language_or_none(standard_code(ending[2])) if ending else None
    return codes.index(lang) if lang in codes else None


def read_moses(file: TextFile, source: Source) -> Iterator[Pair]:
    """Yields the pairs of the first language's file and its partner. The second's is only checked for a partner."""
    how = file.how
    side = moses_side(file.inside, how.langs)
    if side == _NO_SIDE:
        return
    if str(source) == STDIN:
        raise ClirError("an archive with a file for each language cannot come through a pipe. Give its path.")
    other_side = 0 if side else 1
    stem = _stem_of(file)
    for other in read_files(source, how.in_langs(how.langs[1])):
        if moses_side(other.inside, how.langs) == other_side and _stem_of(other) == stem:
            if other_side == 1:
                yield from _in_step(file, other)
            return
    raise ClirError(f"{file.name} has no partner that ends in .{how.langs[other_side]}. Check --langs.")


def _stem_of(file: TextFile) -> str:
    stem: str = _ENDING.findall(file.inside)[0][0]
    return stem


def _in_step(file: TextFile, other: TextFile) -> Iterator[Pair]:
    """Yields the lines of two files side by side. Blank lines at the end of the longer file do not count."""
    pair_count = 0
    further_lines = 0
    further_other_lines = 0
    has_unmatched_text = False
    lines = chain.from_iterable(file.batches())
    other_lines = chain.from_iterable(other.batches())
    for line, other_line in zip_longest(lines, other_lines):
        if other_line is None:
            further_lines += 1
            has_unmatched_text |= bool(line.strip())
        elif line is None:
            further_other_lines += 1
            has_unmatched_text |= bool(other_line.strip())
        else:
            pair_count += 1
            yield unescaped(line), unescaped(other_line)
    if has_unmatched_text:
        line_count = pair_count + further_lines
        other_line_count = pair_count + further_other_lines
        raise ClirError(
            f"{file.name} has {line_count:,} lines and {other.name} has {other_line_count:,}. "
            "Each line of one must translate the same line of the other."
        )
